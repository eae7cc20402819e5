package study

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/report"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

const (
	oneCache = "topology: {kind: line, layers: 1, capacity: 100}\n"
	// In falseWin, LCD is far ahead at the edge, and 0.004 behind in hit ratio.
	falseWin = "topology: {kind: line, layers: 3, capacity: 690}\npolicies: [lcd, mtf-push]\n"
	// In falseEquivalent, LFU is 0.01 behind, by an amount that each seed fixes for good.
	falseEquivalent = oneCache + "workload: {objects: 2000, alpha: 0.8}\npolicies: [lfu, s3fifo]\n"
	// In tie, FIFO and RANDOM have the same steady state.
	tie = "topology: {layers: 1, capacity: 10}\nworkload: {objects: 200, requests: auto}\npolicies: [fifo, random]\nmodels: none\n"
)

// printed is a result's table, on one line.
func printed(t *testing.T, r *result.Result) string {
	t.Helper()
	var out strings.Builder
	if err := report.Table(&out, r, report.TableOptions{}); err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(out.String()), " ")
}

func TestACloseRaceIsUndecided(t *testing.T) {
	for _, text := range []string{
		falseWin + "expect: [{p: LCD, q: MTF-PUSH, verdict: dominates}]",
		falseEquivalent + "expect: [{p: LFU, q: S3FIFO, verdict: equivalent}]",
	} {
		r := answer(t, parse(t, text, "models=none", "warmup=16k"), Options{Sim: true})
		d, table := r.Dominance[0], printed(t, r)
		if d.Decided || d.RequestsToDecide <= r.Runs[0].Requests || strings.Contains(table, "wins") || strings.Contains(table, "are equivalent") {
			t.Errorf("got %+v, and %s", d, table)
		}
		if check := r.Expect[0]; !check.Met || !check.Undecided {
			t.Errorf("the expectation gave %+v", check)
		}
	}
}

func TestARoughModelNamesNoWinner(t *testing.T) {
	// The simulator has FIFO at 0.334 and LRU at 0.399.
	r := answer(t, parse(t, "topology: {kind: line, layers: 6, capacity: 100}\nworkload: {objects: 1000}\npolicies: [lru, fifo]\nmodels: [poisson]"), Options{})
	table := printed(t, r)
	if d := r.Dominance[0]; d.Decided || d.RequestsToDecide != 0 || !strings.Contains(table, "Too close to call, given the models' error") {
		t.Errorf("got %+v, and %s", d, table)
	}
	if r = answer(t, parse(t, small), Options{}); r.Dominance[0].Finding() != "dominates" {
		t.Errorf("a clear race between good models gave %+v", r.Dominance[0])
	}
}

func TestARunSaysWhyItHasNoInterval(t *testing.T) {
	for text, want := range map[string]string{
		"policies: [lfu]":                            "never forgets",
		"workload: {arrivals: pareto, shape: 1.3}":   "no variance",
		"faults: [{at: 25k, do: kill, node: l1-0}]":  "moved during the run",
		"policies: [lfu]\nreplications: 3":           "",
		"policies: [static]":                         "",
		"workload: {arrivals: hyper}\npolicies: lru": "",
	} {
		run := answer(t, parse(t, oneCache+text, "objects=2k", "warmup=5k", "requests=50k", "models=none"), Options{Sim: true}).Runs[0]
		if !strings.Contains(run.NoInterval, want) || (want == "") != (run.NoInterval == "") || (want == "") != (run.HitRatioInterval > 0) {
			t.Errorf("%s: an interval of %g, and the reason %q", text, run.HitRatioInterval, run.NoInterval)
		}
	}
}

func TestATraceIsCertainUnlessAPolicyDraws(t *testing.T) {
	var ids []byte
	for i := range 300 {
		ids = fmt.Appendln(ids, i*i%7+i%3)
	}
	path := filepath.Join(t.TempDir(), "ids.txt")
	if err := os.WriteFile(path, ids, 0o600); err != nil {
		t.Fatal(err)
	}
	r := answer(t, parse(t, "topology: {layers: 1, capacity: 3}\npolicies: [lru, fifo, random]\nmodels: none", "trace="+path, "requests=auto"), Options{Sim: true})
	if run := r.Runs[0]; run.Requests != 300 || !run.Certain || r.Runs[2].Certain || run.Interval != nil || run.NoInterval == "" {
		t.Errorf("got %+v", r.Runs)
	}
	if !r.Dominance[0].Decided || r.Dominance[1].Decided {
		t.Errorf("got %+v", r.Dominance)
	}
}

func TestAutoRequestsGoOnUntilDecided(t *testing.T) {
	dir := t.TempDir()
	r := answer(t, parse(t, tie, "max_requests=2M", "sweep={capacity: [10, 200]}", "warmup=5k"), Options{Sim: true, Out: dir})
	// A cache that holds everything is decided at once.
	for i, requests := range []int64{2_000_000, 2_000_000, 200_000, 200_000} {
		saved, err := result.ReadOutcome(dir, r.Runs[i])
		if err != nil || r.Runs[i].Requests != requests || saved.Matrix.Requests != requests {
			t.Fatalf("run %d measured %d requests, want %d: %v", i, r.Runs[i].Requests, requests, err)
		}
		if d := r.Dominance[i/2]; d.Decision != (matrix.Decision{Verdict: matrix.Equivalent, Decided: true}) {
			t.Errorf("got %+v", d)
		}
	}
}

func TestALiveLabTakesAutoRequestsAsTheDefault(t *testing.T) {
	lab := liveFunc(sim.Run)
	r := answer(t, parse(t, tie, "warmup=1k"), Options{Sim: true, Live: lab})
	if !strings.Contains(printed(t, r), "A live lab takes requests: auto as the default length") || !r.Agreement[0].Identical {
		t.Errorf("got the notes %q, and %+v", r.Notes, r.Agreement)
	}
	if live := r.Runs[0]; live.Requests != 200_000 || live.Interval == nil || r.Dominance[0].RequestsToDecide == 0 {
		t.Errorf("%d requests gave the intervals %v, and %+v", live.Requests, live.Interval, r.Dominance[0])
	}
}

func TestAutoRequestsEndAtTheBudget(t *testing.T) {
	r := answer(t, parse(t, tie, "max_requests=400k", "resolution=0.0001"), Options{Sim: true})
	ended := slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, "max_requests: 400,000") })
	if p, q := r.Runs[0], r.Runs[1]; p.Requests != 400_000 || p.Warmup != q.Warmup || r.Dominance[0].Decided || !ended {
		t.Errorf("%d requests gave %+v, and the notes %q", p.Requests, r.Dominance, r.Notes)
	}
}

func TestALiveRunThatEqualsACertainSimulationHasItsVerdicts(t *testing.T) {
	lab := liveFunc(func(ctx context.Context, e *experiment.Experiment, progress func(int64)) (*result.Measurement, error) {
		m, err := sim.Run(ctx, e, progress)
		m.Certain = false // no lab knows that of itself
		return m, err
	})
	s := parse(t, "topology: {layers: 2, capacity: [64KiB, 1MiB]}\npolicies: [lru, s3fifo]\nmodels: none", "trace=../../configs/trace.log.gz")
	verdicts := answer(t, s, Options{Live: lab, Sim: true}).Dominance
	if len(verdicts) != 2 || !verdicts[0].Decided || verdicts[0].Decision != verdicts[1].Decision {
		t.Errorf("the lab and the simulator give %+v", verdicts)
	}
}
