package scenario

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/document"
)

// byLayer reads one value, or a list by layer, and gives each node its own.
func byLayer[T comparable](l *layout, f field, read func(field) T) []T {
	layers := readEach(f, l.network.Layers, "layer", read)
	if differ(layers) {
		if node, shared := l.network.SharedByLayers(l.hasCache); shared {
			f.fail("routes meet %q at different layers, so a list by layer is ambiguous: give one value, and name nodes in overrides",
				l.network.Nodes[node].Name)
		}
	}
	values := make([]T, len(l.network.Nodes))
	for i, node := range l.network.Nodes {
		values[i] = layers[node.Layer-1]
	}
	return values
}

func differ[T comparable](values []T) bool {
	return slices.ContainsFunc(values, func(value T) bool { return value != values[0] })
}

// sharedNetwork gives the network of the policies that have no capacity of their own.
func (l *layout) sharedNetwork(f field, policies []field, objects int) *topology.Network {
	needed := false
	for _, policy := range policies {
		own := policy.apart().get("capacity")
		needed, f.unsure = needed || !own.given(), f.unsure || own.unsure
	}
	if !needed {
		f.idle("where every policy has a capacity of its own", "capacity", "total_capacity")
		return l.network
	}
	return l.withCapacities(f, objects)
}

// withCapacities gives a network with the capacities of a topology or of a policy. It shares the routes.
func (l *layout) withCapacities(f field, objects int) *topology.Network {
	f.part.unsound = f.part.unsound || l.unsound
	f.oneOf("capacity", "total_capacity")
	network := new(*l.network)
	network.Nodes = slices.Clone(network.Nodes)
	var others []int
	for node := range network.Nodes {
		if own, found := l.own[node]; found {
			network.Nodes[node].Capacity = own.capacity(objects)
		} else if l.isCache[node] {
			others = append(others, node)
		}
	}
	if total := f.get("total_capacity"); total.given() {
		spreadTotal(f, network, others, objects)
		return network
	}
	f.idle("without total_capacity", "spread")
	if len(others) > 0 {
		f.wary().get("capacity").need("capacity: 100")
	} else {
		f.idle("where every cache has a capacity of its own", "capacity")
	}
	capacities := byLayer(l, f.get("capacity"), func(f field) topology.Capacity { return f.capacity(objects) })
	for _, node := range others {
		network.Nodes[node].Capacity = capacities[node]
	}
	return network
}

// spreadTotal divides among some caches what the nodes with a capacity of their own leave over.
func spreadTotal(f field, network *topology.Network, caches []int, objects int) {
	totalField := f.get("total_capacity")
	total := totalField.capacity(objects)
	spread := f.get("spread").or(string(topology.Evenly))
	if spread.says("evenly") || spread.says("uniform") {
		spread.value = document.Text(string(topology.Evenly))
	}
	rule := word(spread, topology.Evenly, topology.ByDegree, topology.ByBetweenness)
	for _, node := range network.Nodes {
		if node.Capacity.Amount > 0 && node.Capacity.InBytes != total.InBytes {
			totalField.fail("it and the capacity of %q mix objects and bytes: use one unit", node.Name)
		}
		total.Amount -= node.Capacity.Amount
		if total.Amount < 0 {
			totalField.fail("the nodes with a capacity of their own hold more than that: give more")
			return
		}
	}
	totalField.check(network.SpreadCapacity(total, rule, caches))
	if empty := slices.DeleteFunc(caches, func(node int) bool { return network.Nodes[node].Capacity.Amount > 0 }); len(empty) > 0 {
		f.note("caches whose share of %s rounds to nothing (%d): they store nothing", totalField.value, len(empty))
	}
}
