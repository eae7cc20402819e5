package model

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func runOf(engine result.Engine, e *experiment.Experiment, m *result.Measurement) *result.Run {
	pool := result.NewPool(engine, e, 0)
	pool.Add(m)
	return &pool.Outcome().Run
}

func withFaults(t *testing.T, topology, policy, faults string) *experiment.Experiment {
	return parse(t, fmt.Sprintf("topology: {kind: %s}\nworkload: {objects: 5000, alpha: 0.9, warmup: 60k, requests: 40k}\npolicies: [%s]\nfaults: [%s]", topology, policy, faults))
}

// extraOrigin gives the requests that the faults add to the origin's: as predicted, and as the mean
// of simulations with and without them.
func extraOrigin(t *testing.T, e *experiment.Experiment, seeds uint64) (predicted, simulated float64) {
	healthy := runOf(result.Model, e, solveBest(t, e))
	forecast, err := Forecast(t.Context(), e, healthy.HitRatio)
	if err != nil {
		t.Fatal(err)
	}
	for _, step := range forecast.Timeline {
		predicted += step.Requests * (healthy.HitRatio - step.HitRatio)
	}
	for seed := range seeds {
		struck, calm := *e, *e
		struck.Seed, calm.Seed, calm.Faults = seed, seed, nil
		for sign, e := range map[float64]*experiment.Experiment{1: &struck, -1: &calm} {
			m, err := sim.Run(t.Context(), e, nil)
			if err != nil {
				t.Fatal(err)
			}
			simulated += sign * float64(runOf(result.Sim, e, m).Served[e.Network.Layers]) / float64(seeds)
		}
	}
	return predicted, simulated
}

func TestTwoFlushesAreForeseen(t *testing.T) {
	followFewer(t, 1e6)
	e := withFaults(t, "line, layers: 1, capacity: 500", "lce", "{do: flush, node: l1-0, at: 5s}, {do: flush, node: l1-0, at: 20000}")
	predicted, simulated := extraOrigin(t, e, 8)
	wantNear(t, "extra origin requests", []float64{predicted}, []float64{simulated}, 0.15*simulated)
}

func TestLongRefill(t *testing.T) {
	testenv.Long(t)
	stated := newTable(t, "refill", "Network", "Fault", "Predicted", "Simulated")
	tree, line := "tree, layers: 3, capacity: 500", "line, layers: 3, capacity: 200"
	for _, c := range []struct{ network, about, topology, policy, fault string }{
		{"binary tree, 3 layers of 500", "the edges are flushed", tree, "lce", "do: flush, layer: 1"},
		{"binary tree, 3 layers of 500", "an edge is killed for 3 s", tree, "lce", "do: kill, node: l1-0, for: 3s"},
		{"binary tree, 3 layers of 500", "the root is killed for 3 s", tree, "lce", "do: kill, node: l3-0, for: 3s"},
		{"binary tree, 2 layers of 300", "the root is paused for 3 s", "tree, layers: 2, capacity: 300", "lce", "do: pause, node: l2-0, for: 3s"},
		{"line of 3 × 200, LCD", "the edge is flushed", line, "lcd", "do: flush, node: l1-0"},
		{"line of 3 × 200, MTF-Push", "the edge is killed for 2 s", line, "mtf-push", "do: kill, node: l1-0, for: 2s"},
		{"ring of 5 × 200, 3 layers", "a node is killed for 20 s", "ring, nodes: 5, layers: 3, capacity: 200", "lce", "do: kill, node: r0, for: 20s"},
	} {
		stated.measure(c.network, c.about, func(t *testing.T) string {
			predicted, simulated := extraOrigin(t, withFaults(t, c.topology, c.policy, "{at: 5s, "+c.fault+"}"), 30)
			if math.Abs(predicted-simulated) > 0.15*simulated {
				t.Errorf("%.1f are predicted, and %.1f simulated", predicted, simulated)
			}
			return fmt.Sprintf("%.0f | %.0f |", predicted, simulated)
		})
	}
}

func TestForecastSaysWhyNot(t *testing.T) {
	for want, faults := range map[string]string{
		"overlap":          "{do: kill, node: l1-0, at: 1s, for: 2s}, {do: flush, node: l2-0, at: 2s}",
		"the origin fails": "{do: fail, at: 1s, for: 2s}",
		"up to 4 faults":   "{do: flush, node: l2-0, at: 1s}" + strings.Repeat(", {do: flush, node: l1-0, at: 2s}", 4),
	} {
		_, err := Forecast(t.Context(), withFaults(t, "tree, layers: 2, capacity: 50", "lce", faults), 0)
		if refusal, ok := errors.AsType[*NotApplicable](err); !ok || !strings.Contains(refusal.Reason, want) {
			t.Errorf("%s: %v, want %q", faults, err, want)
		}
	}
	slow := withFaults(t, "tree, layers: 2, capacity: 50", "lce", "{do: slow, delay: 1ms, at: 1s}")
	if forecast, err := Forecast(t.Context(), slow, 0); forecast != nil || err != nil {
		t.Errorf("a slow origin has the forecast %v, %v", forecast, err)
	}
}
