package topology

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
)

// Attachment is a link from a node of a map to an origin.
type Attachment struct {
	Node      int           `json:"node"`
	Delay     time.Duration `json:"delay_ns,omitempty"`
	Bandwidth int64         `json:"bandwidth_bps,omitempty"`
}

// Routing says how to turn a map into a network.
type Routing struct {
	Origins []Attachment
	// Clients lists the nodes that requests enter at.
	Clients []int
	// ByHops takes the fewest hops instead of the least delay.
	ByHops bool
	// Spares keeps what detours and lookups need: the nodes on no route, and the links to the origins.
	Spares bool
	// Cooperates says that they are kept for a lookup.
	Cooperates bool
}

// cost is a whole number, so that sums are exact and ties real. Delay counts first, then hops.
func (r Routing) cost(delay time.Duration) float64 {
	if r.ByHops {
		return 1
	}
	return float64(delay.Microseconds()*(MaxMapNodes+1) + 1)
}

// graph builds the map for gonum. All origins are one more node, so the way to it is the way to the nearest.
func (m *Map) graph(routing Routing) (g *simple.WeightedUndirectedGraph, origin simple.Node) {
	g, origin = simple.NewWeightedUndirectedGraph(0, math.Inf(1)), simple.Node(len(m.Nodes))
	for i := range len(m.Nodes) + 1 {
		g.AddNode(simple.Node(i))
	}
	for _, link := range m.Links {
		g.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(link.A), T: simple.Node(link.B), W: routing.cost(link.Delay)})
	}
	for _, attachment := range routing.Origins {
		g.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(attachment.Node), T: origin, W: routing.cost(attachment.Delay)})
	}
	return g, origin
}

// parts lists the connected parts by their first node, each in the map's order.
func (m *Map) parts(origins []Attachment) [][]int {
	g, origin := m.graph(Routing{Origins: origins})
	var parts [][]int
	for _, component := range topo.ConnectedComponents(g) {
		var part []int
		for _, node := range component {
			if node.ID() != origin.ID() {
				part = append(part, int(node.ID()))
			}
		}
		slices.Sort(part)
		if part != nil {
			parts = append(parts, part)
		}
	}
	slices.SortFunc(parts, slices.Compare)
	return parts
}

func (m *Map) neighbours() [][]int {
	neighbours := make([][]int, len(m.Nodes))
	for _, link := range m.Links {
		neighbours[link.A] = append(neighbours[link.A], link.B)
		neighbours[link.B] = append(neighbours[link.B], link.A)
	}
	return neighbours
}

// Hub is the node with the most links in the largest connected part. Ties go to the first.
func (m *Map) Hub() int {
	neighbours := m.neighbours()
	largest := slices.MaxFunc(m.parts(nil), func(a, b []int) int { return len(a) - len(b) })
	return slices.MaxFunc(largest, func(a, b int) int { return len(neighbours[a]) - len(neighbours[b]) })
}

// Reachable lists the nodes that have a way to an origin, of which there must be at least one.
func (m *Map) Reachable(origins []Attachment) []int {
	parts := m.parts(origins)
	return parts[slices.IndexFunc(parts, func(part []int) bool { return slices.Contains(part, origins[0].Node) })]
}

// Leaves lists the reachable nodes that have one link, counting any to an origin.
func (m *Map) Leaves(origins []Attachment) []int {
	degrees := degrees(m.neighbours(), origins)
	return slices.DeleteFunc(m.Reachable(origins), func(node int) bool { return degrees[node] != 1 })
}

// IsTree reports whether each reachable node has just one way to an origin.
func (m *Map) IsTree(origins []Attachment) bool {
	reachable, ends := m.Reachable(origins), len(origins)
	degrees := degrees(m.neighbours(), origins)
	for _, node := range reachable {
		ends += degrees[node]
	}
	return ends == 2*len(reachable)
}

func degrees(neighbours [][]int, origins []Attachment) []int {
	degrees := make([]int, len(neighbours))
	for node := range neighbours {
		degrees[node] = len(neighbours[node])
	}
	for _, attachment := range origins {
		degrees[attachment.Node]++
	}
	return degrees
}

