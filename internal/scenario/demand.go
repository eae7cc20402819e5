package scenario

import (
	"slices"
	"strconv"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/units"
)

func readDemand(f field, network *topology.Network, spec workload.Spec) []workload.Demand {
	names := edgeDirectory(network)
	edges := make([]workload.Demand, len(names.names))
	for route, name := range names.names {
		edges[route] = workload.Demand{Name: name, Weight: 1, Alpha: 0.8, Arrivals: workload.Arrivals{Kind: workload.Poisson, Shape: 2, Z: 10}}
	}
	if spec.Trace == nil {
		f.get("alpha").or(strconv.FormatFloat(edges[0].Alpha, 'f', -1, 64))
		f.get("arrivals").or(string(edges[0].Arrivals.Kind))
	}
	setDemand(f, edges, indices(len(edges)))
	for _, entry := range f.overrides(edgeKeys...) {
		setDemand(entry, edges, selectedEdges(entry, names, network))
	}
	noteIdleDemand(f, edges)
	for i := range edges {
		edge := &edges[i]
		if edge.Order.Kind == workload.Shifted && edge.Order.By == 0 && !f.get("shift").given() {
			f.get("shift").need("shift: 100")
		}
		keepUsed(edge)
		if spec.Trace != nil {
			*edge = workload.Demand{Name: edge.Name, Weight: edge.Weight}
		}
	}
	if !slices.ContainsFunc(edges, func(edge workload.Demand) bool { return edge.Weight > 0 }) {
		f.get("weight").fail("no edge would get a request: give one a weight above 0")
	}
	return edges
}

func selectedEdges(entry field, edges directory, network *topology.Network) []int {
	picked := edges.selected(entry, network)
	if !entry.get("layer").given() {
		return picked
	}
	var routes []int
	for _, node := range picked {
		if route, isEdge := edges.lookup(network.SiteOf(node)); isEdge && network.MemberAt(route, 0) == node {
			routes = append(routes, route)
		}
	}
	if len(routes) == 0 {
		entry.get("layer").fail("no node of this layer has clients: attach some with topology.edges")
	}
	return routes
}

// setDemand applies the keys that a section gives to some of the edges.
func setDemand(f field, edges []workload.Demand, routes []int) {
	type demand = workload.Demand
	setEach(f.get("alpha"), edges, routes, func(d *demand) *float64 { return &d.Alpha }, func(f field) float64 { return f.number(0, maxAlpha) })
	setEach(f.get("plateau"), edges, routes, func(d *demand) *float64 { return &d.Plateau }, func(f field) float64 { return f.number(0, maxObjects) })
	setEach(f.get("weight"), edges, routes, func(d *demand) *float64 { return &d.Weight }, readWeight)
	setEach(f.get("shape"), edges, routes, func(d *demand) *float64 { return &d.Arrivals.Shape }, func(f field) float64 { return f.number(1.05, 1000) })
	setEach(f.get("z"), edges, routes, func(d *demand) *float64 { return &d.Arrivals.Z }, func(f field) float64 { return f.number(1, 1000) })
	setEach(f.get("shift"), edges, routes, func(d *demand) *int { return &d.Order.By }, func(f field) int { return int(f.count(0, maxObjects)) })
	setEach(f.get("arrivals"), edges, routes, func(d *demand) *workload.ArrivalKind { return &d.Arrivals.Kind },
		func(f field) workload.ArrivalKind { return word(f, workload.Poisson, workload.Pareto, workload.Hyper) })
	setEach(f.get("order"), edges, routes, func(d *demand) *workload.OrderKind { return &d.Order.Kind }, readOrder)
}

func setEach[T any](f field, edges []workload.Demand, routes []int, member func(*workload.Demand) *T, read func(field) T) {
	if f.given() {
		for i, value := range readEach(f, len(routes), "edge", read) {
			*member(&edges[routes[i]]) = value
		}
	}
}

func readWeight(f field) float64 { return within(f, parsed(f, units.Fraction), 0, 1e12) }

func readOrder(f field) workload.OrderKind {
	if kind := word(f, "same", workload.Reversed, workload.Shuffled, workload.Shifted); kind != "same" {
		return kind
	}
	return ""
}

func noteIdleDemand(f field, edges []workload.Demand) {
	idleUnless := func(key, where string, uses func(workload.Demand) bool) {
		if !slices.ContainsFunc(edges, uses) {
			for _, section := range append(f.get("overrides").items(), f) {
				section.idle(where, key)
			}
		}
	}
	idleUnless("plateau", "with alpha: 0", func(d workload.Demand) bool { return d.Alpha > 0 })
	idleUnless("shape", "without arrivals: pareto", func(d workload.Demand) bool { return d.Arrivals.Kind == workload.Pareto })
	idleUnless("z", "without arrivals: hyper", func(d workload.Demand) bool { return d.Arrivals.Kind == workload.Hyper })
	idleUnless("shift", "without order: shift", func(d workload.Demand) bool { return d.Order.Kind == workload.Shifted })
}

// keepUsed clears the parameters of other laws, so that edges with the same traffic compare equal.
func keepUsed(edge *workload.Demand) {
	if edge.Arrivals.Kind != workload.Pareto {
		edge.Arrivals.Shape = 0
	}
	if edge.Arrivals.Kind != workload.Hyper {
		edge.Arrivals.Z = 0
	}
	if edge.Order.Kind != workload.Shifted {
		edge.Order.By = 0
	}
}
