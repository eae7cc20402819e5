package e2e

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/cachenet/cachenet/configs"
	"github.com/cachenet/cachenet/internal/cli/bench"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// These are not parallel: each fills the machine.
func TestLongLargeLabsEqualTheSimulator(t *testing.T) {
	testenv.Long(t)
	for _, size := range []struct {
		runtime              string
		arity, layers, nodes int
		exhaustive           bool
	}{{lab.Local, 10, 3, 111, false}, {lab.Docker, 10, 3, 111, true}} {
		t.Run(fmt.Sprint(size.runtime, size.nodes), func(t *testing.T) {
			if size.exhaustive {
				testenv.VeryLong(t)
			}
			u := newUser(t, size.runtime)
			r := u.run("out", fmt.Sprintf("topology: {kind: tree, arity: %d, layers: %d, capacity: 10}\n", size.arity, size.layers)+lockstepLoad(5000))
			u.identical("out", r, 1)
			if len(r.Runs[0].Nodes) != size.nodes {
				t.Errorf("%d nodes", len(r.Runs[0].Nodes))
			}
		})
	}
}

func TestLongTheTreeOf1365CachesEqualsTheSimulatorAndSurvivesAKill(t *testing.T) {
	testenv.VeryLong(t)
	u := newUser(t, lab.Local)
	example, _ := configs.Example("large")
	began := time.Now()
	status := u.up(string(example))
	t.Logf("%d nodes were ready in %.0f s", len(status.Nodes), time.Since(began).Seconds())
	u.identical("calm", decode[result.Result](u, u.do("load", "--cold", "--json", "--out", "calm")), 1)

	run := u.underLoad(func() {
		u.do("fault", "kill", "l4-0")
		for deadline := time.Now().Add(patience); u.status().Faults[0].Detect == nil && time.Now().Before(deadline); {
			time.Sleep(5 * time.Second) // a status of this lab is no small thing
		}
	})
	u.accounted(run, run.Requests)
	kill := run.Faults[0]
	if len(status.Nodes) != 1365 || run.Failed != 0 || run.Load.FalseAlarms != 0 || kill.Detect == nil || kill.Reroute == nil {
		t.Fatalf("of %d nodes, %d were taken for dead, and %d requests failed, with %+v", len(status.Nodes), run.Load.FalseAlarms, run.Failed, kill)
	}
	t.Logf("a kill was gone round in %.2f s and detected in %.0f s, and failed none of %d requests", *kill.Reroute, *kill.Detect, run.Requests)
	if runtime.GOOS == "linux" {
		each, err := bench.MeanMiB(status.Nodes)
		if t.Logf("a node takes %.1f MiB", each); err != nil || each > lab.MemberBytes>>20 {
			t.Errorf("that is more than the estimate, or unknown: %v", err)
		}
	}
}

// The benchmark fails unless both programs find as many objects in each log.
func TestLongTheBenchmarkReadsLogsAsMawkDoes(t *testing.T) {
	testenv.VeryLong(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	j := u.try("bench", "trace", "--rounds", "2", "--json")
	if j.stderr.Len() > 0 && (j.wait() == 0 || j.wait() == 2) {
		testenv.Missing(t, "peers", j.stderr.String())
	}
	figures := decode[[]bench.Figure](u, u.ends(j, 0))
	if len(figures) != 3 || figures[0].Against != "mawk" || len(figures[0].Turns) != 2 {
		t.Errorf("%+v", figures)
	}
}

// It checks that the benchmark works, not what it finds.
func TestLongTheBenchmarkRunsItsPeers(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	j := u.try("bench", "miss", "client", "--duration", "1s", "--rounds", "1", "--json")
	if j.stderr.Len() > 0 && (j.wait() == 0 || j.wait() == 2) {
		testenv.Missing(t, "peers", j.stderr.String())
	}
	figures := decode[[]bench.Figure](u, u.ends(j, 0))
	if len(figures) != 2 || figures[0].Against != "nginx" || figures[0].Ratio <= 0 || figures[1].Against != "wrk" || figures[1].Ratio <= 0 {
		t.Errorf("%+v", figures)
	}
}
