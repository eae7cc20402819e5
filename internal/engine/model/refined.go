package model

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// The refined method keeps Che's idea, that an LRU cache is a timer of one length for all objects,
// but drops the assumption that a miss stream is Poisson. It carries the whole law of the gap
// between two misses from cache to cache, one law for a miss that was stored and one for a miss
// that was not. The cache that receives the stream knows which of them follows each of its own
// hits and misses, which captures LCD's feedback.

// refinedTolerance ends the search well below the method's own error. Its sweeps are costly, and
// the knots, which follow the times, keep them from ever standing quite still.
const refinedTolerance = 1e-5

func refuseRefined(l *layout) string {
	if reason := cmp.Or(l.refuseUnlessCopying("lru"), l.refuseStages()); reason != "" {
		return reason
	}
	return l.refuseStreams()
}

// maxStreams bounds the classes times the inlets. A sweep over so many takes about a second.
const maxStreams = 400_000

func (l *layout) refuseStreams() string {
	inlets := 0
	for _, s := range l.sites {
		inlets += len(s.inlets)
	}
	// One law of popularity makes a few hundred classes, so the objects need not be counted.
	if inlets*l.e.Workload.Objects() <= maxStreams || len(l.demands) == 1 && inlets*1000 <= maxStreams {
		return ""
	}
	if c, err := newCatalogue(l, coarse); err != nil || c.classes()*inlets > maxStreams {
		return "the caches and the edges' popularities differ in too many ways: use timers"
	}
	return ""
}

// relay is what the refined method knows of a site.
type relay struct {
	time float64
	// earlier lists the sites that its requests have passed, whose times are kinks in its laws.
	earlier, later []int
	knots          []float64
	// stored and unstored, by class, are the laws of the gap that follows a miss. They are nil
	// until the site has been solved once.
	stored, unstored []survival
}

type refinement struct {
	*state
	relays []relay
}

func solveRefined(ctx context.Context, l *layout) (*state, error) {
	s, err := newState(l, coarse)
	if err != nil {
		return nil, err
	}
	s.tolerance = refinedTolerance
	r := &refinement{state: s, relays: make([]relay, len(l.sites))}
	caches := s.lones()
	for at := range s.sites {
		if err := s.poissonSite(caches, at); err != nil {
			return nil, err
		}
		r.relays[at] = relay{time: caches[at].time(), earlier: l.earlier(at), later: l.later(at)}
	}
	if err := s.iterate(ctx, r.solveSite); err != nil {
		return nil, err
	}
	for at := range r.relays {
		s.times[at] = r.relays[at].time
	}
	return s, nil
}

// maxKinks bounds the other caches whose times are knots.
const maxKinks = 12

// earlier lists the sites before one on its routes, nearest first.
func (l *layout) earlier(at int) []int {
	var sites []int
	flows := l.sites[at].flows()
	for back := 1; back <= maxKinks; back++ {
		for _, f := range flows {
			if f.tier < back || len(sites) == maxKinks {
				continue
			}
			if site := l.paths[f.path].tiers[f.tier-back].site; !slices.Contains(sites, site) {
				sites = append(sites, site)
			}
		}
	}
	return sites
}

// later lists the sites after one on its routes.
func (l *layout) later(at int) []int {
	var sites []int
	for _, f := range l.sites[at].flows() {
		for _, s := range l.paths[f.path].tiers[f.tier+1:] {
			sites = append(sites, s.site)
		}
	}
	slices.Sort(sites)
	return slices.Compact(sites)
}

// span gives the shortest and the longest time of a site and some others, as powers of two.
func (r *refinement) span(at int, others []int) (low, high float64) {
	// idle is a time so long that only a trickle of requests can have set it.
	const idle = 1e22
	shortest, longest := idle, 1.0
	for _, site := range append([]int{at}, others...) {
		if time := r.relays[site].time; time < idle {
			shortest, longest = min(shortest, time), max(longest, time)
		}
	}
	return math.Floor(math.Log2(min(shortest, longest))), math.Ceil(math.Log2(longest))
}

