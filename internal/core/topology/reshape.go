package topology

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// WithClients attaches the clients of a fresh Tree or Ring to these nodes and no others. A route
// that starts at an inner node keeps the tree's layer numbers. Nodes on no route are left out.
func (n *Network) WithClients(nodes []int) *Network {
	onward := make([][]Hop, len(n.Nodes))
	for _, route := range n.Routes {
		for position, hop := range route.Hops {
			if position == 0 || n.Kind != KindRing {
				onward[hop.Node] = route.Hops[position:]
			}
		}
	}
	n.Routes = nil
	for _, node := range nodes {
		n.Routes = append(n.Routes, Route{Hops: slices.Clone(onward[node])})
	}
	n.keepOnly(n.routed())
	if n.Kind == KindRing {
		n.NumberLayers(func(int) bool { return true })
	} else {
		n.rankTree()
	}
	return n
}

// routed marks the nodes that a route crosses.
func (n *Network) routed() []bool {
	routed := make([]bool, len(n.Nodes))
	for _, route := range n.Routes {
		for _, hop := range route.Hops {
			routed[hop.Node] = true
		}
	}
	return routed
}

// keepOnly removes the nodes that are not marked, and their links.
func (n *Network) keepOnly(marked []bool) {
	var kept []Node
	renumbered := make([]int, len(n.Nodes))
	for i, node := range n.Nodes {
		renumbered[i] = len(kept)
		if marked[i] {
			kept = append(kept, node)
		}
	}
	n.Nodes = kept
	n.Links = slices.DeleteFunc(n.Links, func(link Link) bool { return !marked[link.A] || !marked[link.B] })
	n.renumber(renumbered)
}

// renumber gives the routes and links each node's new index.
func (n *Network) renumber(renumbered []int) {
	for _, route := range n.Routes {
		for i, hop := range route.Hops {
			route.Hops[i].Node = renumbered[hop.Node]
		}
	}
	for i, link := range n.Links {
		n.Links[i].A, n.Links[i].B = renumbered[link.A], renumbered[link.B]
	}
	for i, attachment := range n.Origins {
		n.Origins[i].Node = renumbered[attachment.Node]
	}
}

// NumberLayers makes layer j the j-th cache of each route. A plain router takes the layer of the
// next cache on the route, or else of the last one, and at least 1.
func (n *Network) NumberLayers(isCache func(node int) bool) {
	n.Layers = 1
	for i := range n.Nodes {
		n.Nodes[i].Layer = math.MaxInt
	}
	for _, route := range n.Routes {
		n.Layers = max(n.Layers, numberHops(route.Hops, isCache))
		for _, hop := range route.Hops {
			n.Nodes[hop.Node].Layer = min(n.Nodes[hop.Node].Layer, hop.Layer)
		}
	}
	n.numberSpares(isCache)
}

// numberHops sets the layers of one path, and counts its caches.
func numberHops(hops []Hop, isCache func(node int) bool) (caches int) {
	for i, hop := range hops {
		hops[i].Layer = caches + 1
		if isCache(hop.Node) {
			caches++
		}
	}
	for i, hop := range hops {
		hops[i].Layer = min(hop.Layer, max(caches, 1))
	}
	return caches
}

// numberSpares gives each node on no route the lowest layer at which a detour from a neighbour could meet it.
func (n *Network) numberSpares(isCache func(node int) bool) {
	routed := n.routed()
	for i := range n.Nodes {
		n.Nodes[i].Layer = min(n.Nodes[i].Layer, n.Layers)
	}
	for lowered := slices.Contains(routed, false); lowered; {
		lowered = false
		for _, link := range n.Links {
			for _, ends := range [][2]int{{link.A, link.B}, {link.B, link.A}} {
				layer, spare := n.Nodes[ends[0]].Layer, &n.Nodes[ends[1]]
				if isCache(ends[0]) {
					layer++
				}
				if !routed[ends[1]] && layer < spare.Layer {
					spare.Layer, lowered = layer, true
				}
			}
		}
	}
}

// SharedByLayers finds a node that different routes meet at different layers, as in any ring.
func (n *Network) SharedByLayers(isCache func(node int) bool) (node int, found bool) {
	for _, route := range n.Routes {
		for _, hop := range route.Hops {
			if isCache(hop.Node) && hop.Layer != n.Nodes[hop.Node].Layer {
				return hop.Node, true
			}
		}
	}
	return 0, false
}

// Spread names a rule that divides a total capacity among caches.
type Spread string

// The rules: alike for all, or in proportion to a figure of the Node.
const (
	Evenly        Spread = "even"
	ByDegree      Spread = "degree"
	ByBetweenness Spread = "betweenness"
)

func (s Spread) weight(node Node) float64 {
	switch s {
	case ByDegree:
		return float64(node.Degree)
	case ByBetweenness:
		return node.Betweenness
	}
	return 1
}

// SpreadCapacity divides a total among some nodes. The shares add up to it exactly:
// what rounding down leaves over goes to the largest remainders.
func (n *Network) SpreadCapacity(total Capacity, rule Spread, caches []int) error {
	sum := 0.0
	for _, node := range caches {
		sum += rule.weight(n.Nodes[node])
	}
	if sum == 0 {
		return errors.New("no cache is left to take a share of it")
	}
	left := total.Amount
	remainders := make([]float64, len(n.Nodes))
	for _, node := range caches {
		whole, remainder := math.Modf(float64(total.Amount) * rule.weight(n.Nodes[node]) / sum)
		amount := min(int64(whole), left)
		n.Nodes[node].Capacity = Capacity{Amount: amount, InBytes: total.InBytes}
		remainders[node], left = remainder, left-amount
	}
	order := slices.Clone(caches)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(remainders[b], remainders[a]) })
	for i := range int(left) {
		n.Nodes[order[i%len(order)]].Capacity.Amount++
	}
	return nil
}
