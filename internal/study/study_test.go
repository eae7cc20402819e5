package study

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

const small = `
topology: {layers: 2, capacity: 10}
workload: {objects: 200, warmup: 2k, requests: 20k}
policies: [{name: LCD, placement: lcd}, {name: LCE}]
expect: [{p: LCD, q: LCE, verdict: dominates}]
`

func parse(t *testing.T, text string, sets ...string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse("test.yaml", []byte(text), ".", sets)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// answer is Run without the report, which takes most of a small study's time.
func answer(t *testing.T, s *scenario.Scenario, options Options) *result.Result {
	t.Helper()
	if options.Out == "" {
		options.Out = t.TempDir()
	}
	r, err := New(s, options).answer(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// liveFunc stands in for the lab, whose own tests run real nodes.
type liveFunc func(context.Context, *experiment.Experiment, func(int64)) (*result.Measurement, error)

func (f liveFunc) Run(ctx context.Context, e *experiment.Experiment, progress func(int64)) (*result.Measurement, error) {
	return f(ctx, e, progress)
}

func TestEveryEngineAnswersEveryExperiment(t *testing.T) {
	r := answer(t, parse(t, small+"sweep: {alpha: [0.8, 1.2]}", "warmup=auto"), Options{Live: liveFunc(sim.Run), Sim: true})
	var order []string
	for _, run := range r.Runs[:6] {
		order = append(order, run.Policy+" "+string(run.Engine))
	}
	if want := []string{"LCD live", "LCD sim", "LCD model", "LCE live", "LCE sim", "LCE model"}; len(r.Runs) != 12 || !slices.Equal(order, want) {
		t.Errorf("%d runs, starting with %q", len(r.Runs), order)
	}
	if len(r.Dominance) != 6 || len(r.Expect) != 6 || len(r.Agreement) != 12 || slices.ContainsFunc(r.Expect, result.Check.Fails) {
		t.Errorf("verdicts %+v, checks %+v, %d agreements", r.Dominance, r.Expect, len(r.Agreement))
	}
	for _, a := range r.Agreement {
		if a.Identical != (a.Against == result.Sim) {
			t.Errorf("got %+v", a)
		}
	}
}

func TestVerdictsFollowFromTheSavedFiles(t *testing.T) {
	for cells, replications := range []string{"replications=1", "replications=5"} {
		dir := t.TempDir()
		r := answer(t, parse(t, small, replications), Options{Sim: true, Out: dir, Cells: cells})
		for i, want := range r.Dominance {
			p, errP := result.ReadOutcome(dir, r.Runs[i])
			q, errQ := result.ReadOutcome(dir, r.Runs[i+2])
			if err := errors.Join(errP, errQ); err != nil {
				t.Fatal(err)
			}
			if got, _ := result.Compare(p, q, matrix.Terms{Resolution: *r.Resolution}); !reflect.DeepEqual(got, want) || len(got.Edges) != 2 {
				t.Errorf("got %+v, want %+v", got, want)
			}
			if banded := p.Matrix.Ends != nil; banded != (cells > 0) || banded != (len(r.Notes) == 1) {
				t.Errorf("a bound of %d cells gave %d rows and the notes %q", cells, p.Matrix.Rows(), r.Notes)
			}
		}
	}
}

func TestOneSeedGivesOneResultOnAnyNumberOfCores(t *testing.T) {
	s := parse(t, small, "replications=5", "requests=5k")
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	serial := answer(t, s, Options{Sim: true})
	runtime.GOMAXPROCS(4)
	if parallel := answer(t, s, Options{Sim: true}); !reflect.DeepEqual(serial, parallel) {
		t.Errorf("got %+v, then %+v", serial.Runs[0], parallel.Runs[0])
	}
	if run := serial.Runs[0]; run.Replications != 5 || run.Requests != 25000 || run.HitRatioInterval <= 0 {
		t.Errorf("got %+v", run)
	}
}

func TestAnEarlyEndSavesWhatThereIs(t *testing.T) {
	crash, interrupt := errors.New("l2-0 ended"), errors.New("interrupted")
	for _, cause := range []error{crash, interrupt} {
		ctx, cancel := context.WithCancelCause(t.Context())
		live := liveFunc(func(ctx context.Context, e *experiment.Experiment, progress func(int64)) (*result.Measurement, error) {
			if e.Policy == "LCD" {
				return sim.Run(ctx, e, progress)
			}
			short := *e
			short.Requests = 500
			m, _ := sim.Run(ctx, &short, progress)
			if errors.Is(cause, crash) {
				return m, crash
			}
			cancel(interrupt)
			return m, ctx.Err()
		})
		dir := t.TempDir()
		if _, err := New(parse(t, small), Options{Live: live, Sim: true, Out: dir}).Run(ctx); !errors.Is(err, cause) {
			t.Errorf("got %v, want %v", err, cause)
		}
		cancel(nil)
		r, err := result.Read(dir)
		if err != nil {
			t.Fatal(err)
		}
		cut := r.Runs[3]
		if !r.Partial || !strings.Contains(r.Error, cause.Error()) || r.Runs[0].Partial || !cut.Partial || cut.Requests != 500 || r.Expect != nil {
			t.Errorf("got %+v", r)
		}
		if _, err := result.ReadOutcome(dir, cut); err != nil || slices.ContainsFunc(r.Dominance, func(d result.Dominance) bool { return d.Engine == result.Live }) {
			t.Errorf("got %v and the verdicts %+v", err, r.Dominance)
		}
	}
}

func TestAMissingModelIsSaidNotReplaced(t *testing.T) {
	r := answer(t, parse(t, small, "policies=[lce, sieve]", "expect="), Options{Sim: true})
	if len(r.Runs) != 3 || len(r.Notes) != 1 || !strings.HasPrefix(r.Notes[0], "No model applies to SIEVE") {
		t.Errorf("%d runs, and the notes %q", len(r.Runs), r.Notes)
	}
}

func TestTheDegradedModelMatchesASimulatedKill(t *testing.T) {
	r := answer(t, parse(t, small+"faults: [{at: 20k, do: flush, node: l1-0}, {at: 40k, do: kill, node: l2-0}]", "requests=100k", "expect="), Options{Sim: true})
	simulated, degraded := r.Runs[0], r.Runs[1].Degraded
	if len(degraded) != 1 || degraded[0].Fault != 2 || degraded[0].Share[1] != 0 {
		t.Fatalf("got %+v", degraded)
	}
	var hits, all float64
	for _, step := range simulated.Timeline {
		if step.Start > simulated.Faults[1].Start {
			hits, all = hits+float64(step.Served[0]), all+float64(step.Served[0]+step.Served[1]+step.Served[2])
		}
	}
	if math.Abs(hits/all-degraded[0].HitRatio) > 0.015 || simulated.Faults[0].Recover == nil || simulated.Faults[1].Recover != nil {
		t.Errorf("simulated %.4f, modelled %.4f; faults %+v", hits/all, degraded[0].HitRatio, simulated.Faults)
	}
}
