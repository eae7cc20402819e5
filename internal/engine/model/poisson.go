package model

import (
	"cmp"
	"context"
)

func refusePoisson(l *layout) string {
	return cmp.Or(l.refuseUnlessCopying("lru", "fifo", "random"), l.refuseMixedRenewal())
}

// solvePoisson solves each cache on its own, at the mean rate of what reaches it: the standard
// approximation of Garetto et al., §5.
func solvePoisson(ctx context.Context, l *layout) (*state, error) {
	s, err := newState(l, fine)
	if err != nil {
		return nil, err
	}
	if l.tandem() {
		s.note("Miss streams are taken as Poisson, which overrates the caches behind the first: most of all on a line.")
	}
	caches := s.lones()
	return s, s.iterate(ctx, func(at int) error { return s.poissonSite(caches, at) })
}

func (s *state) poissonSite(caches []*lone, at int) error {
	flows := s.sites[at].flows()
	miss, held, err := caches[at].solve(s.sumRates(flows), s.offered(at, flows))
	if err != nil {
		return err
	}
	s.times[at] = caches[at].time()
	s.settle(at, flows, miss, held)
	return nil
}

// lones gives a single-cache model for each site, under the arrivals of its first route.
func (s *state) lones() []*lone {
	caches := make([]*lone, len(s.sites))
	for i := range caches {
		at := &s.sites[i]
		caches[i] = s.newLone(at, s.gapsOf(at.inlets[0].flows[0].path))
	}
	return caches
}
