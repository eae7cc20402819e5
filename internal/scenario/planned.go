package scenario

import (
	"slices"
	"strconv"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/document"
)

// Planned gives the scenario as YAML, with one of its policies alone and with the capacities of a
// network. It leaves out what a plan does not answer for: the sweep, the faults and the expectations.
func (s *Scenario) Planned(policy int, network *topology.Network) []byte {
	planned := s.first.Clone()
	planned.Remove("faults")
	policies := planned.Get("policies")
	policies.Items = policies.Items[policy : policy+1]
	policies.Items[0].Remove("capacity")
	policies.Items[0].Put("name", document.Text(s.Experiments[policy].Policy))
	sortKeys(policies.Items[0], policyKeys)

	section := planned.Get("topology")
	removeCapacities(section)
	if slices.Contains(s.Sites, false) {
		section.Put("caches", namesWhere(network, func(node int) bool { return s.Sites[node] }))
	}
	s.putCapacities(section, network)
	sortKeys(section, topologyKeys)
	return planned.YAML()
}

func removeCapacities(section *document.Value) {
	for _, key := range []string{"capacity", "total_capacity", "spread", "caches"} {
		section.Remove(key)
	}
	if nodes := section.Get("nodes"); nodes != nil {
		for _, node := range nodes.Items {
			node.Remove("capacity")
		}
	}
	var kept []*document.Value
	for _, entry := range entriesOf(section.Get("overrides")) {
		entry.Remove("capacity")
		if slices.ContainsFunc(entry.Items, func(item *document.Value) bool { return !slices.Contains(selectorKeys, item.Key) }) {
			kept = append(kept, entry)
		}
	}
	section.Remove("overrides")
	addOverrides(section, kept...)
}

// entriesOf takes a lone entry for a list of one, as the reader does.
func entriesOf(list *document.Value) []*document.Value {
	switch {
	case list == nil:
		return nil
	case list.Kind == document.Map:
		return []*document.Value{list}
	}
	return list.Items
}

func addOverrides(section *document.Value, entries ...*document.Value) {
	if entries = slices.Concat(entriesOf(section.Get("overrides")), entries); entries != nil {
		section.Put("overrides", &document.Value{Kind: document.List, Items: entries})
	}
}

// putCapacities writes a list by layer where that says it all. Otherwise it names the nodes, but none
// with 0: that would make it a plain router, and so renumber a graph's layers.
func (s *Scenario) putCapacities(section *document.Value, network *topology.Network) {
	if layers, alike := s.capacityByLayer(network); alike {
		list := &document.Value{Kind: document.List}
		for _, capacity := range layers {
			list.Items = append(list.Items, spell(capacity))
		}
		section.Put("capacity", list)
		return
	}
	section.Put("capacity", document.Text("0"))
	var named []topology.Capacity
	for _, node := range network.Nodes {
		if node.Capacity.Amount == 0 || slices.Contains(named, node.Capacity) {
			continue
		}
		entry := &document.Value{Kind: document.Map}
		entry.Put("nodes", namesWhere(network, func(other int) bool { return network.Nodes[other].Capacity == node.Capacity }))
		entry.Put("capacity", spell(node.Capacity))
		addOverrides(section, entry)
		named = append(named, node.Capacity)
	}
}

func (s *Scenario) capacityByLayer(network *topology.Network) (layers []topology.Capacity, alike bool) {
	layers = make([]topology.Capacity, network.Layers)
	for _, node := range network.Nodes {
		if node.Capacity.Amount > 0 {
			layers[node.Layer-1] = node.Capacity
		}
	}
	for i, node := range network.Nodes {
		if s.Sites[i] && node.Capacity.Amount != layers[node.Layer-1].Amount {
			return nil, false
		}
	}
	_, shared := network.SharedByLayers(func(node int) bool { return s.Sites[node] })
	return layers, !shared
}

func namesWhere(network *topology.Network, picked func(node int) bool) *document.Value {
	list := &document.Value{Kind: document.List}
	for i, node := range network.Nodes {
		if picked(i) {
			list.Items = append(list.Items, document.Text(node.Name))
		}
	}
	return list
}

// spell writes a capacity with all its digits, in the shortest of the usual units.
func spell(capacity topology.Capacity) *document.Value {
	text := strconv.FormatInt(capacity.Amount, 10)
	if !capacity.InBytes || capacity.Amount == 0 {
		return document.Text(text)
	}
	text += "B"
	for _, unit := range []struct {
		name  string
		bytes float64
	}{{"kB", 1e3}, {"KiB", 1 << 10}, {"MB", 1e6}, {"MiB", 1 << 20}, {"GB", 1e9}, {"GiB", 1 << 30}, {"TB", 1e12}, {"TiB", 1 << 40}} {
		amount := float64(capacity.Amount) / unit.bytes
		if other := strconv.FormatFloat(amount, 'f', -1, 64) + unit.name; amount >= 1 && len(other) <= len(text)+1 {
			text = other
		}
	}
	return document.Text(text)
}
