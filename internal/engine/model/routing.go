package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// routing says which requests take each route, and which of its hops they try. Faults change both.
type routing struct {
	e *experiment.Experiment
	// measured is the workload, or the part of a trace that the run measures.
	measured *workload.Workload
	// clients lists, by route, the routes whose clients enter it.
	clients [][]int
	// tried lists, by route, the positions that its requests try.
	tried [][]int
	// rooms is what a route has of the cache at each position: under big, its partition.
	rooms [][]int64
	// healthy is the layout without the faults, or nil if there are none.
	healthy *layout
	// faults are those that each object finds its own way round, where there are shards or a lookup.
	faults outage
	// cleared lists the nodes that a fault empties, which sets them apart from their like.
	cleared []int
	// steered has each edge's way, unless the failover is to skip. Its path is one of detoured, and
	// stands in e's network in place of the edge's own route.
	steered  []topology.Way
	detoured *topology.Network
}

func newRouting(e *experiment.Experiment) routing {
	routes := e.Network.Routes
	r := routing{e: e, clients: make([][]int, len(routes)), tried: make([][]int, len(routes)), rooms: make([][]int64, len(routes))}
	r.measured = e.Workload
	if warmup := max(0, e.Warmup); r.isTrace() {
		r.measured = e.Workload.Part(warmup, r.recordedLength()-warmup)
	}
	for route := range routes {
		r.clients[route], r.tried[route], r.rooms[route] = []int{route}, positionsOf(e.Network, route), capacitiesOn(e.Network, route)
	}
	r.partition()
	return r
}

func positionsOf(network *topology.Network, route int) (positions []int) {
	for position := range network.Routes[route].Hops {
		positions = append(positions, position)
	}
	return positions
}

func capacitiesOn(network *topology.Network, route int) (capacities []int64) {
	for _, hop := range network.Routes[route].Hops {
		capacities = append(capacities, network.Nodes[hop.Node].Capacity.Amount)
	}
	return capacities
}

// partition asks the big placement how it rounds each route's part to whole objects or bytes.
func (r *routing) partition() {
	policies, divided := make([]cache.Policy, len(r.e.Policies)), false
	for node, p := range r.e.Policies {
		policies[node] = cache.Policy{Eviction: "lru", Placement: "lce"}
		if p.Placement == "big" {
			policies[node].Placement, policies[node].Partition, divided = p.Placement, p.Partition, true
		}
	}
	if !divided {
		return
	}
	configs, err := cache.Plan(r.e.Network, policies, r.e.Workload, r.e.Seed)
	if err != nil { // an experiment is checked, so this is a fault in the program
		panic(err)
	}
	for node, config := range configs {
		for _, s := range config.Views {
			if policies[node].Placement == "big" && r.e.Network.Routes[s.Route].Hops[s.Position].Node == node {
				r.rooms[s.Route][s.Position] = s.Room
			}
		}
	}
}

// caches lists the positions at which a route's requests can be served or stored.
func (r *routing) caches(route int) []int {
	return slices.DeleteFunc(slices.Clone(r.tried[route]), func(position int) bool { return r.rooms[route][position] == 0 })
}

func (r *routing) share(route int) (share float64) {
	for _, client := range r.clients[route] {
		share += r.measured.Share(client)
	}
	return share
}

// popularity gives each object's share of the requests that enter a route. It must not be written to.
func (r *routing) popularity(route int) []float64 {
	w := r.measured
	if _, zipf := w.Zipf(); zipf || r.share(route) == 0 || slices.Equal(r.clients[route], []int{route}) {
		return w.Popularity(route)
	}
	mixed := make([]float64, w.Objects())
	for _, client := range r.clients[route] {
		floats.AddScaled(mixed, w.Share(client)/r.share(route), w.Popularity(client))
	}
	return mixed
}
