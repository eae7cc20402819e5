package sim

import (
	"fmt"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// aging dates the origin's replies, and counts what the copies' ages do. It is nil where objects neither
// age, nor change, nor are purged.
type aging struct {
	workload.Aging
	// purges counts each object's.
	purges map[uint32]uint32
	counts result.Freshness
	trips  result.Trips
}

func newAging(e *experiment.Experiment) *aging {
	if !e.Workload.Aging().IsSet() && !e.Purges() {
		return nil
	}
	return &aging{Aging: e.Workload.Aging(), purges: map[uint32]uint32{}, trips: result.Trips{}}
}

func (a *aging) fromOrigin(object uint32, now time.Duration) cache.Copy {
	return cache.FromOrigin(now, a.MaxAge(object), a.Updates(object, now), a.purges[object])
}

// isOutdated judges a copy at the time when a cache serves it.
func (a *aging) isOutdated(object uint32, c cache.Copy, now time.Duration) bool {
	return c.Updates() < a.Updates(object, now)
}

// count takes note of a request that was served.
func (a *aging) count(trip result.Trip, size int64, stale, outdated bool) {
	if trip.Bodiless != 0 || trip.Background {
		a.trips.Add(trip, 1, float64(size))
	}
	if stale {
		a.counts.Stale++
	}
	if outdated {
		a.counts.Outdated++
	}
}

func (a *aging) startCounting() {
	if a != nil {
		a.counts, a.trips = result.Freshness{}, result.Trips{}
	}
}

func (a *aging) report(m *result.Measurement, network *topology.Network) {
	if a != nil && a.IsSet() {
		m.Freshness = &a.counts
		m.AddTrips(network, a.trips)
	}
}

// lifetimes is how many of them must pass before the copies, which all start young, are of all ages.
const lifetimes = 2

// requestsToAge is the warm-up that those take. It is 0 where copies live so long that, in caches of so many
// objects, their expiry moves no share by more than a bias.
func requestsToAge(e *experiment.Experiment, objects, bias float64) int64 {
	life := e.Workload.Spec().MaxAge.Mean.Seconds() * e.Workload.Rate()
	if life*bias > objects {
		return 0
	}
	return int64(min(lifetimes*life, longestPilot/4))
}

// agingNotes warns of a run that is over before a copy can go stale.
func agingNotes(e *experiment.Experiment, warmup int64) []string {
	maxAge, lasts := e.Workload.Spec().MaxAge, e.Workload.Lasts(warmup+e.Requests)
	if maxAge.Mean <= lasts {
		return nil
	}
	return []string{fmt.Sprintf("the run lasts about %v on the workload's clock, which is less than max_age: "+
		"more requests or a lower rate would show what it does", lasts.Round(time.Millisecond))}
}
