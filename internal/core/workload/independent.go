package workload

import (
	"math/bits"
	"slices"
)

// independent draws each request on its own, which is what Poisson arrivals for every object add
// up to (the independent reference model).
type independent struct {
	edges  []edge
	spread spread
	random random
	// alike is set where every edge has the same popularity.
	alike bool
	clock *poissonClock
}

func newIndependent(w *Workload, seed uint64, timed bool) *independent {
	s := &independent{edges: w.edges, spread: newSpread(w.shares, seed), random: newRandom(seed, forRequests, 0)}
	_, s.alike = w.Zipf()
	if timed {
		s.clock = newPoissonClock(seed, w.Rate())
	}
	return s
}

func (s *independent) fill(batch []Request) error {
	s.spread.fill(batch)
	if s.alike {
		s.random = s.edges[0].zipf.fill(batch, s.random)
	} else {
		for i := range batch {
			e := &s.edges[batch[i].Route]
			s.random = e.zipf.fill(batch[i:i+1], s.random)
			batch[i].Object = e.object(batch[i].Object)
		}
	}
	if s.clock != nil {
		s.clock.stamp(batch)
	}
	return nil
}

// spread deals requests out to the edges at random, in proportion to their shares.
type spread struct {
	routes uint64
	// uneven is nil where the shares are equal.
	uneven alias
	random random
}

func newSpread(shares []float64, seed uint64) spread {
	s := spread{routes: uint64(len(shares)), random: newRandom(seed, forSpread, 0)}
	if slices.Min(shares) != slices.Max(shares) {
		s.uneven = newAlias(shares)
	}
	return s
}

func (s *spread) fill(batch []Request) {
	if s.routes == 1 {
		for i := range batch {
			batch[i].Route = 0
		}
		return
	}
	r, local := s.random, *s
	for i := range batch {
		var draw uint64
		r, draw = r.step()
		batch[i].Route = local.route(draw)
	}
	s.random = r
}

func (s *spread) route(draw uint64) int32 {
	if s.uneven != nil {
		return int32(s.uneven.pick(draw))
	}
	route, _ := bits.Mul64(draw, s.routes)
	return int32(route)
}
