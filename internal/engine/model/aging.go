package model

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/engine/model/timers"
	"github.com/cachenet/cachenet/internal/result"
)

// expires reports whether the model's copies go stale.
func (l *layout) expires() bool { return l.e.Expires() && !l.ageless }

// livesDiffer reports whether some objects go stale sooner than others, or change more often.
func (l *layout) livesDiffer() bool {
	differ := func(s workload.Spans) bool { return s.IsSet() && s.Kind != workload.FixedSpans }
	spec := l.e.Workload.Spec()
	return l.expires() && (differ(spec.MaxAge) || differ(spec.UpdateEvery))
}

// refuseLives is the general method's reason.
func (l *layout) refuseLives() string {
	switch {
	case l.expires() && l.isTrace():
		return "max_age is modelled for synthetic traffic, and not for a trace"
	case l.livesDiffer() && l.e.Workload.Objects() > MaxRows:
		return fmt.Sprintf("a distribution of max_age or update_every is modelled for up to %d objects", MaxRows)
	}
	return ""
}

// lives is nil where no copy goes stale.
func (l *layout) lives() func(object uint32) timers.Life {
	if !l.expires() {
		return nil
	}
	aging, rate := l.e.Workload.Aging(), l.e.Workload.Rate()
	return func(object uint32) timers.Life {
		return timers.Life{MaxAge: aging.MaxAge(object).Seconds() * rate, Period: aging.Period(object).Seconds() * rate}
	}
}

// addFreshness completes counts in which every reply has a body, and nothing is refreshed.
func (s *state) addFreshness(m *result.Measurement) {
	m.Freshness = new(result.Freshness)
	byPath := make([]result.Trips, len(s.paths))
	for at := range byPath {
		byPath[at] = result.Trips{}
	}
	for class, fate := range s.sampled.Fates {
		// each is what a request that was followed stands for, on one route.
		each := make([]result.Volume, len(s.paths))
		for at, p := range s.paths {
			all, followed := s.volume(class, at), floats.Sum(fate.Served[at])
			each[at] = result.Volume{Count: ratio(all.Count, followed), Bytes: ratio(all.Bytes, followed)}
			m.Freshness.Stale += float64(p.count) * each[at].Count * fate.Stale[at]
			m.Freshness.Outdated += float64(p.count) * each[at].Count * fate.Outdated[at]
		}
		for trip, count := range fate.Trips { // no two are summed into one, so their order does not matter
			byPath[trip.Path].Add(s.tripOf(class, trip), count*each[trip.Path].Count, count*each[trip.Path].Bytes)
		}
	}
	trips, network := result.Trips{}, s.e.Network
	for route, at := range s.pathOf {
		for trip, v := range byPath[at] {
			if s.atlas == nil {
				trip.Path = int32(route)
			}
			trips.Add(trip, v.Count, v.Bytes)
		}
	}
	if s.atlas != nil {
		network = s.atlas.Network
	}
	m.AddTrips(network, trips)
}

// tripOf leaves the Path to the caller, unless the class has an itinerary.
func (s *state) tripOf(class int, t timers.Trip) result.Trip {
	trip := result.Trip{Source: t.Step, Bodiless: t.Bodiless, Background: t.Background}
	if s.atlas != nil {
		stop := s.stops(class, int(t.Path))[t.Step]
		trip.Path, trip.Source = int32(stop.Path), int32(stop.Position)
	}
	trip.Reached = t.Reached | 1<<trip.Source
	return trip
}
