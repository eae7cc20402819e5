package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/result"
)

// score is how a layout does by a goal. Lower is better throughout.
type score struct {
	// terms has the objective as its greatest, so that a search can see each link behind a utilisation.
	terms []float64
	// excess says by what share each target is missed, and then each class of links overloaded: with
	// every cache up, and with one down. Below 0 it is the room that is left.
	excess []float64
}

// unusable is the score of a layout that its policy cannot run on, or that its judge has no answer for.
var unusable = score{terms: []float64{math.Inf(1)}, excess: []float64{math.Inf(1)}}

func (s score) usable() bool { return !math.IsInf(s.loss(), 1) }

func (s score) loss() float64 { return slices.Max(s.terms) }

// roundOff lets a sum that is 1 on paper meet a target of 1.
const roundOff = 1e-12

func (s score) violation() (sum float64) {
	for _, excess := range s.excess {
		sum += max(0, excess-roundOff)
	}
	return sum
}

func (s score) met() bool { return s.violation() == 0 }

// compare puts what is allowed before what is good. Two that miss alike are told apart by their
// loss, so that a hopeless target does not draw capacity for nothing.
func (s score) compare(other score) int {
	const alike = 1e-6
	if a, b := s.violation(), other.violation(); s.met() != other.met() || math.Abs(a-b) > alike {
		return cmp.Compare(a, b)
	}
	return cmp.Compare(s.loss(), other.loss())
}

// lead is the share by which a score's loss is below another's.
func (s score) lead(other score) float64 {
	if s.loss() == other.loss() {
		return 0
	}
	return (other.loss() - s.loss()) / max(math.Abs(s.loss()), math.Abs(other.loss()))
}

// negligible is a share of the objective that is not worth a further step, or a further cache.
const negligible = 1e-4

func (s score) gainsOn(before score) bool {
	return s.lead(before) > negligible || before.violation()-s.violation() > negligible || s.met() && !before.met()
}

// score judges a layout by its run, and by its runs with a cache down.
func (g *goal) score(sp *space, total int64, run *result.Run, outages []*result.Run) score {
	var s score
	switch {
	case g.objective == nil:
		s.terms = []float64{float64(total)}
	case g.objective.Name() == utilization && !g.objective.higher:
		s.terms = sp.loads(run)
	default:
		s.terms = []float64{g.objective.loss(run)}
	}
	for _, t := range g.targets {
		if t.Name() != utilization { // which is the ceiling
			s.excess = append(s.excess, t.excess(run))
		}
	}
	s.excess = append(s.excess, g.overloads(sp, []*result.Run{run}, outages)...)
	if math.IsNaN(s.loss() + s.violation()) {
		return unusable
	}
	return s
}

// overloads is the links' part of an excess.
func (g *goal) overloads(sp *space, healthy, outages []*result.Run) (excess []float64) {
	if g.ceiling == 0 {
		return nil
	}
	for _, load := range slices.Concat(sp.loads(healthy...), sp.loads(outages...)) {
		excess = append(excess, load/g.ceiling-1)
	}
	return excess
}

// percentiles move in steps, from one layer's delay to the next. A search needs a slope, and takes it
// from the share of the requests on each step.
var percentiles = map[string]float64{"latency_p50": 0.5, "latency_p90": 0.9, "latency_p99": 0.99, "latency_p999": 0.999}

func (a aim) loss(run *result.Run) float64 {
	value := a.Of(run)
	if share, stepped := percentiles[a.Name()]; stepped {
		const tilt = 1e-3
		value *= 1 + tilt*(share-shareWithin(run, math.Nextafter(value, -1)))
	}
	if a.higher {
		return -value
	}
	return value
}

func (t target) excess(run *result.Run) float64 {
	if share, stepped := percentiles[t.Name()]; stepped && !t.higher {
		return 1 - shareWithin(run, t.limit)/share
	}
	excess := (t.Of(run) - t.limit) / cmp.Or(math.Abs(t.limit), 1)
	if t.higher {
		return -excess
	}
	return excess
}

// shareWithin is the share of the requests that took no longer than so many milliseconds.
func shareWithin(run *result.Run, millis float64) (share float64) {
	for _, step := range run.Latency.Curve {
		if step.Millis <= millis {
			share = step.Share
		}
	}
	return share
}
