package sim

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// failover is the part of chaos that decides where requests go instead.
type failover struct {
	// Under topology.Skip, entries keeps Network.Entries for the routes that have needed it, and moved is
	// set once a client has used one.
	entries map[int][]topology.Entry
	moved   bool
	// Otherwise ways has each edge's once a fault has started, and outage counts the requests while any
	// severs the network.
	ways   []topology.Way
	outage *result.Outage
}

// steer finds the edges' ways under the faults that are active now.
func (c *chaos) steer() {
	if c.caches.network.Failover == topology.Skip {
		return
	}
	severing := slices.DeleteFunc(slices.Concat(c.outages, c.cuts), func(e *episode) bool { return !e.Severs() })
	var active []fault.Fault
	for _, e := range severing {
		active = append(active, e.Fault)
	}
	c.ways, c.outage = fault.Steer(c.caches.atlas.Courses, active), nil
	c.caches.openDetours()
	if len(severing) > 0 {
		c.outage = result.NewOutage(c.ways)
	}
	for _, e := range severing {
		e.outages = append(e.outages, c.outage)
	}
}

// leadsOut reports whether an edge has been steered onto a path that reaches the origin.
func (c *chaos) leadsOut(edge int) bool { return c.ways != nil && c.ways[edge].LeadsOut() }

// entry returns where an edge's clients hand in a request, if anywhere.
func (c *chaos) entry(edge int, object uint32) (entry topology.Entry, found bool) {
	atlas := c.caches.atlas
	if c.ways != nil {
		way := c.ways[edge]
		if way.Path != edge {
			c.noteReroute((*episode).Severs)
		}
		if way.Dark {
			return entry, false
		}
		return c.within(c.client, topology.Entry{Route: atlas.PathOf(way.Path)}, object)
	}
	if atlas.IsPlain() && c.connects(c.client, atlas.MemberAt(edge, 0)) {
		return topology.Entry{Route: edge}, true
	}
	try := func(to topology.Entry) bool {
		entry = to
		return c.admits(c.client, atlas.MemberAt(to.Route, to.Position))
	}
	if atlas.Enter(topology.Entry{Route: edge}, object, try) {
		return entry, true
	}
	if c.entries == nil {
		c.entries = map[int][]topology.Entry{}
	}
	if c.entries[edge] == nil {
		c.entries[edge] = atlas.Entries(edge)[1:]
	}
	found = slices.ContainsFunc(c.entries[edge], func(door topology.Entry) bool { return atlas.Enter(door, object, try) })
	c.moved = c.moved || found
	return entry, found
}

// nextHop returns the place to which a miss goes, if any is within reach.
func (c *chaos) nextHop(at topology.Entry, object uint32) (next topology.Entry, found bool) {
	atlas := c.caches.atlas
	from, next := atlas.MemberAt(at.Route, at.Position), topology.Entry{Route: at.Route, Position: at.Position + 1}
	switch {
	case atlas.IsPlain() && c.connects(from, atlas.MemberAt(next.Route, next.Position)):
		return next, true
	case c.ways != nil:
		return c.within(from, next, object)
	}
	holds := func(node int) bool { return c.caches.nodes[node].Holds(object) && c.connects(from, node) }
	found = atlas.Onward(at, object, holds, func(place topology.Entry) bool {
		next = place
		to := atlas.MemberAt(place.Route, place.Position)
		// A request that was on its way when its node went down carries on, as its sender's retry would.
		return c.admits(from, to) || c.down[from] && !c.down[to]
	})
	return next, found
}

// within finds a server at one position, for a request that has been steered and may skip no site.
func (c *chaos) within(from int, at topology.Entry, object uint32) (place topology.Entry, found bool) {
	tried := 0
	found = c.caches.atlas.Reach(at, object, func(to topology.Entry) bool {
		place, tried = to, tried+1
		return c.connects(from, c.caches.atlas.MemberAt(to.Route, to.Position))
	})
	if found && tried > 1 {
		c.noteReroute((*episode).Severs)
	}
	return place, found
}

// admits reports whether a request gets from one member to another, and notes it if it goes round.
func (c *chaos) admits(from, to int) bool {
	if c.connects(from, to) {
		return true
	}
	if to != c.origin {
		c.noteReroute(func(e *episode) bool { return e.joins(from, to) || len(e.Peers) == 0 && e.targets[to] })
	}
	return false
}

// noteReroute records that a request goes round some of the active faults now.
func (c *chaos) noteReroute(goesRound func(*episode) bool) {
	for _, active := range [...][]*episode{c.outages, c.cuts} {
		for _, e := range active {
			if e.reroute == nil && goesRound(e) {
				e.reroute = new(c.now)
			}
		}
	}
}
