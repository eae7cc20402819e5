package model

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/engine/model/timers"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// Under shards or a lookup that hashes, a request's way depends on its object. The hash is fixed, so
// the atlas gives any object's itinerary, and each class is followed along one.

// addEveryCache lays out a network in which no two caches are alike, since each owns other objects.
// A path's tiers are all the caches that its requests may meet.
func (l *layout) addEveryCache(demandOf []int) {
	network := l.e.Network
	l.atlas = topology.NewAtlas(network)
	var owners []tier
	for node, n := range network.Nodes {
		l.siteOf = append(l.siteOf, none)
		if n.Capacity.Amount == 0 {
			continue
		}
		l.siteOf[node] = len(l.sites)
		l.sites = append(l.sites, site{node: node, count: 1, name: n.Name, capacity: n.Capacity, policy: l.e.Policies[node]})
		part := 1.0
		if network.Local > 0 {
			part = min(network.Local, 1-network.Local)
		}
		owners = append(owners, tier{site: l.siteOf[node], allotted: part * float64(n.Capacity.Amount)})
	}
	for route, own := range network.Routes {
		p := path{route: route, count: 1, share: l.share(route), demand: demandOf[route], arrivals: arrivalsOf(l.e, route), tiers: owners}
		if !network.Lookup.Hashes() {
			p.tiers = nil
			for _, position := range l.caches(route) {
				first, end := network.Shards(own.Hops[position].Node)
				p.tiers = append(p.tiers, owners[l.siteOf[first]:][:end-first]...)
			}
		}
		l.paths, l.pathOf = append(l.paths, p), append(l.pathOf, route)
	}
}

// reroutedByObject is reroute for such a network. Each object finds its own way round the faults.
func (o outage) reroutedByObject(healthy *layout) (r routing, reason string) {
	r = healthy.routing
	r.healthy, r.faults = healthy, o
	if r.e.Network.Failover == topology.Skip {
		return r, ""
	}
	for edge, way := range fault.Steer(r.e.Network.WithDetours(nil), o) {
		if way.Path != edge || !way.LeadsOut() {
			return r, "where there are shards, a site that is out of reach is modelled only under failover: skip"
		}
	}
	return r, ""
}

// itinerary asks the atlas, as every member of a lab does. It is nil if some request has no way to the origin.
func (l *layout) itinerary(object uint32) timers.Itinerary {
	a := l.atlas
	itinerary := make(timers.Itinerary, len(l.paths))
	for edge := range itinerary {
		var at topology.Entry
		from := fault.Client
		try := func(to topology.Entry) bool {
			at = to
			return fault.Connects(l.faults, from, a.NameAt(to.Route, to.Position))
		}
		enters := func(door topology.Entry) bool { return a.Enter(door, object, try) }
		found := enters(topology.Entry{Route: edge}) || slices.ContainsFunc(a.Entries(edge)[1:], enters)
		for from != topology.Origin {
			if !found {
				return nil
			}
			// An edge that stands in for a dead owner keeps the object only in its owner's part.
			stops := slices.DeleteFunc(itinerary[edge], func(s timers.Stop) bool { return s.Position == at.Position })
			itinerary[edge], from = append(stops, l.stopAt(at)), a.NameAt(at.Route, at.Position)
			found = from != topology.Origin && a.Onward(at, object, nil, try)
		}
	}
	return itinerary
}

func (l *layout) stopAt(at topology.Entry) timers.Stop {
	a, path, position := l.atlas, at.Route, at.Position
	member := a.MemberAt(path, position)
	return timers.Stop{
		Path: path, Position: position, Member: member, Column: a.Column(path, position), View: a.View(path, position),
		Looks: a.Looks(path, position), Sees: member < len(a.Nodes) && a.SeesReply(path, position),
	}
}

// planItineraries gives one to each class.
func (s *state) planItineraries() error {
	known := map[uint32]int{}
	for _, object := range s.guides() {
		if _, found := known[object]; !found {
			itinerary := s.itinerary(object)
			if itinerary == nil {
				return &NotApplicable{Reason: noOrigin}
			}
			known[object], s.itineraries = len(s.itineraries), append(s.itineraries, itinerary)
		}
		s.itineraryOf = append(s.itineraryOf, known[object])
	}
	return nil
}
