package model

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func refuseBig(l *layout) string {
	if l.static() {
		return ""
	}
	reason := cmp.Or(l.refusePlacements("big", "mtf-push", "lce", "mtf"), l.refuseMixedPlacements(), l.refuseEvictions("lru", "fifo", "random"))
	if reason != "" {
		return reason
	}
	for _, s := range l.sites {
		if first := l.sites[0]; s.policy.Eviction != first.policy.Eviction || s.policy.Q != first.policy.Q ||
			max(s.policy.K, 1) != max(first.policy.K, 1) || s.capacity.InBytes != first.capacity.InBytes {
			return first.name + " and " + s.name + " differ in policy or in the unit of capacity, so they do not act as one cache"
		}
	}
	return ""
}

// actsAsOne reports whether each route's caches pass their objects on to each other, undisturbed.
func (l *layout) actsAsOne() bool {
	return l.refusePlacements("big", "mtf-push") == "" && l.refuseShared() == ""
}

// isOneLRU reports whether each route's caches are the parts of one LRU or q-LRU list.
func (l *layout) isOneLRU() bool {
	return l.actsAsOne() && cmp.Or(l.refuseEvictions("lru"), l.refuseStages()) == "" &&
		!slices.ContainsFunc(l.sites, func(s site) bool { return moveChance(s.policy) != 1 })
}

// partitioned reports whether big gives any route less than a whole cache.
func (l *layout) partitioned() bool {
	for _, p := range l.paths {
		if slices.ContainsFunc(p.tiers, func(at tier) bool { return at.allotted < float64(l.sites[at.site].capacity.Amount) }) {
			return true
		}
	}
	return false
}

// solveBig takes the first j caches of a route as one cache of their summed size, for each j:
// Ramadan et al., §IV.
func solveBig(ctx context.Context, l *layout) (*state, error) {
	if l.static() {
		return solveStatic(ctx, l)
	}
	s, err := newState(l, fine)
	if err != nil {
		return nil, err
	}
	held := s.byTier(0)
	for path := range l.paths {
		if err := cmp.Or(ctx.Err(), s.bigPath(path, held[path])); err != nil {
			return nil, err
		}
	}
	for at, site := range l.sites {
		var routes int
		for _, f := range site.flows() {
			routes += f.count
			for class, own := range held[f.path][f.tier] {
				if site.policy.Placement == "big" {
					s.held[at][class] = either(s.held[at][class], own, f.count)
				} else { // the mean of the routes' views
					s.held[at][class] += (own - s.held[at][class]) * float64(f.count) / float64(routes)
				}
			}
		}
	}
	s.markBig()
	if l.actsAsOne() {
		s.countPushes()
		s.countExclusive()
	}
	return s, nil
}

// asOne gives the single cache that a path's caches make, and the rates and offers that it sees.
func (s *state) asOne(path int) (c *lone, rates, offered []float64) {
	edge := &s.sites[s.paths[path].tiers[0].site]
	c, offered = s.newLone(edge, s.gapsOf(path)), s.vector()
	for class := range offered {
		offered[class] = edge.policy.Q * float64(bit(s.fits(edge, class)))
	}
	return c, s.popularity[s.paths[path].demand], offered
}

func (s *state) bigPath(path int, held [][]float64) error {
	p := &s.paths[path]
	if len(p.tiers) == 0 {
		return nil
	}
	c, rates, offered := s.asOne(path)
	solve, err := s.firstCaches(p, c, rates, offered)
	if err != nil {
		return err
	}
	c.capacity = 0
	missBelow, heldBelow := s.constant(1), s.vector()
	for tier, at := range p.tiers {
		c.capacity += at.allotted
		miss, all, err := solve()
		if err != nil {
			return err
		}
		for class := range miss {
			miss[class], all[class] = min(miss[class], missBelow[class]), max(all[class], heldBelow[class])
			s.miss[path][tier][class] = ratio(miss[class], missBelow[class])
			held[tier][class] = all[class] - heldBelow[class]
		}
		missBelow, heldBelow = miss, all
	}
	return nil
}

// firstCaches gives the solver for as much of a route as c's capacity then stands for. The paper takes
// the front of a q-LRU list for a q-LRU of its own, by equation (9). But a hit anywhere in the list
// brings an object there with no coin: it is in the front if its last request is recent and left it in the list.
func (s *state) firstCaches(p *path, c *lone, rates, offered []float64) (func() (miss, held []float64, err error), error) {
	alone := func() ([]float64, []float64, error) { return c.solve(rates, offered) }
	if !s.isOneLRU() || s.refuseCoin() == "" {
		return alone, nil
	}
	c.capacity = 0
	for _, at := range p.tiers {
		c.capacity += at.allotted
	}
	missed, _, err := alone()
	return func() (miss, held []float64, err error) {
		miss, held = s.constant(1), s.vector()
		_, err = fillTime(func(time float64) float64 {
			for class, rate := range rates {
				if rate > 0 {
					listed, fate := 1-(1-offered[class])*missed[class], c.gaps.fixed(rate*time)
					miss[class], held[class] = 1-listed*fate.kept, listed*fate.time
				}
			}
			return floats.Dot(c.room(c.site), held)
		}, c.capacity, c.time())
		return miss, held, err
	}, err
}

func (s *state) markBig() {
	shared := s.refuseShared() != ""
	switch {
	case !shared && !s.tandem(), s.isOneLRU():
		if s.refuseBytes() == "" || s.e.Workload.Spec().Sizes.Kind == "" { // else each has room left over
			s.note("A route's caches act as one; the only error is that of Che's approximation for a single cache.")
		}
	case s.actsAsOne():
		s.note("A route's caches are taken as one, which they are exactly only under LRU, with no coin for a move.")
	case shared && (len(s.demands) > 1 || s.renewal()):
		s.note("Each route is given the whole of every shared cache. Other edges' traffic can help or harm it, so this is no bound.")
	default:
		s.exactness = upperBound
		s.note("These are the shares if each route had its caches to itself, as one cache. They bound the hits up to each layer from above.")
	}
}
