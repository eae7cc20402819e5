package client

import (
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// chart says where each edge's requests go, for as long as the controller sends no other.
type chart struct {
	wire.Routing
	// network has the routing's detours.
	network *topology.Network
	// doors lists, for each edge, where its clients go in order of preference. A dark edge has none.
	doors [][]door
}

type door struct {
	route int32
	// origin is the origin's position on the route.
	origin int32
	link.Hop
}

func newChart(network *topology.Network, routing wire.Routing, links *link.Links) *chart {
	c := &chart{Routing: routing, network: network.WithDetours(routing.Detours), doors: make([][]door, len(network.Routes))}
	for edge := range c.doors {
		for _, entry := range c.entries(edge) {
			c.doors[edge] = append(c.doors[edge], door{
				route:  int32(entry.Route),
				origin: int32(len(c.network.Path(entry.Route).Hops)),
				Hop:    links.Hop(c.network, entry.Route, 0, entry.Position),
			})
		}
	}
	return c
}

func (c *chart) entries(edge int) []topology.Entry {
	switch {
	case c.Ways == nil:
		return c.network.Entries(edge)
	case c.Ways[edge].Dark:
		return nil
	}
	return []topology.Entry{{Route: c.Ways[edge].Path}}
}

// leadsOut reports whether an edge has been steered onto a path that should reach the origin.
func (c *chart) leadsOut(edge int32) bool { return c.Ways != nil && c.Ways[edge].LeadsOut() }
