package model

import (
	"cmp"
	"context"
	"slices"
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

func suitsBig(l *layout) bool {
	if l.refuseCoin() != "" && refuseLists(l) == "" { // with a coin the caches are not quite one
		return false
	}
	return (l.tandem() || l.partitioned()) && l.actsAsOne() && l.refuseEvictions("lru") == "" && l.refuseStages() == ""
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
	c.capacity = 0
	missBelow, heldBelow := s.constant(1), s.vector()
	for tier, at := range p.tiers {
		c.capacity += at.allotted
		miss, all, err := c.solve(rates, offered)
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

func (s *state) markBig() {
	shared := s.refuseShared() != ""
	plain := !slices.ContainsFunc(s.sites, func(at site) bool {
		return at.policy.Eviction != "lru" || at.policy.K > 1 || at.policy.Q != 1
	})
	switch {
	case !shared && !s.tandem(), s.actsAsOne() && plain:
		s.exactness = exact
		s.note("A route's caches act exactly as one; the only error is that of Che's approximation for a single cache.")
	case s.actsAsOne():
		s.note("A route's caches are taken as one, which they are exactly only under plain LRU.")
	case shared && (len(s.demands) > 1 || s.renewal()):
		s.note("Each route is given the whole of every shared cache. Other edges' traffic can help or harm it, so this is no bound.")
	default:
		s.exactness = upperBound
		s.note("These are the shares if each route had its caches to itself, as one cache. They bound the hits up to each layer from above.")
	}
}
