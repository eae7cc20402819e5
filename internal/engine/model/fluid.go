package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func refuseFluid(l *layout) string {
	if l.static() {
		return ""
	}
	return cmp.Or(l.refusePlacements("lce"), l.refuseEvictions("lru", "lfu"), l.refuseCoin(), l.refuseStages(), l.refuseRenewal())
}

// fluidLRU gives what an LRU cache holds of each class, from the rates that reach it.
type fluidLRU func(s *state, at *site, rates []float64) ([]float64, error)

// solveFluid passes each cache's residual flow on to the next: Ardelius et al., equation (13).
func solveFluid(lru fluidLRU) func(context.Context, *layout) (*state, error) {
	return func(ctx context.Context, l *layout) (*state, error) {
		if l.static() {
			return solveStatic(ctx, l)
		}
		s, err := newState(l, fine)
		if err != nil {
			return nil, err
		}
		caches := s.lones()
		return s, s.iterate(ctx, func(at int) error { return s.fluidSite(caches, at, lru) })
	}
}

func (s *state) fluidSite(caches []*lone, at int, lru fluidLRU) error {
	site := &s.sites[at]
	if site.policy.Eviction == "lfu" {
		return s.poissonSite(caches, at)
	}
	flows := site.flows()
	held, err := lru(s, site, s.sumRates(flows))
	if err == nil {
		s.settle(at, flows, floats.SubTo(s.vector(), s.constant(1), held), held)
	}
	return err
}

// printedLRU is equation (10): the objects of the last C requests. Some repeat, so it sums to less than C.
func (s *state) printedLRU(at *site, rates []float64) ([]float64, error) {
	total, objects := floats.Dot(s.count, rates), float64(at.capacity.Amount)*floats.Sum(s.count)/floats.Sum(s.room(at))
	held := s.vector()
	for class, rate := range rates {
		if rate > 0 && s.fits(at, class) {
			held[class] = -math.Expm1(objects * math.Log1p(-min(1, rate/total)))
		}
	}
	return held, nil
}

// scaledLRU scales equation (10) until the cache is full, as in equation (9), but holds no object more than always.
func (s *state) scaledLRU(at *site, rates []float64) ([]float64, error) {
	unscaled, err := s.printedLRU(at, rates)
	if err != nil {
		return nil, err
	}
	held := s.vector()
	_, err = fillTime(func(scale float64) float64 {
		for class, value := range unscaled {
			held[class] = min(1, scale*value)
		}
		return floats.Dot(s.room(at), held)
	}, float64(at.capacity.Amount), 1)
	return held, err
}

// mostRequested is ideal LFU, which knows the rates: Ardelius et al., §5.1. Ties go by rank.
func (c *lone) mostRequested(rates, offered []float64) (miss, held []float64) {
	miss, held = c.constant(1), c.vector()
	order := make([]int, len(rates))
	for class := range order {
		order[class] = class
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rates[b], rates[a]) })
	free, room := c.capacity, c.room(c.site)
	for _, class := range order {
		if rates[class] > 0 && offered[class] > 0 && free > 0 {
			held[class] = min(1, free/room[class])
			miss[class] = 1 - held[class]
			free -= room[class]
		}
	}
	return miss, held
}

// apartByRank ends a class wherever an ideal LFU cache on some path is full.
func (l *layout) apartByRank(g grouping) grouping {
	if !slices.ContainsFunc(l.sites, func(s site) bool { return s.policy.Eviction == "lfu" }) {
		return g
	}
	var cuts []int
	for _, p := range l.paths {
		var objects float64
		for _, at := range p.tiers {
			objects += l.inObjects(at.site)
			cuts = append(cuts, int(min(objects, math.MaxInt32)))
		}
	}
	return g.cutAt(cuts)
}
