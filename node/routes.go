package node

import (
	"fmt"

	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// routes is the node's view of one deployment. It is the only source of next hops.
type routes struct {
	// crossings is indexed by route, and nil for a route that does not come by here.
	crossings []*crossing
	// outside is for a request that names no route: the crossing nearest to the clients.
	outside     *crossing
	coalesce    bool
	mostFetches int32
}

// crossing is the node's place on one route.
type crossing struct {
	route, position int32
	// member is the node's index in the network.
	member uint32
	// columns gives the matrix column of each position of the route.
	columns []uint8
	// upstream lists the hops to try, the origin last.
	upstream []link.Hop
	// tail numbers the way from here to the origin. Routes that go the same way share it.
	tail int
}

func routesOf(m *member.Member, deployment *wire.Deployment) *routes {
	network := deployment.Network
	self, _ := network.Index(m.Name)
	r := &routes{
		crossings:   make([]*crossing, len(network.Routes)),
		coalesce:    deployment.Cache.Policy.Coalesce,
		mostFetches: int32(max(16, min(wire.MaxInFlight, wire.FetchBudget/(deployment.MeanSize+1)))),
	}
	tails := map[string]int{}
	for route, path := range network.Routes {
		for position, hop := range path.Hops {
			if hop.Node != self {
				continue
			}
			c := &crossing{route: int32(route), position: int32(position), member: uint32(self)}
			for at := range len(path.Hops) + 1 {
				c.columns = append(c.columns, uint8(network.Column(route, at)))
				if at > position {
					c.upstream = append(c.upstream, m.Links.Hop(network, route, position, at))
				}
			}
			var way []byte
			for _, next := range path.Hops[position:] {
				way = fmt.Append(way, next.Node, " ")
			}
			if _, known := tails[string(way)]; !known {
				tails[string(way)] = len(tails)
			}
			c.tail = tails[string(way)]
			r.crossings[route] = c
			if r.outside == nil || position < int(r.outside.position) {
				r.outside = c
			}
		}
	}
	return r
}

// crossing returns nil unless the controller put this node where the tag says.
func (r *routes) crossing(tag wire.Tag) *crossing {
	if r == nil || int(tag.Route) >= len(r.crossings) {
		return nil
	}
	if c := r.crossings[tag.Route]; c != nil && c.position == tag.Position {
		return c
	}
	return nil
}
