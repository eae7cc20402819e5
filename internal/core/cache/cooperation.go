package cache

import (
	"errors"
	"fmt"
	"math"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// Holds reports whether the node has an object, without taking that for a request.
func (n *Node) Holds(object uint32) bool { return n.content().find(object) != 0 }

// checkPaths refuses a cache's policy that cannot work in a group, or under the network's lookup.
func (p *Policy) checkPaths(network *topology.Network) error {
	rule, lookup := p.rule(), network.Lookup
	with := "shards"
	if lookup != topology.OnPath {
		with = "the lookup " + string(lookup)
	}
	switch {
	case p.Server != nil && lookup != topology.OnPath:
		return fmt.Errorf("%s fetches over one fixed way, and cannot work with %s: leave out server", p.Server, with)
	case p.kind().needs.Foresight:
		return fmt.Errorf("the eviction %s has to know which requests get to a cache, and cannot with %s: use another eviction", p.Eviction, with)
	case rule.pins || rule.partitions:
		return fmt.Errorf("the placement %s plans each cache for the routes that cross it, and cannot with %s: use another placement", p.Placement, with)
	case lookup.Hashes() && rule.chooses != nil:
		return fmt.Errorf("under %s an object's owner stores it, so the placement %s has nothing to decide: leave it out", with, spelt(p.Placement))
	case lookup == topology.Nearest && rule.moves != nowhere:
		return fmt.Errorf("the placement %s moves objects along a route, which %s leaves: use one that copies, such as lce or lcd", p.Placement, with)
	case p.Coalesce && lookup != topology.OnPath && lookup != topology.Hash:
		return errors.New("coalesce needs misses that go the same way there and back: use it with the lookup path or hash")
	}
	return nil
}

// localViews divides a cache into its owner's part and its local one.
func localViews(capacity int64, share float64) []RouteView {
	local := int64(math.Round(share * float64(capacity)))
	return []RouteView{
		{Route: topology.OwnersPart, Room: capacity - local, NextBelow: -1},
		{Route: topology.LocalPart, Room: local, NextBelow: -1},
	}
}

// roomAt is the room that an object is sure to find at a hop, whichever shard it goes to.
func (p *planner) roomAt(hop topology.Hop) int64 {
	if hop.Passes {
		return 0
	}
	room := int64(math.MaxInt64)
	first, end := p.network.Shards(hop.Node)
	for _, shard := range p.network.Nodes[first:end] {
		room = min(room, shard.Capacity.Amount)
	}
	return room
}

// siteObjects is how many objects a node's site holds, where each of its servers has some room.
func (p *planner) siteObjects(node int, room int64) float64 {
	first, end := p.network.Shards(node)
	return float64(end-first) * p.inObjects(node, room)
}

// shareVisits gives every shard the visits of its group's first, which the routes name.
func (p *planner) shareVisits(visits [][]visit) {
	for first, end := range p.network.Groups {
		for _, v := range visits[first] {
			p.rooms[v.route][v.position] = p.roomAt(topology.Hop{Node: first})
		}
		for shard := first; shard < end; shard++ {
			visits[shard] = visits[first]
		}
	}
}

// FollowCourse tells a node of a course past the routes, if it is a cache on that. Objects have meanSize, as for Plan.
func (p *Placer) FollowCourse(atlas *topology.Atlas, course, node int, meanSize float64) {
	if atlas.Lookup.Hashes() { // whose two views are in the configuration
		return
	}
	first, _ := atlas.Shards(node)
	for position, hop := range atlas.Courses.Path(course).Hops {
		if hop.Node == first && !hop.Passes {
			p.Follow(atlas.Courses, course, position, meanSize)
		}
	}
}
