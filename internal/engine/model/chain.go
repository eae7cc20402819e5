package model

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/cache"
)

// A line under a moving placement holds one copy of an object at most. Once each cache is a timer,
// the copy's place from one request to the next is a small Markov chain.

// moving lists the placements that move a served object. big is mtf-push with a line for each edge.
var moving = []string{"mtf-push", "big", "pull-push", "mcd"}

func (l *layout) moves() bool {
	return slices.ContainsFunc(l.sites, func(s site) bool { return slices.Contains(moving, s.policy.Placement) })
}

func (l *layout) refuseChain(placements ...string) string {
	if l.partitioned() && l.refuseEvictions("ttl") != "" {
		return "the chains cover big's partitions only under ttl, and the big model is exact only for LRU without virtual caches"
	}
	return cmp.Or(l.refuseMixedPlacements(), l.refusePlacements(placements...), l.refuseShared(),
		l.refuseMixedCoins(), l.refuseStages(), l.refuseRenewal())
}

func refuseLists(l *layout) string {
	return cmp.Or(l.refuseChain(moving...), l.refuseEvictions("lru", "fifo", "random"))
}

// moveChance is the chance that a hit above the edge moves the object. big tosses no coin for that.
func moveChance(p cache.Policy) float64 {
	if p.Placement == "big" {
		return 1
	}
	return p.Q
}

// chains holds each object's fate in one gap between its requests, by path, tier and class.
type chains struct {
	*state
	stays  [][][]stay
	caches []*lone
}

// solveChains is LRU(m) (Gast and Van Houdt, 2017) for Pull-Push, and §4 of the push paper for
// exponential timers.
func solveChains(ctx context.Context, l *layout) (*state, error) {
	s, err := newState(l, fine)
	if err != nil {
		return nil, err
	}
	c := &chains{state: s, caches: s.lones(), stays: make([][][]stay, len(l.paths))}
	for path, p := range l.paths {
		for tier, at := range p.tiers {
			c.stays[path] = append(c.stays[path], make([]stay, s.classes()))
			c.setTime(flow{path: path, tier: tier}, float64(l.sites[at.site].capacity.Amount))
		}
	}
	if err := s.iterate(ctx, c.solveSite); err != nil {
		return nil, err
	}
	s.countPushes()
	s.countExclusive()
	return s, nil
}

func (c *chains) setTime(f flow, time float64) {
	p := &c.paths[f.path]
	cache := c.caches[p.tiers[f.tier].site]
	under := poissonGaps.stayUnder(cache.site.policy)
	if q := moveChance(cache.site.policy); cache.site.policy.Eviction == "fifo" && f.tier > 0 {
		under = func(x float64) stay { // no hit refreshes the object, and only one that wins the coin takes it away
			fate := poissonGaps.fixed(q * x)
			return stay{kept: fate.kept, lost: q * fate.lost}
		}
	}
	for class, popularity := range c.popularity[p.demand] {
		fate := stay{lost: 1}
		if popularity > 0 && c.fits(cache.site, class) {
			fate = under(popularity * p.share * cache.timer(class, time))
		}
		c.stays[f.path][f.tier][class] = fate
	}
}

// places writes the chance that an object is at each tier of a path, or last at none of them.
func (c *chains) places(path, class int, chances []float64) {
	stays := c.stays[path]
	policy := c.sites[c.paths[path].tiers[0].site].policy
	// arriving is the rate at which the cache at hand gets the object from below, under MTF-Push.
	arriving := 1.0
	chances[0] = 1
	for tier := range stays {
		fate := stays[tier][class]
		// An object leaves a cache by eviction, and above the edge by a move, in the ratio lost : moved.
		moved := moveChance(policy) * fate.kept * float64(bit(tier > 0))
		// returns is the chance that a request brings the object back from above this cache.
		returns := moveChance(policy)
		if tier == len(stays)-1 {
			returns = policy.Q
		}
		switch policy.Placement {
		case "pull-push": // what moves down over a link balances what is pushed up it
			chances[tier+1] = chances[tier] * fate.lost / returns
			floats.Scale(fate.kept, chances[:tier+1])
		case "mcd": // what moves into a cache balances all that leaves it
			chances[tier+1] = chances[tier] * (fate.lost + moved) / returns
			floats.Scale(fate.kept, chances[:tier+1])
		default: // the same, with what is pushed into it
			floats.Scale(fate.lost+moved, chances[:tier])
			chances[tier], chances[tier+1] = arriving*fate.kept, arriving*fate.lost/returns
		}
		floats.Scale(1/floats.Sum(chances[:tier+2]), chances[:tier+2])
		arriving = chances[tier+1] * returns
	}
}

