package result

import "github.com/cachenet/cachenet/internal/core/topology"

// ShardGroup holds the figures of a sharded node. Its servers' own are among the run's Nodes.
type ShardGroup struct {
	Name   string `json:"name"`
	Layer  int    `json:"layer"`
	Shards int    `json:"shards"`
	Traffic
	Journey
	Held float64 `json:"held"`
	// Imbalance is the Busiest shard's share of the lookups over its share of the capacity: 1 is even.
	Imbalance float64 `json:"imbalance"`
	Busiest   string  `json:"busiest"`
	// Hot is nil where the engine does not tell, and for a group that no request reached.
	Hot *HotObject `json:"hot_object,omitempty"`
}

// HotObject is the object that one shard of a group was asked for most often.
type HotObject struct {
	// ID counts from 1, and Share is of the group's lookups.
	ID    uint32  `json:"id"`
	Shard string  `json:"shard"`
	Share float64 `json:"share"`
	// ImbalanceWithout is what the group's would be without these lookups.
	ImbalanceWithout float64 `json:"imbalance_without"`
}

// Hottest is the object that a shard was asked for most often.
type Hottest struct {
	Object  uint32
	Lookups float64
}

// add sums a replication's. One that had another hottest object counts only if that was hotter.
func (h *Hottest) add(other Hottest) {
	if other.Object == h.Object {
		h.Lookups += other.Lookups
	} else if other.Lookups > h.Lookups {
		*h = other
	}
}

// Heat counts each shard's lookups by object. It is nil for a network without shards.
type Heat [][]float64

// maxHeatCells bounds a Heat. Past it, the objects at the catalogue's end are left out.
const maxHeatCells = 16 << 20

// NewHeat returns zeros.
func NewHeat(network *topology.Network, objects int) (h Heat) {
	shards := 0
	for first, end := range network.Groups {
		shards += end - first
	}
	for first, end := range network.Groups {
		h = append(h, make(Heat, end-len(h))...)
		for node := first; node < end; node++ {
			h[node] = make([]float64, min(objects, maxHeatCells/shards))
		}
	}
	return h
}

// Add counts lookups at any member.
func (h Heat) Add(member int, object uint32, lookups float64) {
	if member < len(h) && int(object) < len(h[member]) {
		h[member][object] += lookups
	}
}

// Report fills in each shard's Hottest.
func (h Heat) Report(nodes []NodeCounts) {
	for node, lookups := range h {
		for object, count := range lookups {
			if count > nodes[node].Hottest.Lookups {
				nodes[node].Hottest = Hottest{uint32(object), count}
			}
		}
	}
}

// addGroups takes the passages by node.
func (run *Run) addGroups(network *topology.Network, m *Measurement, byNode []passage) {
	for first, end := range network.Groups {
		shards, counts := network.Nodes[first:end], m.Nodes[first:end]
		var sum NodeCounts
		var onward passage
		lookups, hottest := make([]float64, len(shards)), 0
		for i, own := range counts {
			sum.addTraffic(own)
			onward.add(byNode[first+i])
			sum.Held, lookups[i] = sum.Held+own.Held, own.Lookups
			if own.Hottest.Lookups > counts[hottest].Hottest.Lookups {
				hottest = i
			}
		}
		group := ShardGroup{Name: shards[0].Group, Layer: shards[0].Layer, Shards: len(shards), Traffic: sum.traffic(), Journey: onward.journey(), Held: sum.Held}
		group.Imbalance, group.Busiest = imbalance(shards, lookups)
		if hot := counts[hottest].Hottest; hot.Lookups > 0 {
			group.Hot = &HotObject{ID: hot.Object + 1, Shard: shards[hottest].Name, Share: hot.Lookups / sum.Lookups}
			lookups[hottest] -= hot.Lookups
			group.Hot.ImbalanceWithout, _ = imbalance(shards, lookups)
		}
		run.Groups = append(run.Groups, group)
	}
}

func imbalance(shards []topology.Node, lookups []float64) (highest float64, busiest string) {
	weight := func(i int) float64 { return float64(max(1, shards[i].Capacity.Amount)) }
	var weights, all float64
	for i := range shards {
		weights, all = weights+weight(i), all+lookups[i]
	}
	for i, shard := range shards {
		if load := ratio(lookups[i]*weights, all*weight(i)); load > highest {
			highest, busiest = load, shard.Name
		}
	}
	return highest, busiest
}

// LeastEven is the group with the highest imbalance, or nil.
func (run *Run) LeastEven() (worst *ShardGroup) {
	for i := range run.Groups {
		if worst == nil || run.Groups[i].Imbalance > worst.Imbalance {
			worst = &run.Groups[i]
		}
	}
	return worst
}
