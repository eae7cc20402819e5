package model

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/engine/model/timers"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// followFewer speeds up a test that needs no precision. It must not be parallel.
func followFewer(t *testing.T, requests float64) {
	usual := Followed
	Followed = requests
	t.Cleanup(func() { Followed = usual })
}

func TestEveryPolicyOnEveryNetworkHasAModel(t *testing.T) {
	for _, network := range []*topology.Network{line(3, 50), tree(3, 2, 50), ring(4, 4, 50), withInnerClients(tree(2, 3, 50))} {
		for _, arrivals := range []workload.Arrivals{{}, hyper10, pareto2} {
			e := newExperiment(t, network, lce, 500, 0.8, arriving(arrivals), unevenEdges)
			for _, eviction := range timers.Evictions() {
				for _, placement := range cache.Placements() {
					e.Policies = slices.Repeat([]cache.Policy{{Eviction: eviction, Placement: placement, Q: 0.5, K: 2}}, len(network.Nodes))
					if name, why := Choose(e); name == "" {
						t.Errorf("%s under %s on a %s: %s", eviction, placement, network.Kind, why)
					}
				}
			}
		}
	}
}

// Equal FIFO caches in a line evict in step, so all but the first are of no use.
func TestFIFOOnALineLosesToLRU(t *testing.T) {
	followFewer(t, 5e5)
	fifo := solveBest(t, newExperiment(t, line(6, 100), evicting("fifo"), 1000, 0.8))
	wantNear(t, "FIFO", fifo.Matrix.Shares(), []float64{0.334, 0, 0, 0, 0, 0, 0.666}, 0.003)
	crowded := solveBest(t, newExperiment(t, line(3, 100), evicting("fifo"), 200, 0.8))
	wantNear(t, "FIFO with few objects", crowded.Matrix.Shares(), []float64{0.698, 0, 0, 0.302}, 0.003)
	lru := solveBest(t, newExperiment(t, line(6, 100), lce, 1000, 0.8))
	wantNear(t, "LRU's origin", lru.Matrix.Shares()[6:], []float64{0.601}, 0.003)
}

func TestOneScenarioHasOneAnswer(t *testing.T) {
	followFewer(t, 5e4)
	e := newExperiment(t, ring(3, 2, 20), cache.Policy{Eviction: "random", Placement: "pull-push", Q: 0.5}, 300, 0.8, arriving(hyper10))
	first := solve(t, e, "timers")
	e.Seed, e.Warmup, e.Requests = 7, 1e9, 1e12
	if second := solve(t, e, "timers"); !slices.Equal(first.Matrix.Cells, second.Matrix.Cells) {
		t.Error("the seed or the run's length changes the answer")
	}
}

// The closed forms are derived apart from the timers' charts, and make the same approximation.
func TestTimersAgreeWithTheClosedForms(t *testing.T) {
	followFewer(t, 5e5)
	for method, e := range map[string]string{
		"che":     "topology: {kind: line, layers: 1, capacity: 100}\nworkload: {objects: 100M, alpha: 1.1}\npolicies: [{k: 2}]",
		"refined": "topology: {kind: tree, layers: 2, capacity: 1M}\nworkload: {objects: 100M, alpha: 1.1}\npolicies: [lce]",
		"lru-m":   "topology: {kind: line, layers: 3, capacity: 50}\nworkload: {objects: 1000}\npolicies: [{eviction: fifo, placement: pull-push}]",
	} {
		general, closed := solve(t, parse(t, e), "timers"), solve(t, parse(t, e), method)
		wantNear(t, method, general.Matrix.Shares(), closed.Matrix.Shares(), 0.004)
		wantNear(t, method+"'s pushes", []float64{general.Links[0].Pushes}, []float64{closed.Links[0].Pushes}, 0.004)
		wantNear(t, method+"'s distinct objects", []float64{general.Distinct / closed.Distinct}, []float64{1}, 0.03)
	}
}

