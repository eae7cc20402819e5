package client

import (
	"cmp"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/wire"
)

var errPurged = fmt.Errorf("%w: it is of a version that had been purged", errCorrupt)

// dates is what the controller says of time, versions and purges. It never changes once it is in use.
type dates struct {
	epoch uint64
	// clock is wire.Deployment.Clock.
	clock  bool
	aging  workload.Aging
	purges map[uint32]uint32
}

// calendar stamps the requests of all jobs.
type calendar struct {
	dates atomic.Pointer[dates]
	// latest is about the time of the last request.
	latest atomic.Int64
}

// noDates is in force before the first deployment.
var noDates dates

func (c *calendar) current() *dates { return cmp.Or(c.dates.Load(), &noDates) }

func (c *calendar) deploy(deployment *wire.Deployment) {
	next := *c.current()
	if deployment.Epoch != next.epoch {
		next = dates{epoch: deployment.Epoch}
		c.latest.Store(0)
	}
	next.clock, next.aging = deployment.Clock, deployment.Aging
	c.dates.Store(&next)
}

func (c *calendar) adapt(conditions wire.Conditions) {
	next := *c.current()
	next.purges = conditions.Purges
	c.dates.Store(&next)
}

// stamp reports whether a request needs one.
func (c *calendar) stamp(d *dates, wanted workload.Request) (stamp wire.Stamp, needed bool) {
	if d.clock {
		c.latest.Store(int64(wanted.Time))
	}
	stamp = wire.Stamp{Epoch: d.epoch, Now: wanted.Time, Purges: d.purges[wanted.Object]}
	return stamp, d.clock || stamp.Purges > 0
}

func (c *calendar) now() time.Duration { return time.Duration(c.latest.Load()) }

// judge holds the reply to a stamped request of some generation against what the origin had. After an
// `apply` during the load, the two may speak of different objects.
func (d *dates) judge(o outcome, stamp wire.Stamp, generation uint64) outcome {
	switch {
	case o.err != nil || o.generation > generation || d.epoch > generation:
	case o.freshness.Purges < stamp.Purges:
		return outcome{err: errPurged}
	default:
		o.outdated = o.freshness.Updates() < d.aging.Updates(o.reply.Object, o.freshness.Served)
	}
	return o
}
