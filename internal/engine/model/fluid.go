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

// solveFluid passes each cache's residual flow on to the next: Ardelius et al., equation (13).
func solveFluid(ctx context.Context, l *layout) (*state, error) {
	if l.static() {
		return solveStatic(ctx, l)
	}
	s, err := newState(l, fine)
	if err != nil {
		return nil, err
	}
	caches := s.lones()
	return s, s.iterate(ctx, func(at int) error {
		site := &s.sites[at]
		if site.policy.Eviction == "lfu" {
			return s.poissonSite(caches, at)
		}
		flows := site.flows()
		held, err := s.fluidLRU(site, s.sumRates(flows))
		if err == nil {
			s.settle(at, flows, floats.SubTo(s.vector(), s.constant(1), held), held)
		}
		return err
	})
}

// fluidLRU is equation (10), which does not sum to the capacity. As in equation (9) it is scaled
// until it does, but no object is held more than always.
func (s *state) fluidLRU(at *site, rates []float64) ([]float64, error) {
	capacity, room := float64(at.capacity.Amount), s.room(at)
	total, objects := floats.Dot(s.count, rates), capacity*floats.Sum(s.count)/floats.Sum(room)
	unscaled, held := s.vector(), s.vector()
	for class, rate := range rates {
		if rate > 0 && s.fits(at, class) {
			unscaled[class] = -math.Expm1(objects * math.Log1p(-min(1, rate/total)))
		}
	}
	_, err := fillTime(func(scale float64) float64 {
		for class, value := range unscaled {
			held[class] = min(1, scale*value)
		}
		return floats.Dot(room, held)
	}, capacity, 1)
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
