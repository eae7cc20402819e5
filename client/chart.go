package client

import (
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// chart says where each edge's requests go, for as long as the controller sends no other.
type chart struct {
	wire.Routing
	// deployed is the network without detours, and atlas has the routing's.
	deployed *topology.Network
	atlas    *topology.Atlas
	// doors lists, for each edge, where its clients go in order of preference. A dark edge has none.
	doors [][]topology.Entry
	// hops is by path and position.
	hops [][]link.Hop
}

func newChart(network *topology.Network, routing wire.Routing, links *link.Links) *chart {
	c := &chart{Routing: routing, deployed: network, atlas: topology.NewAtlas(network.WithDetours(routing.Detours))}
	for edge := range network.Routes {
		c.doors = append(c.doors, c.entries(edge))
	}
	c.hops = make([][]link.Hop, c.atlas.Paths())
	for path := range c.hops {
		for position := range len(c.atlas.Path(path).Hops) + 1 {
			c.hops[path] = append(c.hops[path], links.Hop(c.atlas.Network, path, 0, position))
		}
	}
	return c
}

func (c *chart) entries(edge int) []topology.Entry {
	switch {
	case c.Ways == nil:
		return c.deployed.Entries(edge)
	case c.Ways[edge].Dark:
		return nil
	}
	return []topology.Entry{{Route: c.Ways[edge].Path}}
}

// leadsOut reports whether an edge has been steered onto a path that should reach the origin.
func (c *chart) leadsOut(edge int32) bool { return c.Ways != nil && c.Ways[edge].LeadsOut() }
