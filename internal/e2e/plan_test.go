package e2e

import (
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func TestLongAPlanIsConfirmedLive(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	file := u.write("s.yaml", "topology: {layers: 2, capacity: 10}\nworkload: {objects: 200, warmup: 500, requests: 1000, concurrency: 1}")
	r := decode[result.Result](u, u.do("plan", file, "--target", "hit_ratio=0.5", "--live", "--json", "--keep", "summary"))
	live := slices.IndexFunc(r.Runs, func(run result.Run) bool { return run.Engine == result.Live && run.Policy == result.Planned })
	if live < 0 || !r.Plan.Met || r.Runs[live].HitRatio != r.Plan.Layouts[0].Value || r.Runs[live].HitRatio < 0.5 {
		t.Errorf("the plan is %+v, and its live run is number %d", r.Plan, live)
	}
}

func TestLongThePlanInTheManual(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	file := u.write("small.yaml", manualsPlan)
	testenv.PageSays(t, "docs/plan.md", "```yaml\n%s```", manualsPlan)
	testenv.PageSays(t, "docs/plan.md", "```text\n%s```", u.do("plan", file, "--budget", "2TB", "--minimize", "latency_mean", "--keep", "summary"))
}

const manualsPlan = `topology:
  arity: [4, 3]
  capacity: 125GB
  delay: [2ms, 5ms, 20ms]
  bandwidth: [1Gbit, 10Gbit, 40Gbit]
workload: {catalogue: 5TB, size: 500MB, alpha: 0.9, traffic: 15Gbit}
`
