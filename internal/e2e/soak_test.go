package e2e

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// soak is a seeded schedule of faults that overlap, in three parts:
//
//	the first quarter   only caches are struck; half way, every core becomes busy
//	the second quarter  everything is, the bus and the controller too, with the cores still busy
//	the second half     the cores are left alone, and so are the bus and the controller
type soak struct {
	topology string
	// routes lists the ways to the origin, and empty names a node on them that has no cache.
	routes [][]string
	empty  string

	faults int
	// gap is the mean time between two faults. Each lasts four gaps or so, and a few outlast gossip's patience.
	gap time.Duration
}

const soakRate = 400

var soaks = map[string]soak{
	"tree": {
		topology: "kind: tree, layers: 3, arity: 2", empty: "l2-1",
		routes: [][]string{{"l1-0", "l2-0", "l3-0"}, {"l1-1", "l2-0", "l3-0"}, {"l1-2", "l2-1", "l3-0"}, {"l1-3", "l2-1", "l3-0"}},
	},
	"ring": {
		topology: "kind: ring, nodes: 5, layers: 3", empty: "r2",
		routes: [][]string{{"r0", "r1", "r2"}, {"r1", "r2", "r3"}, {"r2", "r3", "r4"}, {"r3", "r4", "r0"}, {"r4", "r0", "r1"}},
	},
}

// They are not parallel: each would make the others' calm half busy.
func TestLongSoak(t *testing.T) {
	testenv.Long(t)
	for _, size := range []struct {
		runtime           string
		gap               time.Duration
		short, exhaustive int
	}{{lab.Local, 30 * time.Millisecond, 240, 2500}, {lab.Docker, 400 * time.Millisecond, 32, 250}} {
		for _, name := range []string{"tree", "ring"} {
			t.Run(size.runtime+"/"+name, func(t *testing.T) {
				s := soaks[name]
				s.gap, s.faults = size.gap, size.short
				if testenv.Exhaustive() {
					s.faults = size.exhaustive
				}
				s.run(newUser(t, size.runtime))
			})
		}
	}
}

// Many faults of TestLongSoak are shorter than the restart of a container. These outlast one, as those that users write
// do, so their log says how well faults keep their time, and how near the failures are to the simulator's.
func TestLongSoakOfLongerFaults(t *testing.T) {
	testenv.VeryLong(t)
	for runtime, size := range map[string]soak{lab.Local: {gap: 150 * time.Millisecond, faults: 500}, lab.Docker: {gap: time.Second, faults: 100}} {
		for name, s := range soaks {
			t.Run(runtime+"/"+name, func(t *testing.T) {
				s.gap, s.faults = size.gap, size.faults
				s.run(newUser(t, runtime))
			})
		}
	}
}

func (s soak) run(u *user) {
	schedule, length := s.schedule(rand.New(rand.NewPCG(1, uint64(len(s.routes)))))
	requests := int64(soakRate * length.Seconds())
	j := u.startRun("out", fmt.Sprintf(`
topology: {%s, capacity: 20, overrides: [{node: %s, capacity: 0}]}
workload: {objects: 500, alpha: 0.8, warmup: 100, requests: %d, rate: %d}
policies: [{name: push, placement: pull-push, coalesce: true}]
models: none
faults:
%s`, s.topology, s.empty, requests, soakRate, schedule))
	running, ended := context.WithCancel(u.Context())
	go func() {
		j.wait()
		ended()
	}()
	u.awaitFaults(running, s.faults/8)
	idle := keepCoresBusy()
	u.awaitFaults(running, s.faults*7/16) // the log has none of those on the controller
	idle()

	r := decode[result.Result](u, u.ends(j, 0))
	live, simulated := u.live(r, 1)[0], runsOf(r, result.Sim)[0]
	u.accounted(live, requests)
	if len(live.Faults) != s.faults || live.Reconciliation.DiedWithNode == 0 {
		u.Fatalf("%d faults were reported, with the counts %+v", len(live.Faults), *live.Reconciliation)
	}
	for _, node := range live.Nodes {
		if node.Name == s.empty && node.Hits != 0 {
			u.Errorf("%s has no cache, and %v hits", node.Name, node.Hits)
		}
	}
	if failed := failedBetween(live, 0, firstStart(live.Faults[s.faults/4:])); failed != 0 {
		u.Errorf("%d requests failed while only caches were down: %q", failed, live.Notes)
	}
	u.onTimeOrFlagged(live)

	calm, from := live.Faults[s.faults/2:], simulated.Faults[s.faults/2].Start
	u.Logf("%d faults in %.0f s; counts %+v", s.faults, live.Load.Seconds, *live.Reconciliation)
	u.Logf("all:  %s; %d requests failed, and %d in the simulator", u.lateness(live.Faults), live.Failed, simulated.Failed)
	u.Logf("calm: %s; %d requests failed, and %d in the simulator", u.lateness(calm),
		failedBetween(live, from, live.Load.Seconds+1), failedBetween(simulated, from, live.Load.Seconds+1))
	for _, kind := range []string{"kill", "pause", "isolate", "partition", "loss", "delay", "bandwidth", "slow", "fail"} {
		u.Logf("calm %s: %s", kind, u.lateness(slices.DeleteFunc(slices.Clone(calm), func(f result.FaultReport) bool { return f.Do != kind })))
	}
}

