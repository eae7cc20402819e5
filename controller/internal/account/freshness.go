package account

import (
	"slices"
	"time"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// countFreshness follows countTraffic. The refreshes are the nodes' own word, in their reports and testaments.
func countFreshness(m *result.Measurement, e *experiment.Experiment, c Collected) {
	if !e.Workload.Aging().IsSet() {
		return
	}
	m.Freshness = &result.Freshness{RefreshesLost: slices.ContainsFunc(Refreshers(e), c.mayHaveLostRefreshes)}
	all := result.Trips{}
	add := func(trips result.Trips) {
		for trip, volume := range trips {
			if int(trip.Path) < e.Network.Paths() {
				all.Add(trip, volume.Count, volume.Bytes)
			}
		}
	}
	for _, report := range c.Reports {
		if load := report.Load; load != nil {
			m.Freshness.Stale += float64(load.Stale)
			m.Freshness.Outdated += float64(load.Outdated)
			add(load.Revalidations)
		}
	}
	for _, refreshes := range c.refreshes() {
		add(refreshes.Trips)
	}
	m.AddTrips(e.Network, all)
}

// carryRefreshes adds their bytes to the load's timeline.
func (load *mergedLoad) carryRefreshes(refreshes []*wire.Refreshes) {
	for _, r := range refreshes {
		for i := range r.Timeline.Steps {
			middle := r.Start.Sub(load.Start) + time.Duration(i)*r.Timeline.Step + r.Timeline.Step/2
			for ends, bytes := range r.Timeline.Steps[i].Carried {
				load.Timeline.At(min(max(0, middle), load.Duration)).Carried.Add(int(ends[0]), int(ends[1]), bytes)
			}
		}
	}
}

// TimeToPurge is nil unless the fault is a purge that every cache has heard of.
func (f Fault) TimeToPurge() *float64 {
	if f.Cleared.IsZero() {
		return nil
	}
	return new(f.Cleared.Sub(f.Start).Seconds())
}
