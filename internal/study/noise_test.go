package study

import (
	"testing"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

func simulate(t *testing.T, e *experiment.Experiment) *result.Outcome {
	t.Helper()
	m, err := sim.Run(t.Context(), e, nil)
	if err != nil {
		t.Fatal(err)
	}
	pool := result.NewPool(result.Sim, e, 0)
	pool.Add(m)
	return pool.Outcome()
}

// falseVerdicts compares every two of some seeds of each experiment, and counts those not found equivalent.
func falseVerdicts(t *testing.T, text string, seeds int) (wrong, all int) {
	t.Helper()
	for _, e := range parse(t, text).Experiments {
		var outcomes []*result.Outcome
		for seed := range seeds {
			outcomes = append(outcomes, simulate(t, replication(e, seed)))
		}
		for _, both := range pairsOf(outcomes) {
			all++
			if c := matrix.Compare(both.p.Matrix, both.q.Matrix, matrix.Terms{}); c.Verdict != matrix.Equivalent {
				wrong++
				t.Logf("%s at %s: %+v, %+v", e.Policy, e.Point, c.Worst, c.Reverse)
			}
		}
	}
	return wrong, all
}

func TestTwoSeedsOfOnePolicyAreEquivalent(t *testing.T) {
	if wrong, all := falseVerdicts(t, `
topology: {layers: 3, capacity: 30}
workload: {objects: 1k, warmup: 10k, requests: 30k}
policies: [lce, lcd, pull-push]
sweep: {arrivals: [poisson, hyper]}`, 2); wrong > 0 {
		t.Errorf("%d of %d pairs differ", wrong, all)
	}
}
