package node

import (
	"cmp"
	"fmt"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// routes is the node's view of one deployment. It is the only source of next hops.
type routes struct {
	atlas *topology.Atlas
	links *link.Links
	// crossings is indexed by path, and nil for one that does not come by here. byCourse has each course's first.
	crossings []*crossing
	byCourse  map[int32]*crossing
	// outside is for a request that names no route: the crossing nearest to the clients, of the paths
	// in use if any comes by. Such a request is refused at an edge that is dark.
	outside *crossing
	dark    bool
	// deadEnd explains a miss that has nowhere to go.
	deadEnd     string
	coalesce    bool
	mostFetches int32
}

// crossing is the node's place on one path.
type crossing struct {
	routes          *routes
	route, position int32
	// view is the route that the state machine takes it for.
	view int32
	// member is the node's index in the network.
	member uint32
	// columns gives the matrix column of each position of the route.
	columns []uint8
	// upstream has the hop to each later position, the origin last.
	upstream []link.Hop
	// tail numbers the way from here to the origin. Routes that go the same way share it.
	tail int
	// passes, seesReply and merges are the atlas's word on what the node does here.
	passes, seesReply, merges bool
}

func routesOf(m *member.Member, deployment *wire.Deployment, routing wire.Routing) *routes {
	atlas := topology.NewAtlas(deployment.Network.WithDetours(routing.Detours))
	self, _ := atlas.Index(m.Name)
	r := &routes{
		atlas:       atlas,
		links:       m.Links,
		crossings:   make([]*crossing, atlas.Paths()),
		byCourse:    map[int32]*crossing{},
		deadEnd:     "no way leads to the origin",
		coalesce:    deployment.Cache.Policy.Coalesce,
		mostFetches: int32(max(16, min(wire.MaxInFlight, wire.FetchBudget/(deployment.MeanSize+1)))),
	}
	if atlas.MayHaveOtherPaths() && !atlas.Reroutes() && atlas.Lookup == topology.OnPath {
		r.deadEnd += " on this route, and routes are fixed unless topology.failover is reroute"
	}
	tails := map[string]int{}
	for path := range r.crossings {
		for position, hop := range atlas.Path(path).Hops {
			if hop.Node == self && (position == 0 || !hop.Passes) {
				r.cross(path, position, tails)
			}
		}
	}
	r.findOutside(self, routing.Ways)
	return r
}

// cross adds a crossing. tails numbers the ways on so far.
func (r *routes) cross(path, position int, tails map[string]int) {
	atlas, course := r.atlas, r.atlas.CourseOf(path)
	c := &crossing{
		routes: r, route: int32(path), position: int32(position), view: atlas.View(path, position), member: uint32(atlas.MemberAt(path, position)),
		passes: !atlas.Looks(path, position), seesReply: atlas.SeesReply(path, position), merges: atlas.Merges(path, position),
	}
	for at := range len(atlas.Path(path).Hops) + 1 {
		c.columns = append(c.columns, uint8(atlas.Column(path, at)))
		if at > position {
			c.upstream = append(c.upstream, r.links.Hop(atlas.Network, path, position, at))
		}
	}
	var way []byte
	for _, next := range atlas.Courses.Path(course).Hops[position:] {
		way = fmt.Append(way, next.Node, " ")
	}
	if _, known := tails[string(way)]; !known {
		tails[string(way)] = len(tails)
	}
	c.tail = tails[string(way)]
	r.crossings[path], r.byCourse[int32(course)] = c, cmp.Or(r.byCourse[int32(course)], c)
}

func (r *routes) findOutside(self int, ways []topology.Way) {
	var inUse, own []*crossing
	for edge, way := range ways {
		if !way.Dark {
			inUse = append(inUse, r.byCourse[int32(way.Path)])
		} else if r.atlas.SiteAt(edge, 0) == r.atlas.SiteOf(self) {
			r.dark = true
		}
	}
	for edge := range r.atlas.Routes {
		own = append(own, r.byCourse[int32(edge)])
	}
	r.outside = cmp.Or(lowest(inUse), lowest(own))
	if r.atlas.Lookup.Hashes() || r.outside == nil && r.atlas.Lookup == topology.Nearest {
		r.outside = lowest(r.crossings[len(own):])
	}
}

// entrance is outside, but at an edge that hashes it is where the edge's own clients would come in.
func (r *routes) entrance(object uint32) *crossing {
	c := r.outside
	if r.atlas.Lookup.Hashes() && c.position == 0 {
		r.atlas.Enter(topology.Entry{Route: r.atlas.EdgeOf(int(c.route))}, object, func(at topology.Entry) bool {
			c = r.crossings[at.Route]
			return true
		})
	}
	return c
}

func (c *crossing) place() topology.Entry {
	return topology.Entry{Route: int(c.route), Position: int(c.position)}
}

// hop is the way to a place that the atlas offers. Its path has this node at the same position.
func (c *crossing) hop(to topology.Entry) link.Hop {
	if to.Position == int(c.position) {
		return c.routes.links.Hop(c.routes.atlas.Network, to.Route, to.Position, to.Position)
	}
	return c.routes.crossings[to.Route].upstream[to.Position-int(c.position)-1]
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
