package model

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// steer gives each edge the one path that the faults leave it. A dark edge sends nothing.
func (r routing) steer(faults []fault.Fault) (_ routing, reason string) {
	r.detoured = r.e.Network.WithDetours(nil)
	r.steered = fault.Steer(r.detoured, faults)
	network, e := *r.e.Network, *r.e
	network.Routes, e.Network = slices.Clone(network.Routes), &network
	r.e, r.rooms = &e, slices.Clone(r.rooms)
	for edge, way := range r.steered {
		if way.Stranded {
			return r, noOrigin
		}
		if way.Dark {
			continue
		}
		if way.Path != edge {
			network.Routes[edge] = r.detoured.Path(way.Path)
			r.rooms[edge] = capacitiesOn(&network, edge)
		}
		r.clients[edge], r.tried[edge] = []int{edge}, positionsOf(&network, edge)
	}
	return r, ""
}

func (r *routing) isDetoured() bool { return r.detoured != nil && len(r.detoured.Detours) > 0 }

// plan is cache.Plan, but for static caches, which hold what was planned before any detour.
func (r *routing) plan(policies []cache.Policy, demand cache.Demand, seed uint64) ([]cache.Config, error) {
	configs, err := cache.Plan(r.e.Network, policies, demand, seed)
	if err != nil || !r.isDetoured() {
		return configs, err
	}
	planned, err := cache.Plan(r.healthy.e.Network, policies, demand, seed)
	for node := range planned {
		configs[node].Pinned = planned[node].Pinned
	}
	return configs, err
}

// darkShare is the part of the requests that is sent at dark edges.
func (r *routing) darkShare() (share float64) {
	for edge, way := range r.steered {
		if way.Dark {
			share += r.measured.Share(edge)
		}
	}
	return min(share, 1)
}

// outage is what one request can expect.
func (r *routing) outage() *result.Outage {
	o := result.NewOutage(r.steered)
	o.Requests, o.LostRequests = 1, r.darkShare()
	for edge, way := range r.steered {
		bytes := r.measured.Share(edge) * r.meanSizeAt(edge)
		o.Bytes += bytes
		if way.Dark {
			o.LostBytes += bytes
		}
	}
	return o
}

// meanSizeAt is the mean size of what an edge's clients ask for.
func (r *routing) meanSizeAt(edge int) (size float64) {
	if _, alike := r.measured.Zipf(); alike {
		return r.measured.RequestSize()
	}
	for object, share := range r.measured.Popularity(edge) {
		size += share * float64(r.measured.Size(workload.Object(object)))
	}
	return size
}

// byPath moves the counts of the edges that took a detour from their own routes to those.
func (r *routing) byPath(byEdge []result.RouteCounts) []result.RouteCounts {
	routes := make([]result.RouteCounts, r.detoured.Paths())
	for path := range routes {
		routes[path] = result.NewRouteCounts(r.detoured, path)
	}
	for edge, counts := range byEdge {
		way := r.steered[edge]
		routes[way.Path].Served, routes[way.Path].Bytes = counts.Served, counts.Bytes
	}
	return routes
}

// blackout is the steady state in which every edge is dark, and nothing is served.
func (r *routing) blackout() *result.Measurement {
	nothing := matrix.New(1, r.e.Network.Layers+1)
	nothing.Ends = []int{r.e.Workload.Objects()}
	return &result.Measurement{Method: "exact", Exactness: exact, Matrix: nothing}
}
