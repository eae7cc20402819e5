package topology

import (
	"fmt"
	"slices"
)

// A sharded node is a group of servers. Each is a Node of its own, and they follow each other in
// Nodes. Routes and links name the first, which so stands for the site.

// MaxShards bounds one group.
const MaxShards = 256

// ShardName names a group's server by its number, from 0.
func ShardName(group string, shard int) string { return fmt.Sprintf("%s-s%d", group, shard) }

// Site is the name that the scenario's links know the node by: its group's, or its own.
func (n Node) Site() string {
	if n.Group != "" {
		return n.Group
	}
	return n.Name
}

// Split makes each node a group of so many servers, where that is more than one. It returns the
// former index of each node.
func (n *Network) Split(shards []int) (former []int) {
	var nodes []Node
	first := make([]int, len(n.Nodes))
	for i, node := range n.Nodes {
		first[i] = len(nodes)
		for shard := range shards[i] {
			if shards[i] > 1 {
				node.Group, node.Name = n.Nodes[i].Name, ShardName(n.Nodes[i].Name, shard)
			}
			nodes, former = append(nodes, node), append(former, i)
		}
	}
	n.Nodes = nodes
	n.renumber(first)
	return former
}

// HasShards reports whether any node is a group.
func (n *Network) HasShards() bool {
	return slices.ContainsFunc(n.Nodes, func(node Node) bool { return node.Group != "" })
}

// Shards returns the range of Nodes that make up a node's site. That is the node alone, unless it is a shard.
func (n *Network) Shards(node int) (first, end int) {
	first, end = node, node+1
	if node == len(n.Nodes) || n.Nodes[node].Group == "" {
		return first, end
	}
	for first > 0 && n.Nodes[first-1].Group == n.Nodes[node].Group {
		first--
	}
	for end < len(n.Nodes) && n.Nodes[end].Group == n.Nodes[node].Group {
		end++
	}
	return first, end
}

// Groups yields the range of Nodes of each sharded node.
func (n *Network) Groups(yield func(first, end int) bool) {
	for node := 0; node < len(n.Nodes); {
		first, end := n.Shards(node)
		if end-first > 1 && !yield(first, end) {
			return
		}
		node = end
	}
}

// SiteOf names a node's site. The origin's index follows the last node's.
func (n *Network) SiteOf(node int) string {
	if node == len(n.Nodes) {
		return Origin
	}
	return n.Nodes[node].Site()
}

// SiteAt names the site at a position of a path.
func (n *Network) SiteAt(path, position int) string { return n.SiteOf(n.MemberAt(path, position)) }

// Servers lists the names of a site's servers, given the name of any of them. Any other name stands for itself.
func (n *Network) Servers() func(name string) []string {
	groups := map[string][]string{}
	for first, end := range n.Groups {
		names := make([]string, end-first)
		for i, node := range n.Nodes[first:end] {
			names[i], groups[node.Name] = node.Name, names
		}
	}
	return func(name string) []string {
		if names, found := groups[name]; found {
			return names
		}
		return []string{name}
	}
}

// bySite lifts connects from servers to sites. some holds where a pair of their servers connects, and
// all where no server that is up is left without a way on.
func (n *Network) bySite(connects Connects) (some, all Connects) {
	if !n.HasShards() {
		return connects, connects
	}
	servers := n.Servers()
	reaches := func(from, to string) bool {
		return slices.ContainsFunc(servers(to), func(server string) bool { return connects(from, server) })
	}
	some = func(from, to string) bool {
		return slices.ContainsFunc(servers(from), func(server string) bool { return reaches(server, to) })
	}
	all = func(from, to string) bool {
		return !slices.ContainsFunc(servers(from), func(server string) bool { return connects(server, server) && !reaches(server, to) })
	}
	return some, all
}

// Sites returns the network with one node for each group, which has the capacity of all its shards.
func (n *Network) Sites() *Network {
	if !n.HasShards() {
		return n
	}
	sites := n.Scaled(1, 1) // a copy with routes and links of its own
	sites.Nodes = nil
	index := make([]int, len(n.Nodes))
	for i, node := range n.Nodes {
		if first, _ := n.Shards(i); first == i {
			node.Name, node.Group = node.Site(), ""
			sites.Nodes = append(sites.Nodes, node)
		} else {
			sites.Nodes[len(sites.Nodes)-1].Capacity.Amount += node.Capacity.Amount
		}
		index[i] = len(sites.Nodes) - 1
	}
	sites.renumber(index)
	return sites
}
