package topology

import "slices"

// Above lists, for each node, the others that its requests can go on to: the servers of the later sites
// of its routes. It is nil where requests can leave their routes, and so reach any node.
func (n *Network) Above() [][]int {
	if n.Lookup != OnPath || n.Reroutes() {
		return nil
	}
	above := make([][]int, len(n.Nodes))
	for _, route := range n.Routes {
		var later []int
		for _, hop := range slices.Backward(route.Hops) {
			first, end := n.Shards(hop.Node)
			for node := first; node < end; node++ {
				above[node] = append(above[node], later...)
			}
			for node := first; node < end; node++ {
				later = append(later, node)
			}
		}
	}
	for node := range above {
		slices.Sort(above[node])
		above[node] = slices.Clone(slices.Compact(above[node]))
	}
	return above
}

// Around returns as much of the network as one node needs to serve its requests. The routes that do not
// cross it and the nodes that it never meets are blank, so the rest keep their numbers.
// That is the whole, where the numbers of paths depend on all routes.
func (n *Network) Around(node int) *Network {
	if !n.IsPlain() || n.Reroutes() {
		return n
	}
	part := *n
	part.Nodes, part.Routes, part.Links = make([]Node, len(n.Nodes)), make([]Route, len(n.Routes)), nil
	part.Nodes[node] = n.Nodes[node]
	for i, route := range n.Routes {
		if positionOf(route.Hops, node) >= 0 {
			part.Routes[i] = route
			for _, hop := range route.Hops {
				part.Nodes[hop.Node] = n.Nodes[hop.Node]
			}
		}
	}
	return &part
}
