package result

import (
	"math"
	"slices"
)

const (
	// recovered is the part of its earlier value at which the hit ratio counts as back.
	recovered = 0.95
	// recoveryWindow is the fewest requests that are trusted to show it.
	recoveryWindow = 1000
	// deviations is how many standard ones hold 95% of the faults that do nothing. That is more than a
	// normal law's 1.96, since the count goes on for as long as the hit ratio happens to be low.
	deviations = 2.4
	// instant absorbs the rounding of times.
	instant = 1e-9
)

// Punctuality says how well a live lab kept to a fault's schedule.
type Punctuality struct {
	// StartLate and EndLate are the seconds from when each was due until it had come about. They are
	// nil where it was not due during the load, and where the load waited for it.
	StartLate *float64 `json:"start_late,omitempty"`
	EndLate   *float64 `json:"end_late,omitempty"`
	// Overran is set where either is more than the runtime should need.
	Overran bool `json:"overran,omitempty"`
}

// Late is the greater of StartLate and EndLate, or 0.
func (p Punctuality) Late() float64 {
	if late := later(p.StartLate, p.EndLate); late != nil {
		return *late
	}
	return 0
}

// add keeps the worst of two replications.
func (p *Punctuality) add(other Punctuality) {
	p.StartLate, p.EndLate, p.Overran = later(p.StartLate, other.StartLate), later(p.EndLate, other.EndLate), p.Overran || other.Overran
}

func later(a, b *float64) *float64 {
	if a == nil || b != nil && *b > *a {
		return b
	}
	return a
}

// tally sums steps of a timeline.
type tally struct{ hits, origin, failed float64 }

// stretch is a step of a timeline, measured or predicted.
type stretch struct {
	start, seconds float64
	tally
}

func stretchesOf(timeline []Interval) []stretch {
	stretches := make([]stretch, len(timeline))
	for i, step := range timeline {
		stretches[i] = stretch{step.Start, step.Seconds, tally{failed: float64(step.Failed)}}
		for column, count := range step.Served {
			if column == len(step.Served)-1 {
				stretches[i].origin = float64(count)
			} else {
				stretches[i].hits += float64(count)
			}
		}
	}
	return stretches
}

func (t *tally) add(step stretch) {
	t.hits, t.origin, t.failed = t.hits+step.hits, t.origin+step.origin, t.failed+step.failed
}

func (t tally) requests() float64 { return t.hits + t.origin + t.failed }

// originVariance is that of the origin's share. One more request of each kind keeps a share of 0 or 1
// from looking certain (Agresti and Caffo).
func (t tally) originVariance() float64 {
	requests := t.requests() + 2
	share := (t.origin + 1) / requests
	return share * (1 - share) / requests
}

// between sums the steps that overlap the time from start to end.
func between(timeline []stretch, start, end float64) tally {
	var sum tally
	for _, step := range timeline {
		if step.start+step.seconds > start+instant && step.start < end-instant {
			sum.add(step)
		}
	}
	return sum
}

// assessFaults reads each fault's cost off the timeline. Faults that overlap share what they caused.
func assessFaults(faults []FaultReport, timeline []stretch) {
	first := math.Inf(1)
	for _, f := range faults {
		first = min(first, f.Start)
	}
	// The later half of the calm before the first fault, since a run may start with cold caches.
	var calm tally
	for _, step := range timeline {
		if end := step.start + step.seconds; end > first/2 && end <= first+instant {
			calm.add(step)
		}
	}
	for i := range faults {
		f := &faults[i]
		from, horizon := f.Start, math.Inf(1)
		if f.End != nil {
			from, horizon = *f.End, nextStart(faults, *f.End, timeline)
		}
		f.Failed = int64(math.Round(between(timeline, f.Start, horizon).failed))
		if calm.requests() == 0 {
			continue
		}
		f.HitRatioBefore = new(calm.hits / calm.requests())
		if back, ok := recovery(timeline, from, recovered**f.HitRatioBefore); ok {
			f.Recover = new(back - from)
			if f.End != nil {
				horizon = min(horizon, back)
			}
		}
		during := between(timeline, f.Start, horizon)
		f.ExtraOrigin = during.origin - during.requests()*calm.origin/calm.requests()
		f.ExtraOriginMargin = deviations * during.requests() * math.Sqrt(during.originVariance()+calm.originVariance())
	}
}

// WithinChance reports whether the origin's extra requests cannot be told from none.
func (f FaultReport) WithinChance() bool {
	return f.ExtraOriginMargin > 0 && math.Abs(f.ExtraOrigin) <= f.ExtraOriginMargin
}

// nextStart is the start of the step in which the first fault after a time begins, or infinity.
func nextStart(faults []FaultReport, after float64, timeline []stretch) float64 {
	next := math.Inf(1)
	for _, f := range faults {
		if f.Start > after {
			next = min(next, f.Start)
		}
	}
	if at := slices.IndexFunc(timeline, func(step stretch) bool { return step.start+step.seconds > next+instant }); at >= 0 {
		return max(after, timeline[at].start)
	}
	return next
}

// recovery finds the first time, from a given one on, at which a window with the wanted hit ratio starts.
func recovery(timeline []stretch, from, wanted float64) (seconds float64, ok bool) {
	timeline = slices.DeleteFunc(slices.Clone(timeline), func(step stretch) bool { return step.start < from-instant })
	for first := range timeline {
		var window tally
		for _, step := range timeline[first:] {
			window.add(step)
			if window.requests() >= recoveryWindow {
				break
			}
		}
		if window.requests() < recoveryWindow {
			break
		}
		if window.hits >= wanted*window.requests() {
			if first == 0 {
				return from, true
			}
			return timeline[first].start, true
		}
	}
	return 0, false
}
