package model

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/engine/model/timers"
)

// Followed is how many requests the timers method follows on a small network. Only tests that need no
// precision change it.
var Followed = 4e6

// wide is the grouping of the timers method. Its classes can be wide, since their members take turns.
var wide = grouping{width: 0.2, by: byLeadEdge}

func refuseTimers(l *layout) string {
	for _, s := range l.sites {
		switch eviction := s.policy.Eviction; {
		case s.policy.IsCustom():
			return fmt.Sprintf("no model knows a program's own policy (%s, %s)", eviction, s.policy.Placement)
		case s.policy.Placement == "static" || slices.Contains(timers.Evictions(), eviction):
		case eviction == "lfu":
			return "lfu never forgets a hit, so what it holds depends on how the run began, and it has no one steady state"
		case eviction == "sieve":
			return "under sieve an object's stay depends on where the hand is, so no timer can stand for it"
		case eviction == "w-tinylfu", eviction == "gdsf", eviction == "lfu-da":
			return eviction + " weighs an object's count against those of the others, so no timer can stand for it"
		case eviction == "lirs", eviction == "two-queue":
			return "the timers method does not know the queues of " + eviction
		default:
			return "no timer can stand for the eviction " + eviction
		}
	}
	return cmp.Or(l.refuseItineraries(), l.refuseLives())
}

func solveTimers(ctx context.Context, l *layout) (*state, error) { return l.follow(ctx, Followed) }

// follow is the timers method. For a steady state it follows about so many requests.
func (l *layout) follow(ctx context.Context, requests float64) (*state, error) {
	network, s, err := l.timed()
	if err != nil {
		return nil, err
	}
	var answer *timers.Answer
	if l.isTrace() {
		var recording *timers.Recording
		if recording, err = s.record(ctx); err == nil {
			answer, err = timers.Replay(ctx, network, recording)
		}
	} else {
		answer, err = timers.Steady(ctx, network, s.demand(), requests)
	}
	if err != nil {
		return nil, err
	}
	s.adopt(answer)
	return s, nil
}

// timed describes the layout to the timers method, and groups the objects for it.
func (l *layout) timed() (*timers.Network, *state, error) {
	n := &timers.Network{Topology: l.e.Network, Sites: l.siteOf, Paths: l.pathOf, Routing: l.ways(), Rate: l.e.Workload.Rate(), Lives: l.lives()}
	for route := range l.pathOf {
		n.Arrivals = append(n.Arrivals, arrivalsOf(l.e, route))
	}
	policies := slices.Clone(l.e.Policies)
	for node := range policies {
		n.Unset = append(n.Unset, lacksTimer(policies[node]))
		if n.Unset[node] {
			policies[node].Timers.Mean = endless // Plan insists on one
		}
	}
	var demand cache.Demand = l.e.Workload
	var err error
	if slices.ContainsFunc(l.sites, func(s site) bool { return s.policy.Placement == "static" }) {
		if demand, err = l.staticDemand(); err != nil {
			return nil, nil, err
		}
	}
	// One seed for all scenarios, so that each has one answer.
	if n.Configs, err = l.plan(policies, demand, 0); err != nil {
		return nil, nil, fmt.Errorf("planning the caches: %w", err)
	}
	g, err := l.apartByAdmission(l.apartBySize(apartByHolder(l, wide, n.Configs)))
	if err != nil {
		return nil, nil, err
	}
	if l.isTrace() {
		g = l.apartByCount(g)
	}
	s, err := newState(l, g)
	if err == nil && l.atlas != nil {
		err = s.planItineraries()
		n.Itineraries = s.itineraries
	}
	return n, s, err
}

func (r *routing) ways() timers.Routing {
	t := timers.Routing{Enters: make([]int, len(r.clients)), Tried: r.tried}
	for edge := range t.Enters {
		t.Enters[edge] = timers.Dark
	}
	for route, clients := range r.clients {
		for _, client := range clients {
			t.Enters[client] = route
		}
	}
	return t
}

// apartBySize gives classes of their own to the objects that take a large part of a cache.
func (l *layout) apartBySize(g grouping) grouping {
	const large = 1.0 / 32
	smallest := math.Inf(1)
	for _, p := range l.paths {
		for _, at := range p.tiers {
			if l.sites[at.site].capacity.InBytes {
				smallest = min(smallest, at.allotted)
			}
		}
	}
	if math.IsInf(smallest, 1) || l.e.Workload.Objects() > MaxRows {
		return g
	}
	return g.apart(func(object int) uint64 {
		return uint64(max(0, math.Ceil(math.Log2(float64(l.e.Workload.Size(workload.Object(object)))/(large*smallest)))))
	})
}

func (s *state) timedClasses() []timers.Class {
	classes := make([]timers.Class, s.classes())
	for unit, class := range s.classOf {
		classes[class].SquaredSize += s.objects(unit) * s.size[unit] * s.size[unit] / s.count[class]
	}
	for class := range classes {
		c := &classes[class]
		c.Objects, c.Size = s.count[class], s.bytes[class]/s.count[class]
		if s.atlas != nil {
			c.Itinerary = s.itineraryOf[class]
		}
		for _, p := range s.paths {
			c.Share += p.share * float64(p.count) * s.requests[p.demand][class]
		}
	}
	return classes
}

// demand picks each class's members at even distances.
func (s *state) demand() timers.Demand {
	members, passed := make([][]int, s.classes()), s.vector()
	for unit, class := range s.classOf {
		passed[class] += s.objects(unit)
		for (float64(len(members[class]))+0.5)/timers.Turns*s.count[class] < passed[class] {
			members[class] = append(members[class], unit)
		}
	}
	return timers.Demand{Classes: s.timedClasses(), Member: func(class, turn int, rates []float64) (object uint32, size int64) {
		unit := members[class][turn]
		for route, path := range s.pathOf {
			p := &s.paths[path]
			rates[route] = p.share * s.units.popularity[p.demand][unit]
		}
		return uint32(s.first(unit)), int64(math.Round(s.size[unit]))
	}}
}

// adopt takes the answer of the timers method as the state.
func (s *state) adopt(a *timers.Answer) {
	s.sampled, s.anywhere, s.times = a, s.vector(), a.Timers
	for class, fate := range a.Fates {
		s.anywhere[class] = fate.Anywhere
		for at := range s.sites {
			s.held[at][class] = fate.Held[at]
		}
	}
	if s.atlas == nil {
		s.adoptTiers()
	}
}

func (s *state) adoptTiers() {
	s.pushed = s.byTier(0)
	for class, fate := range s.sampled.Fates {
		for path, p := range s.paths {
			served := fate.Served[path]
			for tier, at := range p.tiers {
				// Where no request was followed this far, any would find the cache as it is on average.
				s.miss[path][tier][class] = 1 - fate.Held[at.site]
				if reached := floats.Sum(served[at.position:]); reached > 0 {
					s.miss[path][tier][class] = 1 - served[at.position]/reached
				}
				s.pushed[path][tier][class] = ratio(fate.Pushed[path][at.position], floats.Sum(served))
			}
		}
	}
}
