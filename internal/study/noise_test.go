package study

import (
	"testing"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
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
			if c := matrix.Compare(both.p.Matrix, both.q.Matrix); c.Verdict != matrix.Equivalent {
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

func TestLongFalseVerdictsAreRare(t *testing.T) {
	testenv.Long(t)
	wrong, all := falseVerdicts(t, `
topology: {layers: 3, capacity: 50}
workload: {objects: 2k, warmup: 50k, requests: 100k}
policies: [lce, lcd, pull-push, static, random, sieve, {q: 0.1}, {k: 2}]
sweep: {arrivals: [poisson, pareto, hyper], alpha: [0.6, 1.1]}`, 14)
	t.Logf("%d of %d pairs differ", wrong, all)
	if wrong > 6 || all != 4368 {
		t.Error("docs/comparing.md says 6 of 4,368")
	}
}

func TestLongIntervalsCoverTheMean(t *testing.T) {
	testenv.Long(t)
	const seeds = 200
	e := parse(t, small).Experiments[0]
	var runs []result.Run
	var mean float64
	for seed := range seeds {
		runs = append(runs, simulate(t, replication(e, seed)).Run)
		mean += runs[seed].HitRatio / seeds
	}
	covered := 0
	for _, run := range runs {
		if run.HitRatio-run.HitRatioInterval <= mean && mean <= run.HitRatio+run.HitRatioInterval {
			covered++
		}
	}
	// 190 are expected, with a standard deviation of 3.
	t.Logf("%d of %d", covered, seeds)
	if covered < 181 || covered > 199 {
		t.Error("that is not 95%")
	}
}