// step is a node's next hop and the link to it. The node is toOrigin, or noWay.
type step struct {
	node      int
	delay     time.Duration
	bandwidth int64
}

const toOrigin, noWay = -1, -2

// steps finds each node's next hop. Gonum breaks ties at random, so only its distances are used:
// among equal ways, a node takes its own origin, then the neighbour that the map lists first.
func (m *Map) steps(routing Routing) []step {
	g, origin := m.graph(routing)
	shortest := path.DijkstraFrom(origin, g)
	steps := make([]step, len(m.Nodes))
	best := make([]float64, len(m.Nodes))
	for i := range steps {
		steps[i].node, best[i] = noWay, math.Inf(1)
	}
	offer := func(from int, next step, remaining float64) {
		total := remaining + routing.cost(next.delay)
		if total < best[from] || total == best[from] && next.node < steps[from].node {
			steps[from], best[from] = next, total
		}
	}
	for _, attachment := range routing.Origins {
		offer(attachment.Node, step{toOrigin, attachment.Delay, attachment.Bandwidth}, 0)
	}
	for _, link := range m.Links {
		offer(link.A, step{link.B, link.Delay, link.Bandwidth}, shortest.WeightTo(int64(link.B)))
		offer(link.B, step{link.A, link.Delay, link.Bandwidth}, shortest.WeightTo(int64(link.A)))
	}
	return steps
}

// follow lists the hops from a node to the origin. It is nil if there is no way of at most so many.
func follow(steps []step, from, most int) (hops []Hop) {
	for node := from; node != toOrigin; node = steps[node].node {
		if steps[node].node == noWay || len(hops) == most {
			return nil
		}
		hops = append(hops, Hop{Node: node, Delay: steps[node].delay, Bandwidth: steps[node].bandwidth})
	}
	return hops
}

// Route sends each client node of a tidy map along the shortest path to the nearest origin. Nodes
// that no route crosses are named in the notes, and left out unless they are spares. Every node counts
// as a cache until NumberLayers is called.
func (m *Map) Route(routing Routing) (*Network, []string, error) {
	network := &Network{Kind: KindGraph, Nodes: slices.Clone(m.Nodes), Links: slices.Clone(m.Links)}
	steps := m.steps(routing)
	for _, client := range routing.Clients {
		if steps[client].node == noWay {
			return nil, nil, fmt.Errorf("%q has no way to an origin: link it to the rest, or attach an origin to its part", m.Nodes[client].Name)
		}
		hops := follow(steps, client, MaxHops)
		if hops == nil {
			return nil, nil, fmt.Errorf("the route from %q passes the limit of %d hops: attach an origin nearer to it", m.Nodes[client].Name, MaxHops)
		}
		network.Routes = append(network.Routes, Route{Hops: hops})
	}
	network.rankGraph(m.neighbours(), routing.Origins)

	var cutOff, idle []string
	kept := network.routed()
	for node, routed := range kept {
		switch name := fmt.Sprintf("%q", m.Nodes[node].Name); {
		case routed:
		case steps[node].node == noWay:
			cutOff = append(cutOff, name)
		default:
			idle, kept[node] = append(idle, name), routing.Spares
		}
	}
	fate := "left out, as no request would meet them"
	if routing.Spares {
		network.Origins, network.ByHops, fate = slices.Clone(routing.Origins), routing.ByHops, "kept for detours, and empty until one crosses them"
	}
	if routing.Cooperates {
		fate = "kept, for the lookups that leave the routes"
	}
	network.keepOnly(kept)
	network.NumberLayers(func(int) bool { return true })
	notes := append(defect("nodes in disconnected parts", "left out, as they reach no origin", cutOff),
		defect("nodes on no route", fate, idle)...)
	if len(m.Nodes) > maxExactlyRanked {
		notes = append(notes, fmt.Sprintf("more than %d nodes: betweenness, for spread and cl4m, is estimated from a sample of them", maxExactlyRanked))
	}
	return network, notes, nil
}
