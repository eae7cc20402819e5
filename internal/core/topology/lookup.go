package topology

import (
	"errors"
	"fmt"
	"slices"
)

// Lookup says where a request looks for its object.
type Lookup string

// The lookups. Those that hash differ in the way of the origin's reply (Saino et al., ICN 2013).
const (
	// OnPath tries the caches of the edge's route.
	OnPath Lookup = ""
	// Hash asks the object's owner, through which the reply to a miss returns.
	Hash Lookup = "hash"
	// HashAsymmetric sends that reply the shortest way, so an owner that is not on it stores nothing.
	HashAsymmetric Lookup = "hash-asymmetric"
	// HashMulticast sends it the shortest way, and a copy to the owner.
	HashMulticast Lookup = "hash-multicast"
	// Nearest asks the nearest cache that holds the object, unless the origin is nearer.
	Nearest Lookup = "nearest"
)

// Hashes reports whether each object has one owner in the whole network.
func (l Lookup) Hashes() bool { return l != OnPath && l != Nearest }

// The routes of a cache's two views where it has a local part.
const (
	OwnersPart int32 = iota
	LocalPart
)

// MaxPaths bounds the paths of shards and lookups, each of which has counts of its own.
const MaxPaths = 250_000

// CountPaths is how many paths the shards or the lookup can need while nothing is down. It stops at 2^53.
func (n *Network) CountPaths() (paths int) {
	if n.Lookup != OnPath {
		return len(n.Routes) * len(n.Nodes)
	}
	const most = 1 << 53
	for _, route := range n.Routes {
		own := 1
		for _, hop := range route.Hops {
			first, end := n.Shards(hop.Node)
			own = min(own*(end-first), most)
		}
		paths = min(paths+own, most)
	}
	return paths
}

// CheckPaths refuses shards or a lookup that cannot work on the network, and gives the reason.
func (n *Network) CheckPaths() error {
	if n.IsPlain() {
		return nil
	}
	for first, end := range n.Groups {
		shards := n.Nodes[first:end]
		if slices.ContainsFunc(shards, func(node Node) bool { return (node.Capacity.Amount == 0) != (shards[0].Capacity.Amount == 0) }) {
			return fmt.Errorf("a shard of %q has no capacity, so it would own no object: give each some, or give fewer shards", shards[0].Group)
		}
		if mixesUnits(shards) {
			return fmt.Errorf("the shards of %q divide the objects by capacity, and theirs mix objects and bytes: use one unit", shards[0].Group)
		}
	}
	switch {
	case n.Lookup == OnPath && n.CountPaths() > MaxPaths:
		return fmt.Errorf("a request can meet the shards in more than the limit of %d combinations, over all edges: give fewer shards or edges", MaxPaths)
	case n.Lookup == OnPath:
		return nil
	case n.HasShards():
		return fmt.Errorf("the lookup %s picks among single caches, and some nodes are groups: remove topology.shards, or use the lookup path", n.Lookup)
	case n.Failover != Skip:
		return fmt.Errorf("the lookup %s leaves the routes that failover: %s steers: use failover: skip, which passes a dead cache's objects to the next", n.Lookup, n.Failover)
	case n.CountPaths() > MaxPaths:
		return fmt.Errorf("the lookup %s needs a path from each of %d edges to each of %d nodes, past the limit of %d: give fewer", n.Lookup, len(n.Routes), len(n.Nodes), MaxPaths)
	case n.Lookup.Hashes() && mixesUnits(n.Nodes):
		return errors.New("hashing divides the objects by capacity, and the caches' mix objects and bytes: use one unit")
	}
	return nil
}

func mixesUnits(nodes []Node) bool {
	in := func(bytes bool) bool {
		return slices.ContainsFunc(nodes, func(node Node) bool { return node.Capacity.Amount > 0 && node.Capacity.InBytes == bytes })
	}
	return in(true) && in(false)
}

// Extent gives the highest layer and the most hops of any path.
func (a *Atlas) Extent() (layers, hops int) {
	for path := range a.Paths() {
		own := a.Path(path).Hops
		layers, hops = max(layers, own[len(own)-1].Layer), max(hops, len(own))
	}
	return layers, hops
}
