package scenario

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/document"
)

func readShardCount(f field) int { return int(f.orQuietly("1").count(1, topology.MaxShards)) }

// readShards splits the caches that have several servers. What was read so far is by site.
func (l *layout) readShards(f field) {
	shards := byLayer(l, f.get("shards"), readShardCount)
	for node := range shards {
		if !l.isCache[node] || shards[node] == 0 {
			shards[node] = 1
		}
	}
	give := func(count field, nodes ...int) {
		for _, node := range nodes {
			shards[node] = max(1, readShardCount(count))
		}
	}
	if l.network.Kind == topology.KindGraph {
		for _, entry := range f.get("nodes").items() {
			if node, routed := l.nodes.lookup(entry.get("name").text()); routed && entry.get("shards").given() {
				give(entry.get("shards"), node)
			}
		}
	}
	var ofShards []field
	for _, entry := range f.get("overrides").items() {
		if l.namesShard(entry) {
			ofShards = append(ofShards, entry)
		} else if entry.get("shards").given() {
			give(entry.get("shards"), l.nodes.selected(entry, l.network)...)
		}
	}
	l.split(f, shards)
	if !f.ok() {
		return // the shards have no names to check against
	}
	for _, entry := range ofShards {
		for _, key := range []string{"shards", "delay", "bandwidth"} {
			if entry.get(key).given() {
				entry.get(key).fail("belongs to a whole node, and the entry names a shard: name its group")
			}
		}
		entry.get("capacity").capacity(maxObjects) // a mistake in it has to show before policies are built on it
		for _, node := range l.nodes.selected(entry, l.network) {
			l.own[node] = entry.get("capacity")
		}
	}
}

func (l *layout) split(f field, shards []int) {
	servers := 0
	for node, count := range shards {
		servers += count
		for shard := 0; count > 1 && shard < count && servers <= topology.MaxNodes; shard++ {
			name := topology.ShardName(l.network.Nodes[node].Name, shard)
			if _, taken := l.nodes.lookup(name); taken {
				f.get("shards").fail("a shard of %q is named %q, as another node is: rename that node", l.network.Nodes[node].Name, name)
			}
		}
	}
	if servers > topology.MaxNodes {
		f.get("shards").fail("%d servers are past the limit of %d nodes: give fewer", servers, topology.MaxNodes)
	}
	if servers == len(shards) || !f.ok() {
		return
	}
	isCache, own := l.isCache, l.own
	l.isCache, l.own = nil, map[int]field{}
	for node, former := range l.network.Split(shards) {
		l.isCache = append(l.isCache, isCache[former])
		if capacity, found := own[former]; found {
			l.own[node] = capacity
		}
	}
	l.nodes = nodeDirectory(l.network.Nodes).withGroups(l.network)
}

// hasShards reports whether a topology gives shards by layer or in its overrides.
func hasShards(f field) bool {
	return slices.ContainsFunc(append(f.get("overrides").items(), f), func(entry field) bool { return entry.value.Get("shards") != nil })
}

// refuseWeights answers a key that load balancers have, and that would else be taken for an edge's weight.
func (l *layout) refuseWeights(f field) {
	for _, entry := range f.get("overrides").items() {
		if entry.value.Get("weight") != nil && l.namesShard(entry) {
			entry.get("weight").refuse("a shard's weight is its capacity, by which it owns its share of the objects: give capacity")
		}
	}
}

var shardName = regexp.MustCompile(`(?i)-s\d+\s*(,|$)`)

// namesShard reports whether an entry of overrides has to wait until the nodes are split.
func (l *layout) namesShard(entry field) bool {
	names := slices.Concat(entry.get("node").items(), entry.get("nodes").items())
	return slices.ContainsFunc(names, func(name field) bool {
		if !name.is(document.Scalar) {
			return false
		}
		_, isNode := l.nodes.lookup(name.text())
		return !isNode && shardName.MatchString(name.text())
	})
}

// withGroups lets a group's name stand for all its shards. The nodes have the directory's first names.
func (d directory) withGroups(network *topology.Network) directory {
	d.groups = map[int][]int{}
	for first, end := range network.Groups {
		d.groups[len(d.names)] = nodesFrom(first, end)
		d.index[strings.ToLower(network.Nodes[first].Group)] = len(d.names)
		d.names = append(d.names, network.Nodes[first].Group)
	}
	return d
}

func nodesFrom(first, end int) (nodes []int) {
	for node := first; node < end; node++ {
		nodes = append(nodes, node)
	}
	return nodes
}
