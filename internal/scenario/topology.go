package scenario

import (
	"slices"
	"strconv"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/scenario/document"
)

var topologyKeys = slices.Concat([]string{
	"kind", "layers", "arity", "nodes", "shards", "capacity", "total_capacity", "spread", "delay", "bandwidth", "edges", "caches", "overrides", "file",
}, mapKeys, []string{"links", "origins", "routing", "failover"})

// layout is a network whose caches have no capacity yet, since that may depend on the catalogue.
type layout struct {
	network *topology.Network
	nodes   directory
	isCache []bool
	// own holds the capacity of each node that has one of its own.
	own map[int]field
	// defaults lists those that reading it took.
	defaults []assignment
	// standIn is set where a mistake has left the network unknown, and unsound where it has at least
	// left open which nodes have a cache. The rest of the scenario is still read, for its own mistakes.
	standIn, unsound bool
}

func (l *loader) readLayout(f field) *layout {
	f = f.need("topology: {kind: tree, layers: 3, capacity: 100}").wary().section(topologyKeys...)
	kind := word(f.get("kind").or(likelyKind(f)), topology.KindLine, topology.KindTree, topology.KindRing, topology.KindGraph)
	if f.value.Get("file") == nil {
		f.apart().idle("without a map in topology.file", mapKeys...)
	}
	failover := readFailover(f.apart().get("failover"))
	var network *topology.Network
	switch kind {
	case "":
	case topology.KindGraph:
		network = l.readGraph(f, failover)
	default:
		network = readRegular(f, kind)
	}
	if !f.ok() {
		network, f.blind = topology.Tree(1, 1), true
	}
	network.Failover = failover
	plan := &layout{network: network, nodes: nodeDirectory(network.Nodes), own: map[int]field{}}
	caches := f.apart()
	plan.refuseWeights(caches)
	plan.readCaches(caches)
	plan.readUplinks(f.apart())
	plan.readShards(caches)
	// A graph's layers count its caches, and only sound caches are split into shards.
	plan.unsound = !f.ok() || !caches.ok()
	plan.standIn = !f.ok() || !caches.ok() && (kind == topology.KindGraph || hasShards(f))
	return plan
}

func readFailover(f field) topology.Failover {
	const skip topology.Failover = "skip"
	if failover := word(f.orQuietly(string(skip)), skip, topology.NoFailover, topology.Reroute); failover != skip {
		return failover
	}
	return topology.Skip
}

func likelyKind(f field) string {
	switch f = f.apart(); {
	case f.get("file").given() || f.get("links").given() || f.get("nodes").is(document.List):
		return string(topology.KindGraph)
	case f.get("nodes").given():
		return string(topology.KindRing)
	}
	return string(topology.KindTree)
}

func readRegular(f field, kind topology.Kind) *topology.Network {
	for _, key := range []string{"file", "links", "origins", "routing"} {
		if f.get(key).given() {
			f.get(key).fail("a %s has none: remove it, or write kind: graph", kind)
		}
	}
	f = f.wary()
	layersField := f.get("layers")
	if arity := f.apart().get("arity"); kind == topology.KindTree && arity.is(document.List) {
		layersField = layersField.or(strconv.Itoa(len(arity.items()) + 1))
	}
	if capacity := f.apart().get("capacity"); capacity.is(document.List) && len(capacity.items()) > 0 {
		layersField = layersField.or(strconv.Itoa(len(capacity.items())))
	}
	layers := int(layersField.need("layers: 3").count(1, topology.MaxHops))
	var network *topology.Network
	if kind == topology.KindRing {
		network = readRing(f, layers)
	} else {
		network = readTree(f, kind, layers)
	}
	if !f.ok() {
		return nil
	}
	switch edges := f.get("edges"); {
	case edges.says("leaves") && kind == topology.KindRing:
		edges.fail("a ring has no leaves: write all, or list the nodes")
	case edges.says("all"):
		network.WithClients(indices(len(network.Nodes)))
	case edges.given() && !edges.says("leaves"):
		if clients := nodeDirectory(network.Nodes).findAll(edges); f.ok() {
			before := len(network.Nodes)
			if idle := before - len(network.WithClients(clients).Nodes); idle > 0 {
				f.note("nodes on no route (%d): left out, as no request would meet them", idle)
			}
		}
	}
	return network
}

func readRing(f field, layers int) *topology.Network {
	f.idle("on a ring", "arity")
	nodes := int(f.get("nodes").need("nodes: 9").count(1, topology.MaxNodes))
	if layers > nodes {
		blame(f.get("layers"), f.get("nodes")).fail("a request would meet a node twice: give at most the ring's %s", words.Counted(nodes, "node"))
	} else if layers*nodes > maxWork {
		blame(f.get("nodes"), f.get("layers")).fail("nodes × layers is past the limit of %d: give fewer", maxWork)
	}
	if !f.ok() {
		return nil
	}
	return topology.Ring(nodes, layers)
}