// schedule returns the scenario's list of faults, and a length of load in which all of them end.
func (s soak) schedule(rng *rand.Rand) (list string, length time.Duration) {
	var lines strings.Builder
	var kinds []string
	at := time.Second
	for i := range s.faults {
		route := append(slices.Clone(s.routes[rng.IntN(len(s.routes))]), "origin")
		hop := rng.IntN(len(route) - 1)
		// Each kind comes once before any comes twice, so that a short soak has them all.
		if i == s.faults/4 || i == s.faults/2 {
			kinds = nil
		}
		if len(kinds) == 0 {
			kinds = soakKinds(4 * i / s.faults)
			// The origin is struck in a third of the rounds, or most requests would fail.
			if i == s.faults/4 || i > s.faults/4 && rng.IntN(3) == 0 {
				kinds = append(kinds, "kill, node: origin", "pause, node: origin", "isolate, node: origin")
			}
			rng.Shuffle(len(kinds), func(a, b int) { kinds[a], kinds[b] = kinds[b], kinds[a] })
			if i == s.faults/4 || i > s.faults/4 && i < s.faults/2 && rng.IntN(4) == 0 {
				kinds = slices.Insert(kinds, 1, "kill, node: controller", "kill, node: bus")
			}
		}
		kind := strings.NewReplacer("NODE", "node: "+route[hop], "LINK", fmt.Sprintf("link: [%s, %s]", route[hop], route[hop+1])).Replace(kinds[0])
		kinds = kinds[1:]

		span := s.gap + time.Duration(rng.Int64N(int64(6*s.gap)))
		if rng.IntN(50) == 0 {
			span += 2 * time.Second
		}
		if !strings.HasPrefix(kind, "flush") {
			kind += fmt.Sprintf(", for: %dms", span.Milliseconds())
		}
		fmt.Fprintf(&lines, "  - {at: %dms, do: %s}\n", at.Milliseconds(), kind)
		length = max(length, at+span+time.Second)
		at += time.Duration(rng.Int64N(int64(2 * s.gap)))
		if i < s.faults/4 {
			at += s.gap / 2 // or hardly a cache would be up
		}
	}
	return lines.String(), length
}

func soakKinds(quarter int) []string {
	kinds := []string{"kill, NODE", "pause, NODE", "isolate, NODE", "flush, NODE"}
	if quarter > 0 {
		kinds = append(kinds, "partition, LINK", "loss, loss: 0.1, LINK", "delay, delay: 10ms, jitter: 5ms, LINK", "bandwidth, bandwidth: 200KB, LINK",
			"slow, delay: 10ms", "fail, errors: 0.5")
	}
	return kinds
}

// awaitFaults returns once the controller has started so many, or the run has ended.
func (u *user) awaitFaults(running context.Context, count int) {
	u.until(fmt.Sprint(count, " faults have started"), func() bool {
		log, _ := os.ReadFile(filepath.Join(u.folder, "out", "logs", "controller.log"))
		return strings.Count(string(log), "msg=fault ") >= count || running.Err() != nil
	})
}

func keepCoresBusy() (idle func()) {
	busy, idle := context.WithTimeout(context.Background(), patience)
	for range runtime.GOMAXPROCS(0) {
		go func() {
			for busy.Err() == nil {
				_ = rand.Uint64()
			}
		}()
	}
	return idle
}

func firstStart(faults []result.FaultReport) float64 {
	first := faults[0].Start
	for _, f := range faults {
		first = min(first, f.Start)
	}
	return first
}

// failedBetween sums the steps of the timeline that lie wholly between two times.
func failedBetween(run result.Run, from, to float64) (failed int64) {
	for _, step := range run.Timeline {
		if step.Start >= from && step.Start+step.Seconds <= to {
			failed += step.Failed
		}
	}
	return failed
}

// leeway is how late, in seconds, a fault may be without a flag.
func (u *user) leeway() float64 {
	if u.runtime == lab.Docker {
		return 1
	}
	return 0.1
}

// onTimeOrFlagged checks that each fault which was set by time says how late it was.
func (u *user) onTimeOrFlagged(run result.Run) {
	u.Helper()
	for i, f := range run.Faults {
		if f.StartLate == nil || f.EndLate == nil && f.Do != "flush" || f.Overran != (f.Late() > u.leeway()) {
			u.Errorf("fault %d was up to %.3f s late: %+v", i+1, f.Late(), f)
		}
	}
}

func (u *user) lateness(faults []result.FaultReport) string {
	var ends []float64
	for _, f := range faults {
		if f.EndLate != nil {
			ends = append(ends, *f.EndLate)
		}
	}
	if len(ends) == 0 {
		return "none ended"
	}
	slices.Sort(ends)
	onTime, _ := slices.BinarySearch(ends, u.leeway())
	millis := func(percentile int) float64 { return 1000 * ends[(len(ends)-1)*percentile/100] }
	return fmt.Sprintf("%.1f%% of %d ended within %g s (late by %.0f ms at the median, %.0f at 95%%, %.0f at most)",
		100*float64(onTime)/float64(len(ends)), len(ends), u.leeway(), millis(50), millis(95), millis(100))
}
