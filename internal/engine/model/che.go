package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func refuseChe(l *layout) string {
	switch {
	case l.static():
		return ""
	case !l.tandem() && !l.partitioned():
		return cmp.Or(l.refusePlacements(slices.Concat(copying, moving)...), l.refuseEvictions("lru", "fifo", "random", "lfu"), l.refuseMixedRenewal())
	}
	return cmp.Or(l.refusePlacements("lce", "lcd"), l.refuseEvictions("lru"), l.refuseStages(), l.refuseMixedRenewal())
}

// solveChe follows Garetto et al.: §4 for single caches, and §5 for networks.
func solveChe(ctx context.Context, l *layout) (*state, error) {
	switch {
	case l.static():
		return solveStatic(ctx, l)
	case !l.tandem():
		return solvePoisson(ctx, l)
	}
	s, err := newState(l, fine)
	if err != nil {
		return nil, err
	}
	caches := s.lones()
	return s, s.iterate(ctx, func(at int) error { return s.cheSite(caches, at) })
}

// cheSite takes a cache's occupancy from the Poisson approximation, and then corrects its hit
// probability for what a miss at the sender says about the recent past: §5.4.
func (s *state) cheSite(caches []*lone, at int) error {
	site := &s.sites[at]
	flows := site.flows()
	total, offered := s.sumRates(flows), s.offered(at, flows)
	poissonMiss, held, err := caches[at].solve(total, offered)
	if err != nil {
		return err
	}
	s.held[at] = held
	for _, in := range site.inlets {
		miss := poissonMiss
		if in.from != none {
			miss = s.cheInlet(caches, at, in, total, offered)
		}
		for _, f := range in.flows {
			s.update(f, miss)
		}
	}
	return nil
}

func (s *state) cheInlet(caches []*lone, at int, in inlet, total, offered []float64) []float64 {
	sender, time := &s.sites[in.from], caches[at].time()
	recent := min(caches[in.from].time(), time)
	own := s.sumRates(in.flows)
	others := floats.SubTo(s.vector(), total, own)
	previous := s.miss[in.flows[0].path][in.flows[0].tier]
	miss := s.vector()
	for class, rate := range own {
		copied := sender.policy.Q
		if !s.fits(sender, class) {
			copied = 0
		}
		// silent is the chance that the sender forwarded nothing within the characteristic time.
		var silent float64
		if sender.policy.Placement == "lcd" { // §5.3
			copied *= 1 - previous[class]
			early := -math.Expm1(-rate*(time-recent)) * math.Exp(-rate*recent)
			silent = max(0, math.Exp(-rate*(1-copied)*recent)-early)
		} else { // §5.2, which is equation (13) for q = 1
			silent = math.Exp(-rate * (time - recent + (1-copied)*recent))
		}
		lost := silent * math.Exp(-max(others[class], 0)*time)
		miss[class] = 1
		if rate > 0 {
			miss[class], _ = stay{kept: 1 - lost, lost: lost}.admitted(offered[class])
		}
	}
	return miss
}
