package account

import (
	"fmt"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// countFreshness follows countTraffic.
func countFreshness(m *result.Measurement, e *experiment.Experiment, reports []wire.Report) {
	if !e.Workload.Aging().IsSet() {
		return
	}
	m.Freshness = &result.Freshness{}
	all := result.Trips{}
	var unbooked int64
	for _, report := range reports {
		unbooked += report.Unbooked
		load := report.Load
		if load == nil {
			continue
		}
		m.Freshness.Stale += float64(load.Stale)
		m.Freshness.Outdated += float64(load.Outdated)
		for trip, volume := range load.Trips {
			if int(trip.Path) < e.Network.Paths() {
				all.Add(trip, volume.Count, volume.Bytes)
			}
		}
	}
	m.AddTrips(e.Network, all)
	if unbooked > 0 {
		m.Notes = append(m.Notes, fmt.Sprintf("nodes could not reach the load generator to have %d refreshes counted, and threw those away: "+
			"refreshes and the origin's load read low, and stale replies high", unbooked))
	}
}

// TimeToPurge is nil unless the fault is a purge that every cache has heard of.
func (f Fault) TimeToPurge() *float64 {
	if f.Cleared.IsZero() {
		return nil
	}
	return new(f.Cleared.Sub(f.Start).Seconds())
}
