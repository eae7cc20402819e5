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
		s.note("Miss streams are taken as Poisson, which overrates the caches behind the first.")
	}
	caches := s.lones()
	return s, s.iterate(ctx, func(at int) error {
		flows := s.sites[at].flows()
		miss, held, err := caches[at].solve(s.sumRates(flows), s.offered(at, flows))
		if err != nil {
			return err
		}
		s.held[at] = held
		for _, f := range flows {
			s.update(f, miss)
		}
		return nil
	})
}

// lones gives a single-cache model for each site, under the arrivals of its first route.
func (s *state) lones() []*lone {
	caches := make([]*lone, len(s.sites))
	for i := range caches {
		at := &s.sites[i]
		caches[i] = s.newLone(at, newGaps(s.paths[at.inlets[0].flows[0].path].arrivals))
	}
	return caches
}

// offered gives the chance, by class, that a site is to store what some of its flows missed.
// Under LCD that is the chance of a hit at the next cache: MACS, equation (12).
func (s *state) offered(at int, flows []flow) []float64 {
	site := &s.sites[at]
	offered := s.constant(site.policy.Q)
	if site.policy.Placement == "lcd" {
		all, found := s.vector(), s.vector()
		for _, f := range flows {
			for class, rate := range s.rates(f) {
				all[class] += rate
				found[class] += rate * s.nextHit(f, class)
			}
		}
		for class := range offered {
			offered[class] *= ratio(found[class], all[class])
		}
	}
	for class := range offered {
		if !s.fits(site, class) {
			offered[class] = 0
		}
	}
	return offered
}

// nextHit is the chance that what a flow misses is served by the very next cache, or the origin.
// It is never quite 0, so that a fixed point can start from empty caches.
func (s *state) nextHit(f flow, class int) float64 {
	if stops := s.miss[f.path]; f.stop+1 < len(stops) {
		return max(1-stops[f.stop+1][class], 1e-12)
	}
	return 1
}

// ratio divides, with 0 for 0/0.
func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}
