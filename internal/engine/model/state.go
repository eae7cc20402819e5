package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/engine/model/timers"
)

// state is a method's answer, or its latest guess at one.
type state struct {
	*layout
	*catalogue
	// miss, by path, tier and class, is the chance that a request which gets there goes on.
	miss [][][]float64
	// held, by site and class, is the mean number of copies of one object in one cache.
	held [][]float64
	// anywhere, by class, is the chance that some cache holds an object. If it is nil, it is
	// estimated from miss and held.
	anywhere []float64
	// pushed, by path, tier and class, counts the objects pushed up from there for each of the
	// path's requests for one. It is nil where nothing is pushed.
	pushed [][][]float64

	// times has each site's characteristic time, in requests, for the methods that work with one.
	times []float64
	laws  map[workload.Arrivals]*gaps

	method    *method
	exactness string
	notes     []string

	// iterations is how many MACS took until no hit probability moved visibly, and 0 for other methods.
	iterations int

	// sampled is the answer of the timers method, or nil.
	sampled *timers.Answer
	// itineraryOf has each class's index into itineraries. Where there are any, miss and pushed are nil.
	itineraries []timers.Itinerary
	itineraryOf []int
	// stakes has, by class and node, the share of the class's requests at the node's group that are for
	// the node's own objects. It is nil for a class of one object.
	stakes [][]float64

	search search
	// moved sums the updates of the current sweep, which ends the search if that is below tolerance.
	moved, tolerance float64
}

// newState starts with empty caches.
func newState(l *layout, g grouping) (*state, error) {
	c, err := newCatalogue(l, l.apartByRank(l.apartByTimer(g)))
	if err != nil {
		return nil, err
	}
	if cohorts := l.cohorts(c.classes()); cohorts > 1 {
		aging := l.e.Workload.Aging()
		c.cut(cohorts, aging.MaxAge)
		if c.classes()*len(l.pathOf) > maxPairs {
			return nil, &NotApplicable{Reason: fmt.Sprintf("its %d kinds of object at %d edges are past the limit of %d pairs", c.classes(), len(l.pathOf), maxPairs)}
		}
	}
	s := &state{layout: l, catalogue: c, held: table(len(l.sites), c.classes()), exactness: approximation, search: newSearch(settled), tolerance: settled}
	s.times = make([]float64, len(l.sites))
	if l.atlas == nil {
		s.miss = s.byTier(1)
	}
	s.laws = map[workload.Arrivals]*gaps{{}: poissonGaps}
	if slices.ContainsFunc(l.sites, func(at site) bool { return at.policy.Eviction == "lfu" && at.policy.Placement != "static" }) {
		s.note("LFU is taken as ideal: it knows the popularity. The lfu eviction counts only what it holds, and does worse.")
	}
	if c.width > g.width {
		s.note("Edges differ in popularity, so objects within %.0f%% of each other at every edge are solved as one.", 100*math.Expm1(c.width))
	}
	return s, nil
}

// byTier returns one value for each path, tier and class.
func (s *state) byTier(value float64) [][][]float64 {
	all := make([][][]float64, len(s.paths))
	for i, p := range s.paths {
		for range p.tiers {
			all[i] = append(all[i], s.constant(value))
		}
	}
	return all
}

// gapsOf gives the law of a path's arrivals.
func (s *state) gapsOf(path int) *gaps {
	arrivals := s.paths[path].arrivals
	if s.laws[arrivals] == nil {
		s.laws[arrivals] = newGaps(arrivals)
	}
	return s.laws[arrivals]
}

func (s *state) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(s.notes, text) {
		s.notes = append(s.notes, text)
	}
}

// trickle is the least share of an object's requests that reaches a cache. A cache behind one that
// holds everything keeps what it stored while that one filled, and with a trickle so does the model.
const trickle = 1e-30

// rates gives the requests for one object of each class that a flow brings, as a share of all.
func (s *state) rates(f flow) []float64 {
	p := &s.paths[f.path]
	rates := s.constant(1)
	for _, miss := range s.miss[f.path][:f.tier] {
		floats.Mul(rates, miss)
	}
	for class, popularity := range s.popularity[p.demand] {
		rates[class] = max(rates[class], trickle) * popularity * p.share * float64(f.count)
	}
	return rates
}

func (s *state) sumRates(flows []flow) []float64 {
	sum := s.vector()
	for _, f := range flows {
		floats.Add(sum, s.rates(f))
	}
	return sum
}

// check keeps a numerical failure from passing as an answer.
func (s *state) check() error {
	const slack = 1e-6
	for _, tiers := range s.miss {
		for _, miss := range tiers {
			for class, value := range miss {
				if !(value >= -slack && value <= 1+slack) {
					return fmt.Errorf("a miss probability came out as %g", value)
				}
				miss[class] = min(max(value, 0), 1)
			}
		}
	}
	if slices.ContainsFunc(s.held, floats.HasNaN) {
		return errors.New("an occupancy is not a number")
	}
	return nil
}
