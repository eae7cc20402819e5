package topology

import (
	"fmt"
	"time"
)

// Tree builds a complete tree with clients at its leaves; an arity of 1 gives a line.
// Nodes are ordered by layer, edge first, and have no capacity or delay yet.
func Tree(layers, arity int) *Network {
	network := &Network{Kind: KindTree, Layers: layers}
	if arity == 1 {
		network.Kind = KindLine
	}
	leaves := 1
	for range layers - 1 {
		leaves *= arity
	}
	firstOfLayer := make([]int, layers)
	for layer, width := 0, leaves; layer < layers; layer, width = layer+1, width/arity {
		firstOfLayer[layer] = len(network.Nodes)
		for i := range width {
			network.Nodes = append(network.Nodes, Node{Name: fmt.Sprintf("l%d-%d", layer+1, i), Layer: layer + 1})
		}
	}
	for leaf := range leaves {
		hops := make([]Hop, layers)
		for layer, i := 0, leaf; layer < layers; layer, i = layer+1, i/arity {
			hops[layer] = Hop{Node: firstOfLayer[layer] + i, Layer: layer + 1}
		}
		network.Routes = append(network.Routes, Route{Hops: hops})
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