func TestLongHardCases(t *testing.T) {
	testenv.Long(t)
	bursty := "workload: {objects: 5000, arrivals: hyper, requests: 2M}\n"
	cases := map[string]string{
		"3-LRU in bursts": "topology: {kind: line, layers: 1, capacity: 100}\nworkload: {objects: 2000, arrivals: hyper, requests: 2M}\npolicies: [{k: 3}]",
		"a long ring":     "topology: {kind: ring, nodes: 12, layers: 12, capacity: 50}\nworkload: {objects: 10000, alpha: 1.2, requests: 2M}\npolicies: [lcd]",
		"pushes round a ring": "topology: {kind: ring, nodes: 6, layers: 2, capacity: 500}\nworkload: {objects: 20000, alpha: 1.2, requests: 2M}\n" +
			"policies: [{placement: mtf-push, eviction: random, k: 2}]",
		"a main queue that never fills": "topology: {kind: line, capacity: [240, 80, 60]}\nworkload: {objects: 3000, requests: 2M}\npolicies: [big s3fifo]",
		"static above LRU":              "topology: {kind: tree, layers: 2, capacity: 100}\nworkload: {objects: 3000, requests: 2M}\npolicies: [{placement: [lce, static]}]",
	}
	for _, placement := range []string{"random-one", "prob-cache", "lcd"} {
		cases[placement+" in bursts, on a ring"] = "topology: {kind: ring, nodes: 3, layers: 3, capacity: 100}\n" + bursty + "policies: [" + placement + "]"
		cases[placement+" in bursts, on a line"] = "topology: {kind: line, layers: 3, capacity: 100}\n" + bursty + "policies: [" + placement + "]"
	}
	for name, text := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			modelled, simulated := both(t, text)
			wantNear(t, "shares", modelled.Matrix.Shares(), simulated.Matrix.Shares(), 0.005)
			wantNear(t, "redundancy", []float64{modelled.Distinct / modelled.Copies}, []float64{simulated.Distinct / simulated.Copies}, 0.06)
		})
	}
}

// both gives a scenario's default model, which must be within its error, and its simulation.
func both(t *testing.T, text string) (modelled, simulated *result.Measurement) {
	t.Helper()
	e := parse(t, text)
	simulated, err := sim.Run(t.Context(), e, nil)
	if err != nil {
		t.Fatal(err)
	}
	modelled = solveBest(t, e)
	wantNear(t, "the shares, by the stated error,", modelled.Matrix.Shares(), simulated.Matrix.Shares(), *modelled.Error)
	return modelled, simulated
}

// docs/models.md states the bound.
func TestLongARC(t *testing.T) {
	testenv.Long(t)
	for _, shape := range []string{"line, layers: 1", "line, layers: 3", "tree, layers: 3"} {
		for _, capacity := range []int{50, 300} {
			t.Run(fmt.Sprint(shape, capacity), func(t *testing.T) {
				t.Parallel()
				modelled, simulated := both(t, fmt.Sprintf("topology: {kind: %s, capacity: %d}\nworkload: {objects: 5000, requests: 1M}\npolicies: [arc]", shape, capacity))
				wantNear(t, "shares", modelled.Matrix.Shares(), simulated.Matrix.Shares(), 0.015)
			})
		}
	}
}

func TestLongWeb07(t *testing.T) {
	testenv.Long(t)
	trace := testenv.Data(t, "traces/web07.txt.gz")
	stated := newTable(t, "web07", "Network", "Objects a cache", "LCE", "LCD", "BIG", "FIFO", "RANDOM", "S3-FIFO")
	for _, c := range []struct {
		name, shape string
		capacity    int
	}{
		{"one cache", "line, layers: 1", 5000}, {"line of 3", "line, layers: 3", 1000},
		{"binary tree, 3 layers", "tree, layers: 3", 200}, {"binary tree, 3 layers", "tree, layers: 3", 5000}, {"ring of 5, 3 layers", "ring, nodes: 5, layers: 3", 1000},
	} {
		stated.measure(c.name, fmt.Sprint(c.capacity), func(t *testing.T) string {
			var cells []string
			for i, policy := range []string{"lce", "lcd", "big", "fifo", "random", "s3fifo"} {
				modelled, simulated := both(t, fmt.Sprintf("topology: {kind: %s, capacity: %d}\nworkload: {trace: %q}\npolicies: [%s]", c.shape, c.capacity, trace, policy))
				off := gap(modelled.Matrix.Shares(), simulated.Matrix.Shares())
				if isLRU := i < 3; isLRU && off > 0.005 {
					t.Errorf("%s is %.4f off", policy, off)
				}
				cells = append(cells, fmt.Sprintf("%.4f |", off))
			}
			return strings.Join(cells, " ")
		})
	}
}

