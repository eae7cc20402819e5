package topology

import (
	"fmt"
	"slices"
	"time"
)

// Tree builds a complete tree with clients at its leaves; an arity of 1 gives a line.
func Tree(layers, arity int) *Network {
	network := TreeOf(slices.Repeat([]int{arity}, layers-1)...)
	if arity == 1 {
		network.Kind = KindLine
	}
	return network
}

// TreeOf builds a tree in which so many nodes of each layer, edge first, share one of the next.
// Nodes are ordered by layer, edge first, and have no capacity or delay yet.
func TreeOf(arities ...int) *Network {
	network := &Network{Kind: KindTree, Layers: len(arities) + 1}
	leaves := 1
	for _, arity := range arities {
		leaves *= arity
	}
	network.Routes = make([]Route, leaves)
	below := 1 // the leaves under one node of the layer
	for layer, arity := range slices.Concat([]int{1}, arities) {
		below *= arity
		first := len(network.Nodes)
		for i := range leaves / below {
			network.Nodes = append(network.Nodes, Node{Name: fmt.Sprintf("l%d-%d", layer+1, i), Layer: layer + 1})
		}
		for leaf := range network.Routes {
			route := &network.Routes[leaf]
			route.Hops = append(route.Hops, Hop{Node: first + leaf/below, Layer: layer + 1})
		}
	}
	network.rankTree()
	return network
}

// Ring builds a ring in which requests enter at every node and try layers caches, clockwise.
func Ring(nodes, layers int) *Network {
	network := &Network{Kind: KindRing, Layers: layers}
	for i := range nodes {
		network.Nodes = append(network.Nodes, Node{Name: fmt.Sprintf("r%d", i), Layer: 1})
		hops := make([]Hop, layers)
		for position := range hops {
			hops[position] = Hop{Node: (i + position) % nodes, Layer: position + 1}
		}
		network.Routes = append(network.Routes, Route{Hops: hops})
	}
	network.rankRing()
	return network
}

// WithCapacity gives every node room for the same number of objects.
func (n *Network) WithCapacity(objects int64) *Network {
	for i := range n.Nodes {
		n.Nodes[i].Capacity = Capacity{Amount: objects}
	}
	return n
}

// WithDelays sets the delay of the link above each layer, edge first.
func (n *Network) WithDelays(byLayer ...time.Duration) *Network {
	for _, route := range n.Routes {
		for i := range route.Hops {
			route.Hops[i].Delay = byLayer[route.Hops[i].Layer-1]
		}
	}
	return n
}