func readTree(f field, kind topology.Kind, layers int) *topology.Network {
	f.idle("on a "+string(kind)+", whose size follows from layers", "nodes")
	given, below := f.get("arity"), max(0, layers-1)
	if kind == topology.KindTree {
		given = given.or("2")
	} else {
		if readArity(given) > 1 {
			f.idle("on a line", "arity")
		}
		given.value = document.Text("1")
	}
	arities := readEach(given, below, "lower layer", readArity)
	width, nodes := 1, 1
	for _, arity := range slices.Backward(arities) {
		width *= arity
		nodes += width
		if nodes > topology.MaxNodes {
			blame(f.get("layers"), f.get("arity")).fail("%d layers of arity %d are past the limit of %d nodes: give fewer layers, or a lower arity",
				layers, arity, topology.MaxNodes)
			break
		}
	}
	if !f.ok() {
		return nil
	}
	if given.is(document.List) {
		return topology.TreeOf(arities...)
	}
	return topology.Tree(layers, readArity(given))
}

func readArity(f field) int { return int(f.count(1, topology.MaxNodes)) }

// readCaches finds out which nodes have a cache, which is what a graph's layers count.
func (l *layout) readCaches(f field) {
	l.readChoiceOfCaches(f.get("caches"))
	if l.network.Kind == topology.KindGraph {
		for _, entry := range f.get("nodes").items() {
			if node, routed := l.nodes.lookup(entry.get("name").text()); routed && entry.get("capacity").given() {
				l.giveOwn(node, entry.get("capacity"))
			}
		}
	}
	l.numberLayers()
	for _, entry := range f.overrides("capacity", "shards", "delay", "bandwidth") {
		if l.namesShard(entry) {
			continue
		}
		for _, node := range l.nodes.selected(entry, l.network) {
			if capacity := entry.get("capacity"); capacity.given() && (l.isCache[node] || !entry.get("layer").given()) {
				l.giveOwn(node, capacity)
			}
		}
	}
	l.numberLayers()
}

func (l *layout) readChoiceOfCaches(f field) {
	all := !f.given() || f.says("all")
	l.isCache = slices.Repeat([]bool{all || f.says("core")}, len(l.network.Nodes))
	switch {
	case all:
	case f.says("edges") || f.says("core"):
		for _, route := range l.network.Routes {
			l.isCache[route.Hops[0].Node] = f.says("edges")
		}
	default:
		for _, node := range l.nodes.findAll(f) {
			l.isCache[node] = true
		}
	}
	if !slices.Contains(l.isCache, true) && f.sees() {
		f.fail("every node is an edge, so none would have a cache: choose fewer in topology.edges")
	}
}

func (l *layout) giveOwn(node int, capacity field) {
	l.own[node], l.isCache[node] = capacity, !capacity.noCache()
}

func (l *layout) numberLayers() {
	if l.network.Kind == topology.KindGraph {
		l.network.NumberLayers(l.hasCache)
	}
}

func (l *layout) hasCache(node int) bool { return l.isCache[node] }

// readUplinks reads the delay and the bandwidth of the link above each node.
func (l *layout) readUplinks(f field) {
	setUplinks(l, f, "delay", field.delay, func(hop *topology.Hop, delay time.Duration) { hop.Delay = delay })
	setUplinks(l, f, "bandwidth", field.bandwidth, func(hop *topology.Hop, bits int64) { hop.Bandwidth = bits })
	if l.network.Kind == topology.KindRing && f.ok() && differ(readEach(f.get("bandwidth"), l.network.Layers, "layer", field.bandwidth)[:l.network.Layers-1]) {
		f.get("bandwidth").fail("every layer's requests share a ring's links: give all layers one value but the last, which is that of the links to the origin")
	}
}

func setUplinks[T any](l *layout, f field, key string, read func(field) T, set func(*topology.Hop, T)) {
	graph := l.network.Kind == topology.KindGraph
	var layers []T
	if !graph {
		layers = readEach(f.get(key), l.network.Layers, "layer", read)
	}
	above := map[int]T{}
	for _, entry := range f.get("overrides").items() {
		if l.namesShard(entry) {
			continue
		}
		if own := entry.get(key); own.given() && graph {
			own.fail("a graph's %ss belong to its links: give them in links, or in the map", key)
		} else if own.given() {
			for _, node := range l.nodes.selected(entry, l.network) {
				above[node] = read(own)
			}
		}
	}
	if graph {
		return
	}
	for _, route := range l.network.Routes {
		for i, hop := range route.Hops {
			value, overridden := above[hop.Node]
			if !overridden {
				value = layers[hop.Layer-1]
			}
			set(&route.Hops[i], value)
		}
	}
}
