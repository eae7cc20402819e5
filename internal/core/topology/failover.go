package topology

import (
	"cmp"
	"slices"
)

// Failover says what becomes of the requests that need a dead node or a cut link.
type Failover string

// The rules. Under Skip each hop finds its own way round, and under the others Steer decides.
const (
	// Skip sends them on to the next hop that answers, and a dead edge's clients to a sibling,
	// as if every node had a link to every other.
	Skip Failover = ""
	// NoFailover lets them fail.
	NoFailover Failover = "none"
	// Reroute sends them along the shortest path that is left.
	Reroute Failover = "reroute"
)

// Entry is a place where a client can hand in a request.
type Entry struct {
	Route    int
	Position int
}

// maxSiblings bounds how many other edges a client tries before it goes up its own route.
const maxSiblings = 3

// Entries lists where a route's clients send their requests under Skip, in order of preference: their own
// edge, the nearest sibling edges, the rest of their own route, and last the origin.
func (n *Network) Entries(route int) []Entry {
	entries := []Entry{{Route: route}}
	for _, sibling := range n.siblings(route) {
		entries = append(entries, Entry{Route: sibling})
	}
	for position := range n.Routes[route].Hops {
		entries = append(entries, Entry{Route: route, Position: position + 1})
	}
	return entries
}

// siblings ranks the other edges by how soon their routes meet this one, then cyclically.
func (n *Network) siblings(route int) []int {
	type candidate struct{ route, distance int }
	own := n.Routes[route].Hops
	var candidates []candidate
	for step := 1; step < len(n.Routes); step++ {
		other := (route + step) % len(n.Routes)
		if hops := n.Routes[other].Hops; hops[0].Layer == own[0].Layer {
			candidates = append(candidates, candidate{other, meetingDistance(own, hops)})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
	var siblings []int
	for _, c := range candidates[:min(len(candidates), maxSiblings)] {
		siblings = append(siblings, c.route)
	}
	return siblings
}

// meetingDistance counts the links between two edges, going round the first of them.
func meetingDistance(own, other []Hop) int {
	for i := 1; i < len(own); i++ {
		for j, hop := range other {
			if hop.Node == own[i].Node {
				return i + j
			}
		}
	}
	return len(own) + len(other)
}
