package sim

import (
	"cmp"
	"maps"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
)

// traffic turns the ways that served requests took into the counts of routes, nodes and links.
type traffic struct {
	network *topology.Network
	routes  []result.RouteCounts
	nodes   []result.NodeCounts
	links   map[[2]int]*result.Link
}

func newTraffic(network *topology.Network) *traffic {
	return &traffic{network: network, nodes: make([]result.NodeCounts, len(network.Nodes)), links: map[[2]int]*result.Link{}}
}

// memberAt returns the index of the node at a position. The origin's follows the last node's.
func memberAt(network *topology.Network, route int, position int32) int {
	return network.MemberAt(route, int(position))
}

func (t *traffic) follow(route int, reached []int32, source int32, v volume) {
	for len(t.routes) <= route {
		t.routes = append(t.routes, result.NewRouteCounts(t.network, len(t.routes)))
	}
	count, bytes := float64(v.count), v.bytes()
	t.routes[route].Served[source] += count
	t.routes[route].Bytes[source] += bytes
	t.network.Carriers(route, reached, func(from, to int) {
		link := t.link(from, to)
		link.Requests, link.Bytes = link.Requests+count, link.Bytes+bytes
	})
	for i, position := range reached {
		member := memberAt(t.network, route, position)
		if member == len(t.nodes) {
			return
		}
		if !t.network.Looks(route, int(position)) {
			continue
		}
		node := &t.nodes[member]
		node.Lookups, node.LookupBytes = node.Lookups+count, node.LookupBytes+bytes
		if position == source {
			node.Hits, node.HitBytes = node.Hits+count, node.HitBytes+bytes
		} else if i == len(reached)-1 {
			node.Coalesced += count
			t.routes[route].Coalesced[position] += count
		}
	}
}

func (t *traffic) link(from, to int) *result.Link {
	ends := [2]int{from, to}
	link := t.links[ends]
	if link == nil {
		link = &result.Link{From: t.network.SiteOf(from), To: t.network.SiteOf(to)}
		t.links[ends] = link
	}
	return link
}

func (t *traffic) report(m *result.Measurement, courses *topology.Network, pushed [][]volume) {
	for course, volumes := range pushed {
		for position, v := range volumes {
			if v.count == 0 && courses.Detour(course) != nil {
				continue
			}
			link := t.link(courses.MemberAt(course, position), courses.MemberAt(course, position+1))
			link.Pushes += float64(v.count)
			link.PushBytes += v.bytes()
		}
	}
	m.Routes, m.Nodes = t.routes, t.nodes
	byEnds := func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) }
	for _, ends := range slices.SortedFunc(maps.Keys(t.links), byEnds) {
		m.Links = append(m.Links, *t.links[ends])
	}
}
