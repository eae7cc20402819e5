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
	c.ways, c.outage = fault.Steer(c.caches.network, active), nil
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

// entry returns where an edge's clients hand in their requests, if anywhere.
func (c *chaos) entry(edge int) (topology.Entry, bool) {
	network := c.caches.network
	if c.ways != nil {
		way := c.ways[edge]
		if way.Path != edge {
			c.noteReroute(func(e *episode) bool { return e.Severs() })
		}
		return topology.Entry{Route: way.Path}, !way.Dark
	}
	if c.connects(c.client, memberAt(network, edge, 0)) {
		return topology.Entry{Route: edge}, true
	}
	if c.entries == nil {
		c.entries = map[int][]topology.Entry{}
	}
	if c.entries[edge] == nil {
		c.entries[edge] = network.Entries(edge)
	}
	for _, entry := range c.entries[edge] {
		if c.admits(c.client, memberAt(network, entry.Route, int32(entry.Position))) {
			c.moved = true
			return entry, true
		}
	}
	return topology.Entry{}, false
}

// nextHop returns the position to which a miss goes, if any is within reach.
func (c *chaos) nextHop(path int, position int32) (int32, bool) {
	network := c.caches.network
	from := memberAt(network, path, position)
	if c.ways != nil {
		return position + 1, c.connects(from, memberAt(network, path, position+1))
	}
	for next := position + 1; int(next) <= len(network.Routes[path].Hops); next++ {
		// A request that was on its way when its node went down carries on, as its sender's retry would.
		if to := memberAt(network, path, next); c.admits(from, to) || c.down[from] && !c.down[to] {
			return next, true
		}
	}
	return 0, false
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
