package model

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// The push paper, §4. It prints MTF-Push's ρ as λ/(λ+μ), but its chain gives μ/(λ+μ).
func TestPushChainsAreGeometric(t *testing.T) {
	const lambda, mu = workload.DefaultRate, 250.0
	for placement, rho := range map[string]float64{"mtf-push": mu / (lambda + mu), "pull-push": mu / lambda} {
		m := solve(t, newExperiment(t, line(20, 1), timed(placement, cache.Timers{Exponential: true, Mean: time.Second / mu}), 1, 0), "ttl")
		wantNear(t, placement, m.Matrix.Shares(), []float64{1 - rho, (1 - rho) * rho, (1 - rho) * rho * rho}, 1e-9)
		if m.Exactness != exact || len(m.Notes) > 0 {
			t.Errorf("%s is marked %q, with the notes %q", placement, m.Exactness, m.Notes)
		}
	}
}

func TestPullPushNotesInstability(t *testing.T) {
	// Each object is asked for 500 times a second, and its timer runs out 1,000 times.
	m := solve(t, newExperiment(t, line(3, 5), timed("pull-push", cache.Timers{Exponential: true, Mean: time.Millisecond}), 2, 0), "ttl")
	if len(m.Notes) != 1 || !strings.Contains(m.Notes[0], "unstable for 2 objects") {
		t.Errorf("notes = %q", m.Notes)
	}
}

func TestLongFittedTimersFillTheSimulatedCaches(t *testing.T) {
	testenv.Long(t)
	followFewer(t, 6e5)
	for _, placement := range []string{"lce", "lcd", "mtf-push", "pull-push", "mcd"} {
		for _, exponential := range []bool{false, true} {
			e := tune(t, newExperiment(t, line(2, 50), timed(placement, cache.Timers{Exponential: exponential}), 400, 0.8), experiment.Tuning{FitTimers: true})
			m, simulated := solve(t, e, "ttl"), simulate(t, e, 80_000)
			about := fmt.Sprint(placement, " ", exponential)
			if m.Exactness == exact {
				wantNear(t, about+": the model's occupancy", heldBy(m), []float64{50, 50}, 0.05)
			}
			wantNear(t, about+": the simulated occupancy", heldBy(simulated), []float64{50, 50}, 1.5)
			wantNear(t, about+": shares", m.Matrix.Shares(), simulated.Matrix.Shares(), 0.008)
		}
	}
}

// The push paper, program (1): both policies reach one optimum, and the caches can run it.
func TestOptimalTimers(t *testing.T) {
	var optimum []float64
	for _, placement := range []string{"mtf-push", "pull-push"} {
		for _, exponential := range []bool{true, false} {
			e := newExperiment(t, line(4, 10), timed(placement, cache.Timers{Exponential: exponential}), 100, 1.2)
			e = tune(t, e, experiment.Tuning{OptimalTimers: true})
			m := solve(t, e, "ttl")
			if optimum == nil {
				optimum = m.Matrix.Shares()
			}
			wantNear(t, placement+": shares", m.Matrix.Shares(), optimum, 1e-4)
			wantNear(t, placement+": simulated", simulate(t, e, 100_000).Matrix.Shares(), optimum, 0.008)
			if held := heldBy(m); math.Abs(held[0]-10) > 1e-3 || floats.Max(held[1:]) > 10 {
				t.Errorf("%s: the caches hold %v", placement, held)
			}
			// At the optimum of Σ λ(1/π − 1) under Σ π = B, λ/π² is the same for every π below 1.
			price := func(object int) float64 {
				return e.Workload.Popularity(0)[object] / math.Pow(m.Occupancy.Row(object)[0], 2)
			}
			wantNear(t, placement+": relative prices", []float64{price(3) / price(1), price(20) / price(1)}, []float64{1, 1}, 1e-3)
		}
	}
}

func TestTuneSaysWhatItCannotDo(t *testing.T) {
	followFewer(t, 2000)
	e := newExperiment(t, tree(2, 2, 10), timed("mtf-push", cache.Timers{}), 100, 0.8)
	e.Tuning.OptimalTimers = true
	if _, err := Tune(t.Context(), e); err == nil || !strings.Contains(err.Error(), "several edges share l2-0") {
		t.Errorf("Tune = %v", err)
	}
	if fitted := tune(t, e, experiment.Tuning{FitTimers: true}); fitted.Policies[0].Timers.Mean == 0 || e.Policies[0].Timers.Mean != 0 {
		t.Error("Tune must set the timers in a copy")
	}
}

// Ramadan et al., problem (10).
func TestOptimalPartitionBeatsEveryOther(t *testing.T) {
	unequal := func(spec *workload.Spec) { spec.Edges[0].Weight, spec.Edges[1].Alpha = 2, 1.1 }
	e := newExperiment(t, sized(tree(2, 2, 0), 10, 100), placed("big"), 1000, 0.8, unequal)
	tuned := tune(t, e, experiment.Tuning{OptimalPartition: true})
	best := solve(t, tuned, "big").Matrix.Shares()
	for part := 0.0; part <= 100; part += 5 {
		e.Policies[2].Partition = []float64{part, 100 - part}
		if origin := solve(t, e, "big").Matrix.Shares()[2]; origin < best[2]-2e-5 {
			t.Errorf("%v leaves the origin %.5f, less than the %.5f of %v", e.Policies[2].Partition, origin, best[2], tuned.Policies[2].Partition)
		}
	}
	wantNear(t, "simulated", simulate(t, tuned, 200_000).Matrix.Shares(), best, 0.005)
}

func TestOptimalPartitionOfLargerNetworks(t *testing.T) {
	for _, e := range []*experiment.Experiment{
		newExperiment(t, tree(3, 2, 60), placed("big"), 300, 0.8, unevenEdges),
		newExperiment(t, tree(3, 2, 60), placed("big"), 400, 0, func(spec *workload.Spec) { spec.Edges[0].Weight = 3 }),
		newExperiment(t, ring(5, 3, 60), placed("big"), 300, 0.8, unevenEdges),
	} {
		equal := slices.Clone(solve(t, e, "big").Matrix.Shares())
		best := solve(t, tune(t, e, experiment.Tuning{OptimalPartition: true}), "big").Matrix.Shares()
		if best[3] > equal[3]-0.003 {
			t.Errorf("%s: the origin serves %.4f, against %.4f with equal parts", e.Network.Kind, best[3], equal[3])
		}
	}
}
