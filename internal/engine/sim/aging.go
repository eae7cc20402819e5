package sim

import (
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
	// recent sums the latest kinds of trip before they go into trips, which is slow to hash.
	recent [1 << recentBits]recentTrip
}

const recentBits = 8

type recentTrip struct {
	result.Trip
	result.Volume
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
func (a *aging) isOutdated(object uint32, c *cache.Copy, now time.Duration) bool {
	return a.UpdateEvery.IsSet() && c.Updates() < a.Updates(object, now)
}

// askAbout is the version that a node asks the next hop to confirm: its own, or the one that it was asked about, or 0.
func askAbout(node *cache.Node, r *cache.Request, asked int64) int64 {
	if own := node.Revalidate(r); own != 0 || asked == 0 || !node.Relays(r) {
		return own
	}
	return asked
}

// count takes note of a request that was served.
func (a *aging) count(trip result.Trip, size int64, stale, outdated bool) {
	if trip.Bodiless != 0 || trip.Background {
		const golden = 0x9e3779b97f4a7c15
		r := &a.recent[(uint64(trip.Path)<<32^trip.Reached<<16^trip.Bodiless)*golden>>(64-recentBits)]
		if r.Trip != trip {
			a.settle(r)
			r.Trip = trip
		}
		r.Count, r.Bytes = r.Count+1, r.Bytes+float64(size)
	}
	if stale {
		a.counts.Stale++
	}
	if outdated {
		a.counts.Outdated++
	}
}

func (a *aging) settle(r *recentTrip) {
	if r.Count > 0 {
		a.trips.Add(r.Trip, r.Count, r.Bytes)
	}
	r.Volume = result.Volume{}
}

func (a *aging) startCounting() {
	if a != nil {
		a.counts, a.trips = result.Freshness{}, result.Trips{}
		clear(a.recent[:])
	}
}

func (a *aging) report(m *result.Measurement, network *topology.Network) {
	if a != nil && a.IsSet() {
		for i := range a.recent {
			a.settle(&a.recent[i])
		}
		m.Freshness = new(a.counts)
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