// load fills in a site's occupancy. It returns the room that this takes, and the room that the
// caches below it on its routes would take there.
func (c *chains) load(at *site, flows []flow, held []float64) (own, below float64) {
	clear(held)
	room := c.room(at)
	for _, f := range flows {
		chances := make([]float64, len(c.stays[f.path])+1)
		for class := range held {
			c.places(f.path, class, chances)
			held[class] = either(held[class], chances[f.tier], f.count)
			own += room[class] * chances[f.tier] * float64(f.count)
			below += room[class] * floats.Sum(chances[:f.tier]) * float64(f.count)
		}
	}
	if at.policy.Placement != "big" { // only a partition's copy takes room of its own
		own = floats.Dot(room, held)
	}
	return own, below
}

// solveSite fits a cache together with those below it, since its time decides how many objects
// they all hold, and not how they share them. Fitting it alone would oscillate.
func (c *chains) solveSite(at int) error {
	site, flows := &c.sites[at], c.sites[at].flows()
	held := c.vector()
	_, below := c.load(site, flows, held)
	time, err := c.caches[at].fit(func(time float64) float64 {
		for _, f := range flows {
			c.setTime(f, time)
		}
		own, below := c.load(site, flows, held)
		return own + below
	}, float64(site.capacity.Amount)+below, c.times[at])
	if err != nil {
		return err
	}
	c.drift(c.times[at], time)
	c.times[at], c.held[at] = time, held
	for _, f := range flows {
		chances := make([]float64, len(c.stays[f.path])+1)
		miss := c.vector()
		for class := range miss {
			c.places(f.path, class, chances)
			miss[class] = 1 - ratio(chances[f.tier], floats.Sum(chances[f.tier:]))
		}
		c.update(f, miss)
	}
	return nil
}

// either is the chance of one event or of any of count others, all independent.
func either(one, other float64, count int) float64 {
	if count == 1 {
		return one + (1-one)*other
	}
	return 1 - (1-one)*power(1-other, count)
}

// countPushes uses that as many objects go up each link of a line as leave the part above it.
func (s *state) countPushes() {
	s.pushed = s.byTier(0)
	for path, p := range s.paths {
		served := s.served(path)
		fromOrigin, fromAbove := served[len(p.tiers)], s.vector()
		for tier := len(p.tiers) - 2; tier >= 0; tier-- {
			floats.Add(fromAbove, served[tier+1])
			switch policy := s.sites[p.tiers[tier].site].policy; policy.Placement {
			case "mtf-push", "big":
				floats.ScaleTo(s.pushed[path][tier], policy.Q, fromOrigin)
				floats.AddScaled(s.pushed[path][tier], moveChance(policy), fromAbove)
			case "pull-push":
				floats.ScaleTo(s.pushed[path][tier], policy.Q, served[tier+1])
			}
		}
	}
}

// countExclusive is for lines that are independent of each other, and hold one copy each at most.
func (s *state) countExclusive() {
	nowhere := s.constant(1)
	for path, p := range s.paths {
		for class, absent := range s.served(path)[len(p.tiers)] {
			nowhere[class] *= power(absent, p.count)
		}
	}
	s.anywhere = floats.SubTo(nowhere, s.constant(1), nowhere)
}
