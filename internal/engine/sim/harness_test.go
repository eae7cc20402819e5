package sim

import (
	"math"
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/trace"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

func policy(eviction, placement string) cache.Policy {
	return cache.Policy{Eviction: eviction, Placement: placement, Q: 1}
}

func lru(placement string) cache.Policy { return policy("lru", placement) }

func withQ(p cache.Policy, q float64) cache.Policy {
	p.Q = q
	return p
}

func withK(p cache.Policy, k int, filter int64) cache.Policy {
	p.K, p.Filter = k, filter
	return p
}

func tree(layers, arity int, capacity int64) *topology.Network {
	return topology.Tree(layers, arity).WithCapacity(capacity)
}

// zipf is a lockstep experiment on a Zipf workload, which some changes may alter.
func zipf(t testing.TB, network *topology.Network, p cache.Policy, objects int, alpha float64, changes ...func(*workload.Spec)) *experiment.Experiment {
	t.Helper()
	spec := workload.Spec{
		Seed: 1, Objects: objects, Sizes: workload.Sizes{Mean: 100},
		Edges: slices.Repeat([]workload.Demand{{Weight: 1, Alpha: alpha}}, len(network.Routes)),
	}
	for _, change := range changes {
		change(&spec)
	}
	w, err := workload.Open(spec, new(trace.Files))
	if err != nil {
		t.Fatal(err)
	}
	return &experiment.Experiment{
		Seed: 1, Network: network, Policies: slices.Repeat([]cache.Policy{p}, len(network.Nodes)), Workload: w,
		Warmup: 2000, Requests: 10_000, Concurrency: 1,
	}
}

func renewals(arrivals workload.Arrivals) func(*workload.Spec) {
	return func(spec *workload.Spec) {
		for i := range spec.Edges {
			spec.Edges[i].Arrivals = arrivals
		}
	}
}

func unevenSizes(spec *workload.Spec) {
	spec.Sizes = workload.Sizes{Kind: workload.UniformSizes, Min: 10, Max: 190, Mean: 100}
}

func run(t testing.TB, e *experiment.Experiment) *result.Measurement {
	t.Helper()
	m, err := Run(t.Context(), e, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.5g, want %.5g ± %g", what, got, want, tolerance)
	}
}

func sum[Number int64 | float64](numbers []Number) (total Number) {
	for _, number := range numbers {
		total += number
	}
	return total
}
