package node

import (
	"cmp"
	"fmt"

	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// routes is the node's view of one deployment. It is the only source of next hops.
type routes struct {
	// crossings is indexed by path, and nil for one that does not come by here.
	crossings []*crossing
	// outside is for a request that names no route: the crossing nearest to the clients, of the paths
	// in use if any comes by. Such a request is refused at an edge that is dark.
	outside *crossing
	dark    bool
	// deadEnd explains a miss that has nowhere to go.
	deadEnd     string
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

func routesOf(m *member.Member, deployment *wire.Deployment, routing wire.Routing) *routes {
	network := deployment.Network.WithDetours(routing.Detours)
	self, _ := network.Index(m.Name)
	r := &routes{
		crossings:   make([]*crossing, network.Paths()),
		deadEnd:     "no way leads to the origin",
		coalesce:    deployment.Cache.Policy.Coalesce,
		mostFetches: int32(max(16, min(wire.MaxInFlight, wire.FetchBudget/(deployment.MeanSize+1)))),
	}
	if network.MayHaveOtherPaths() && !network.Reroutes() {
		r.deadEnd += " on this route, and routes are fixed unless topology.failover is reroute"
	}
	tails := map[string]int{}
	for route := range r.crossings {
		path := network.Path(route)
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
		}
	}
	var inUse []*crossing
	for edge, way := range routing.Ways {
		if !way.Dark {
			inUse = append(inUse, r.crossings[way.Path])
		} else if network.NameAt(edge, 0) == m.Name {
			r.dark = true
		}
	}
	r.outside = cmp.Or(lowest(inUse), lowest(r.crossings[:len(network.Routes)]))
	return r
}

// lowest returns the first of some crossings that is nearest to the clients. Any of them may be nil.
func lowest(crossings []*crossing) (found *crossing) {
	for _, c := range crossings {
		if c != nil && (found == nil || c.position < found.position) {
			found = c
		}
	}
	return found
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