func writeIDs(t *testing.T, requests int, id func(i int, r *rand.Rand) int) string {
	r := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	for i := range requests {
		fmt.Fprintln(&text, id(i, r))
	}
	path := filepath.Join(t.TempDir(), "trace.txt")
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// writeTrace writes requests of which half go to a Zipf catalogue, and half to objects that come and go.
func writeTrace(t *testing.T, requests int) string {
	const old = 50_000
	zipf := rand.NewZipf(rand.New(rand.NewPCG(3, 4)), 1.1, 2, old)
	return writeIDs(t, requests, func(i int, r *rand.Rand) int {
		if r.IntN(2) == 0 {
			return int(zipf.Uint64())
		}
		return old + 1 + max(0, i/20-int(30*r.ExpFloat64()))
	})
}

func TestScansAreFollowedAndLoopsDoubted(t *testing.T) {
	const text = "topology: {kind: line, layers: %d, capacity: 100}\nworkload: {trace: %q}\npolicies: [%s]"
	scans := writeIDs(t, 10_000, func(i int, r *rand.Rand) int {
		if i%500 < 350 {
			return r.IntN(120)
		}
		return 1000 + i
	})
	if modelled, _ := both(t, fmt.Sprintf(text, 2, scans, "fifo")); *modelled.Error > 0.015 {
		t.Errorf("scans have an error of %g", *modelled.Error)
	}
	loop := writeIDs(t, 10_000, func(i int, _ *rand.Rand) int { return i % 110 })
	for _, policy := range []string{"arc", "s3fifo"} {
		if m := solveBest(t, parse(t, fmt.Sprintf(text, 1, loop, policy))); m.Error != nil || !strings.Contains(strings.Join(m.Notes, ""), "as in a loop") {
			t.Errorf("a loop under %s has the error %v, and the notes %q", policy, m.Error, m.Notes)
		}
	}
}

func TestATraceKeepsItsOrderAndItsColdStart(t *testing.T) {
	trace := writeTrace(t, 12_000)
	for _, part := range []string{"", ", warmup: 4000, requests: 5000"} {
		modelled, simulated := both(t, fmt.Sprintf("topology: {kind: tree, layers: 2, capacity: 300}\nworkload: {trace: %q%s}\npolicies: [lce]", trace, part))
		wantNear(t, "the first object's row", []float64{floats.Sum(modelled.Matrix.Row(0))}, []float64{floats.Sum(simulated.Matrix.Row(0))}, 1e-9)
		wantNear(t, "objects held", heldBy(modelled), heldBy(simulated), 6)
	}
}

func TestNoModelBeatsACacheWithoutBounds(t *testing.T) {
	text := fmt.Sprintf("topology: {kind: line, layers: 2, capacity: 100000}\nworkload: {trace: %q, warmup: 500}\npolicies: [lce]", writeTrace(t, 3000))
	e := parse(t, text)
	best := simulate(t, e, e.Requests).Matrix.Shares()[2]
	for _, method := range []string{"timers", "refined", "che", "poisson", "big", "fluid"} {
		if origin := solve(t, e, method).Matrix.Shares()[2]; origin < best-1e-9 {
			t.Errorf("%s leaves the origin %.4f, and the first requests alone are %.4f", method, origin, best)
		}
	}
}

func TestLongATraceThatIsSampled(t *testing.T) {
	testenv.Long(t)
	trace := writeTrace(t, 2_000_000)
	for _, policy := range []string{"lce", "lcd fifo"} {
		for _, capacity := range []int{50, 5000} {
			modelled, simulated := both(t, fmt.Sprintf("topology: {kind: tree, layers: 2, capacity: %d}\nworkload: {trace: %q}\npolicies: [%s]", capacity, trace, policy))
			t.Logf("%s, %d: %.4f off", policy, capacity, gap(modelled.Matrix.Shares(), simulated.Matrix.Shares()))
		}
	}
}
