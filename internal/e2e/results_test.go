package e2e

import (
	"math"
	"path/filepath"
	"slices"

	"github.com/cachenet/cachenet/internal/result"
)

func runsOf(r result.Result, engine result.Engine) []result.Run {
	return slices.DeleteFunc(slices.Clone(r.Runs), func(run result.Run) bool { return run.Engine != engine })
}

// onlyResults names the one folder that was made under results.
func (u *user) onlyResults() string {
	u.Helper()
	saved, _ := filepath.Glob(filepath.Join(u.folder, "results", "*", "result.json"))
	if len(saved) != 1 {
		u.Fatalf("saved results: %q", saved)
	}
	return filepath.Join("results", filepath.Base(filepath.Dir(saved[0])))
}

// live returns the live runs, of which there must be so many.
func (u *user) live(r result.Result, count int) []result.Run {
	u.Helper()
	runs := runsOf(r, result.Live)
	if len(runs) != count {
		u.Fatalf("%d live runs, want %d", len(runs), count)
	}
	return runs
}

// accounted checks that each request has one outcome, and that faults explain any difference in counts.
func (u *user) accounted(run result.Run, requests int64) {
	u.Helper()
	outcomes := run.Failed
	for _, served := range run.Served {
		outcomes += served
	}
	if run.Requests != requests || outcomes != requests {
		u.Errorf("%s: %d requests with %d outcomes, want %d", run.Policy, run.Requests, outcomes, requests)
	}
	if !run.Reconciliation.Reconciled || run.Load.Corrupt != 0 || !slices.Equal(run.Reconciliation.Client, run.Served) {
		u.Errorf("%s: %d corrupt bodies, and counts %+v", run.Policy, run.Load.Corrupt, *run.Reconciliation)
	}
}

// flawless checks a run in which nothing may fail and every count must agree.
func (u *user) flawless(run result.Run, requests int64) {
	u.Helper()
	u.accounted(run, requests)
	if counts := run.Reconciliation; run.Failed != 0 || !counts.Exact || !slices.Equal(counts.Client, counts.Servers) {
		u.Errorf("%s: %d failed, and counts %+v; notes %q", run.Policy, run.Failed, *counts, run.Notes)
	}
}

// identical checks that each live matrix in the folder out is the simulator's, cell for cell.
func (u *user) identical(out string, r result.Result, count int) {
	u.Helper()
	simulated := runsOf(r, result.Sim)
	for i, live := range u.live(r, count) {
		sim := simulated[i]
		if live.Policy != sim.Policy || live.Matrix == sim.Matrix || u.read(out, live.Matrix) != u.read(out, sim.Matrix) {
			u.Errorf("%s: live served %v, and the simulator's %s %v, in different matrices", live.Policy, live.Served, sim.Policy, sim.Served)
		}
		u.accounted(live, sim.Requests)
		if len(live.Faults) == 0 {
			u.flawless(live, sim.Requests)
			if !slices.Equal(live.Links, sim.Links) {
				u.Errorf("%s: the links carried\n%+v live, and\n%+v simulated", live.Policy, live.Links, sim.Links)
			}
		}
	}
}

// near checks each layer's live share against the simulator's.
func (u *user) near(r result.Result, tolerance float64) {
	u.Helper()
	simulated := runsOf(r, result.Sim)
	for i, live := range u.live(r, max(1, len(simulated))) {
		if !slices.EqualFunc(live.Share, simulated[i].Share, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
			u.Errorf("%s: shares %.4f live and %.4f simulated", live.Policy, live.Share, simulated[i].Share)
		}
	}
}