// knotsFor gives a ladder of times that spans those of the caches which read a site's laws. It is
// fine where the laws bend, and has the times at which they have kinks.
func (r *refinement) knotsFor(at int) []float64 {
	const maxFar = 30
	margin := 3.0
	if r.renewal() { // a burst's gaps are far shorter than any cache's time
		margin = 14
	}
	own := &r.relays[at]
	bends, _ := r.span(at, own.earlier)
	low, high := r.span(at, own.later)
	bends = min(bends, high) - margin
	knots := []float64{0}
	for rung := bends - 1; rung >= low-margin; rung -= 1.5 {
		knots = append(knots, math.Exp2(rung))
	}
	// Far past its own time, a site's laws are needed only if a later cache has a vast one.
	_, near := r.span(at, nil)
	far := 0.5 * max(1, math.Ceil(2*(high-near)/maxFar))
	for rung, step := bends, 0.5; rung <= high+step; rung += step {
		knots = append(knots, math.Exp2(rung))
		if rung > near+2 {
			step = far
		}
	}
	for _, site := range append([]int{at}, own.earlier...) {
		if time := r.relays[site].time; time < forever {
			knots = append(knots, time)
		}
	}
	slices.Sort(knots)
	return slices.CompactFunc(knots, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*b })
}

// solveSite fits a site's time to the streams that reach it, and works out the one that leaves.
func (r *refinement) solveSite(at int) error {
	site, own := &r.sites[at], &r.relays[at]
	// Knots that follow the times can keep a search from settling, so they stop once it stalls.
	knots := own.knots
	if knots == nil || r.search.step > 0.4 {
		knots = r.knotsFor(at)
	}
	in := r.gather(at, knots)
	capacity, room := float64(site.capacity.Amount), r.room(site)
	cycles, held := make([]cycle, r.classes()), r.vector()
	fill := func(time float64) (total float64) {
		p := locate(in.knots, time)
		for class := range cycles {
			cycles[class] = in.cycle(class, time, p)
			held[class] = cycles[class].held
			total += room[class] * held[class]
		}
		return total
	}
	time, err := fillTime(fill, capacity, own.time)
	if err != nil {
		return err
	}
	r.drift(own.time, time)
	own.time, r.held[at] = time, held
	for i, miss := range in.inletMisses(cycles, time) {
		miss = r.jittered(at, in, i, miss)
		for j, miss := range r.byDistance(site.inlets[i], in.feeds[i], miss, locate(in.knots, time)) {
			r.update(site.inlets[i].flows[j], miss)
		}
	}
	own.knots = in.knots
	own.stored, own.unstored = in.missLaws(cycles, own.time)
	return nil
}

// cycle is one object's life at a cache, from one insertion to the next.
type cycle struct {
	// first is the gap that follows the insertion, and later any gap that follows a hit.
	first, later stay
	miss, held   float64
}

func (in *intake) cycle(class int, time float64, p place) cycle {
	rate, offered := in.rate[class], in.offered[class]
	switch {
	case rate == 0 || offered == 0:
		return cycle{miss: 1}
	case time == forever:
		return cycle{held: 1}
	}
	c := cycle{first: in.afterInsertion[class].stay(in.knots, p), later: in.afterHit[class].stay(in.knots, p)}
	// A cycle has 1/offered misses and first.kept/later.lost hits.
	requests := c.later.lost + offered*c.first.kept
	c.miss = c.later.lost / requests
	c.held = rate * offered * (c.first.time*c.later.lost + c.first.kept*c.later.time) / requests
	// The integrals err by about 10⁻³, which must not make an object that never misses seem absent.
	c.held = min(1, max(c.held, 1-1000*c.miss))
	return c
}

// missLaws gives the gaps of the miss stream. After a miss that is not stored, the next request
// misses too. After one that is, the stream rests until a gap exceeds the time; the hits before
// that gap are taken to last an exponential time.
func (in *intake) missLaws(cycles []cycle, time float64) (stored, unstored []survival) {
	stored = survivals(len(cycles), len(in.knots))
	rest := make(survival, len(in.knots))
	for class, c := range cycles {
		law := stored[class]
		if c.first == (stay{}) {
			for k := range law {
				law[k] = 1
			}
			continue
		}
		for k := range rest {
			rest[k] = min(1, in.afterHit[class].survival[k]/c.later.lost)
		}
		if c.first.kept > 1e-12 {
			hits := (c.first.time-time*c.first.lost)/c.first.kept + (c.later.time-time*c.later.lost)/c.later.lost
			rest.delay(in.knots, hits)
		}
		for k := range law {
			law[k] = max(vanishing, min(in.afterInsertion[class].survival[k], c.first.lost)+c.first.kept*rest[k])
		}
	}
	return stored, in.afterRefusal
}

func survivals(count, knots int) []survival {
	cells, laws := make([]float64, count*knots), make([]survival, count)
	for i := range laws {
		laws[i] = cells[i*knots : (i+1)*knots]
	}
	return laws
}
