package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
)

func isTTL(s site) bool { return s.policy.Eviction == "ttl" }

func refuseTTL(l *layout) string {
	if !slices.ContainsFunc(l.sites, isTTL) {
		return "no cache evicts by ttl"
	}
	return refuseTimers(l)
}

// hasChains reports whether the Markov chain of each object is known: on a line, or in a lone cache.
func (l *layout) hasChains() bool {
	if l.moves() {
		return cmp.Or(l.refuseEvictions("ttl", "lru", "fifo", "random"), l.refuseChain(moving...)) == ""
	}
	return !l.tandem() && cmp.Or(l.refuseUnlessCopying("ttl", "lru", "fifo", "random"), l.refuseMixedRenewal()) == ""
}

// isExactTTL reports whether those chains need no approximation: timers decouple the objects.
func (l *layout) isExactTTL() bool {
	return l.hasChains() && cmp.Or(l.refuseEvictions("ttl"), l.refuseStages()) == ""
}

func solveTTL(ctx context.Context, l *layout) (*state, error) {
	solve := solvePoisson
	switch {
	case !l.hasChains():
		solve = solveTimers
	case l.moves():
		solve = solveChains
	}
	s, err := solve(ctx, l)
	if err != nil {
		return nil, err
	}
	if l.isExactTTL() {
		s.exactness = exact
	}
	s.noteOverflow()
	s.noteInstability()
	return s, nil
}

func (s *state) noteOverflow() {
	for at := range s.sites {
		site := &s.sites[at]
		var held float64
		for class, room := range s.room(site) {
			held += room * s.held[at][class]
		}
		if over := held / float64(site.capacity.Amount); over > 1.01 {
			s.note("With these timers %s holds %.2f times its capacity on average.", site.name, over)
			return
		}
	}
}

// noteInstability checks Pull-Push's condition μ < λ (push paper, §4): an object must be likelier
// to move down than up. The last cache is left out, since what it evicts goes no further.
func (s *state) noteInstability() {
	caches := s.lones()
	for _, p := range s.paths {
		if len(p.tiers) < 2 || s.sites[p.tiers[0].site].policy.Placement != "pull-push" {
			continue
		}
		var objects, requests float64
		for class, popularity := range s.popularity[p.demand] {
			if popularity > 0 && slices.ContainsFunc(p.tiers[:len(p.tiers)-1], func(at tier) bool {
				c := caches[at.site]
				fate := poissonGaps.stayUnder(c.site.policy)(popularity * p.share * c.timer(class, s.times[at.site]))
				return fate.lost >= c.site.policy.Q*fate.kept
			}) {
				objects += s.count[class]
				requests += s.count[class] * popularity
			}
		}
		if objects > 0 {
			s.note("Pull-Push is unstable for %.0f objects, with %.1f%% of the requests: their timers run out more often than they are "+
				"asked for, so on an endless line they would drift away. Here the origin ends the line.", objects, 100*requests)
			return
		}
	}
}

// unset is the timer of a class for which the policy gives none.
const unset = -1

// timersOf gives a ttl cache's mean timer for each class, in requests over all edges.
func (s *state) timersOf(at *site) []float64 {
	t := at.policy.Timers
	if !isTTL(*at) || t.Mean == 0 && len(t.PerObject) == 0 {
		return nil
	}
	timers, rate := s.vector(), s.e.Workload.Rate()
	for unit, class := range s.classOf {
		if seconds := timerOf(t, s.first(unit)); seconds == unset {
			timers[class] = unset
		} else {
			timers[class] += seconds * rate * s.objects(unit) / s.count[class]
		}
	}
	return timers
}

func timerOf(t cache.Timers, object int) float64 {
	switch {
	case object < len(t.PerObject):
		return t.PerObject[object].Seconds()
	case t.Mean == 0:
		return unset
	}
	return t.Mean.Seconds()
}

// apartByTimer keeps objects in different classes if their timers differ.
func (l *layout) apartByTimer(g grouping) grouping {
	var lists []cache.Timers
	longest := 0
	for _, s := range l.sites {
		if t := s.policy.Timers; isTTL(s) && len(t.PerObject) > 0 {
			lists, longest = append(lists, t), max(longest, len(t.PerObject))
		}
	}
	if lists == nil {
		return g
	}
	for object := range longest {
		g.cuts = append(g.cuts, object+1)
	}
	return g.apart(func(object int) (kind uint64) {
		for _, t := range lists {
			kind = mix(kind, math.Float64bits(math.Floor(math.Log(timerOf(t, object))/fine.width)))
		}
		return kind
	})
}
