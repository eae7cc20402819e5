package model

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/input/trace"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

var (
	lce = cache.Policy{Eviction: "lru", Placement: "lce", Q: 1}
	lcp = with(lce, func(p *cache.Policy) { p.Q = 0.25 })
	lcd = placed("lcd")

	hyper10 = workload.Arrivals{Kind: workload.Hyper, Z: 10}
	pareto2 = workload.Arrivals{Kind: workload.Pareto, Shape: 2}
)

func with(p cache.Policy, change func(*cache.Policy)) cache.Policy {
	change(&p)
	return p
}

func placed(placement string) cache.Policy {
	return with(lce, func(p *cache.Policy) { p.Placement = placement })
}

func evicting(eviction string) cache.Policy {
	return with(lce, func(p *cache.Policy) { p.Eviction = eviction })
}

func staged(p cache.Policy, k int) cache.Policy {
	p.K = k
	return p
}

func line(layers int, capacity int64) *topology.Network { return tree(layers, 1, capacity) }

func tree(layers, arity int, capacity int64) *topology.Network {
	return topology.Tree(layers, arity).WithCapacity(capacity)
}

func ring(nodes, layers int, capacity int64) *topology.Network {
	return topology.Ring(nodes, layers).WithCapacity(capacity)
}

// sized sets each layer's capacity, edge first.
func sized(network *topology.Network, byLayer ...int64) *topology.Network {
	for i, n := range network.Nodes {
		network.Nodes[i].Capacity.Amount = byLayer[n.Layer-1]
	}
	return network
}

func arriving(a workload.Arrivals) func(*workload.Spec) {
	return func(spec *workload.Spec) {
		for i := range spec.Edges {
			spec.Edges[i].Arrivals = a
		}
	}
}

func newExperiment(t testing.TB, network *topology.Network, p cache.Policy, objects int, alpha float64, changes ...func(*workload.Spec)) *experiment.Experiment {
	t.Helper()
	spec := workload.Spec{Seed: 1, Objects: objects, Sizes: workload.Sizes{Mean: 1000}}
	for route := range network.Routes {
		spec.Edges = append(spec.Edges, workload.Demand{Name: network.NameAt(route, 0), Weight: 1, Alpha: alpha})
	}
	for _, change := range changes {
		change(&spec)
	}
	w, err := workload.Open(spec, new(trace.Files))
	if err != nil {
		t.Fatal(err)
	}
	return &experiment.Experiment{Seed: 1, Network: network, Workload: w, Concurrency: 1,
		Policies: slices.Repeat([]cache.Policy{p}, len(network.Nodes))}
}

// solve leaves out the error, for which some methods need a second model.
func solve(t testing.TB, e *experiment.Experiment, method string) *result.Measurement {
	t.Helper()
	m, err := trySolve(t, e, method)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func trySolve(t testing.TB, e *experiment.Experiment, method string) (*result.Measurement, error) {
	s, err := newLayout(e).solve(t.Context(), method)
	if err != nil {
		return nil, err
	}
	return s.measure(), nil
}

// gap is the greatest difference between two lists, over the length of the second.
func gap(got, want []float64) float64 {
	var worst float64
	for i := range want {
		worst = max(worst, math.Abs(got[i]-want[i]))
	}
	return worst
}

func wantNear(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !(gap(got, want) <= tolerance) {
		t.Errorf("%s = %.5f, want %.5f within %g", what, got, want, tolerance)
	}
}

func solveBest(t testing.TB, e *experiment.Experiment) *result.Measurement {
	t.Helper()
	name, why := Choose(e)
	if name == "" {
		t.Fatal(why)
	}
	m, err := Solve(t.Context(), e, name)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func tune(t testing.TB, e *experiment.Experiment, tuning experiment.Tuning) *experiment.Experiment {
	t.Helper()
	e.Tuning = tuning
	tuned, err := Tune(t.Context(), e)
	if err != nil {
		t.Fatal(err)
	}
	return tuned
}

// simulate measures some requests after a warm-up of a quarter of them, unless e has its own.
func simulate(t testing.TB, e *experiment.Experiment, requests int64) *result.Measurement {
	t.Helper()
	run := *e
	run.Warmup, run.Requests = cmp.Or(e.Warmup, requests/4), requests
	m, err := sim.Run(t.Context(), &run, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func timed(placement string, timers cache.Timers) cache.Policy {
	return cache.Policy{Eviction: "ttl", Placement: placement, Q: 1, Timers: timers}
}

func heldBy(m *result.Measurement) []float64 {
	var held []float64
	for _, n := range m.Nodes {
		held = append(held, n.Held)
	}
	return held
}

// withInnerClients adds a route that starts at each node above the leaves of a tree.
func withInnerClients(network *topology.Network) *topology.Network {
	started := map[int]bool{}
	for _, route := range network.Routes {
		for position, hop := range route.Hops {
			if position > 0 && !started[hop.Node] {
				started[hop.Node] = true
				network.Routes = append(network.Routes, topology.Route{Hops: route.Hops[position:]})
			}
		}
	}
	return network
}

// unevenEdges gives each edge its own rate, α and order.
func unevenEdges(spec *workload.Spec) {
	for i := range spec.Edges {
		edge := &spec.Edges[i]
		edge.Weight, edge.Alpha = float64(1+i%3), edge.Alpha+0.2*float64(i%2)
		edge.Order = workload.Order{Kind: workload.Shifted, By: 5 * i}
	}
}
