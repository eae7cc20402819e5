package sim

import (
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

const shareTolerance = 0.003

type referenceRow struct {
	name       string
	experiment *experiment.Experiment
	// shares go edge first, and may stop short of the origin.
	shares []float64
}

// referenceRows come from a separate plain implementation and, where so named, from Icarus 0.8.1.
func referenceRows(t *testing.T) []referenceRow {
	one, line, binary, ring := tree(1, 1, 100), tree(3, 1, 100), tree(3, 2, 100), topology.Ring(9, 4).WithCapacity(100)
	usual := func(network *topology.Network, p cache.Policy, changes ...func(*workload.Spec)) *experiment.Experiment {
		return zipf(t, network, p, 10_000, 0.8, changes...)
	}
	return []referenceRow{
		{"line lce", usual(line, lru("lce")), []float64{.1568, .0033, .0002, .8398}},
		{"line lce q", usual(line, withQ(lru("lce"), 0.25)), []float64{.1862, .0377, .0229, .7531}},
		{"line lcd", usual(line, lru("lcd")), []float64{.2747, .0222, .0208, .6822}},
		{"line mcd", usual(line, lru("mcd")), []float64{.2704, .0217, .0222, .6857}},
		{"line mtf-push", usual(line, lru("mtf-push")), []float64{.1568, .0653, .0447, .7333}},
		{"line mtf-push q", usual(line, withQ(lru("mtf-push"), 0.5)), []float64{.1698, .0620, .0429, .7252}},
		{"line pull-push", usual(line, lru("pull-push")), []float64{.2759, .0686, .0164, .6390}},
		{"line static", usual(line, lru("static")), []float64{.3003, .0688, .0449, .5861}},
		{"tree lce", usual(binary, lru("lce")), []float64{.1568, .0254, .0212, .7966}},
		{"tree lce q", usual(binary, withQ(lru("lce"), 0.25)), []float64{.1860, .0396, .0276, .7468}},
		{"tree lcd", usual(binary, lru("lcd")), []float64{.2706, .0235, .0185, .6875}},
		{"tree mtf-push", usual(binary, lru("mtf-push")), []float64{.1568, .0554, .0346, .7532}},
		{"tree pull-push", usual(binary, lru("pull-push")), []float64{.2691, .0519, .0156, .6634}},
		{"tree k 2", usual(binary, withK(lru("lce"), 2, 0)), []float64{.2732, .0402, .0271, .6595}},
		{"tree k 2 filter", usual(binary, withK(lru("lce"), 2, 20)), []float64{.2857, .0485, .0315, .6343}},
		{"ring lce", usual(ring, lru("lce")), []float64{.1285, .0313, .0225, .0183, .7995}},
		{"ring lce q", usual(ring, withQ(lru("lce"), 0.25)), []float64{.1436, .0618, .0375, .0272, .7299}},
		{"k 3", usual(one, withK(lru("lce"), 3, 0)), []float64{.2846}},
		{"random k 2", usual(one, withK(policy("random", "lce"), 2, 0)), []float64{.2394}},
		{"hyper", usual(one, lru("lce"), renewals(workload.Arrivals{Kind: workload.Hyper, Z: 10})), []float64{.3948}},
		{"pareto", usual(one, lru("lce"), renewals(workload.Arrivals{Kind: workload.Pareto, Shape: 2})), []float64{.2014}},

		{"icarus fifo", usual(line, policy("fifo", "lce")), []float64{.1338, 0, 0}},
		{"icarus q", zipf(t, tree(4, 1, 50), withQ(lru("lce"), 0.1), 2000, 0.6), []float64{.1105, .0469, .0352, .0284}},
		{"icarus lce", zipf(t, tree(5, 2, 200), lru("lce"), 20_000, 1), []float64{.4314, .0283, .0224, .0189, .0161}},
		{"icarus lcd", zipf(t, tree(5, 2, 200), lru("lcd"), 20_000, 1), []float64{.5332, .0321, .0202, .0150, .0131}},
		{"icarus cl4m", usual(tree(4, 2, 100), lru("cl4m")), []float64{.2706, .0232, .0186, 0}},
		{"icarus random-one", usual(tree(4, 2, 100), lru("random-one")), []float64{.1982, .0349, .0291, .0253}},
		{"icarus random", zipf(t, tree(2, 4, 100), withQ(policy("random", "lce"), 0.5), 1000, 0.7), []float64{.2582, .1142}},
	}
}

func checkReferenceRows(t *testing.T, warmup, requests int64) {
	for _, row := range referenceRows(t) {
		t.Run(row.name, func(t *testing.T) {
			row.experiment.Warmup, row.experiment.Requests = warmup, requests
			m, worst := run(t, row.experiment), 0.0
			for column, share := range m.Matrix.Shares()[:len(row.shares)] {
				near(t, fmt.Sprint("the share of column ", column+1), share, row.shares[column], shareTolerance)
				worst = max(worst, math.Abs(share-row.shares[column]))
			}
			t.Logf("at most %.4f off, after a warm-up of %d", worst, m.Warmup)
		})
	}
}

// skipUnderRace spares the race detector millions of requests on one goroutine.
func skipUnderRace(t *testing.T) {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("slow under the race detector, and its TestLong twin runs without")
	}
}

func TestReferenceShares(t *testing.T) {
	skipUnderRace(t)
	checkReferenceRows(t, 200_000, 800_000)
}

func TestLongReferenceSharesAfterTheDefaultWarmup(t *testing.T) {
	testenv.Long(t)
	checkReferenceRows(t, experiment.AutoWarmup, 4_000_000)
}

// Icarus's figures show how slowly ProbCache settles.
func TestLongProbCacheSettlesAsInIcarus(t *testing.T) {
	testenv.Long(t)
	for warmup, want := range map[int64]float64{300_000: .3426, 5_000_000: .3495, experiment.AutoWarmup: .3495} {
		e := zipf(t, tree(4, 2, 100), lru("prob-cache"), 10_000, 0.8)
		e.Warmup, e.Requests = warmup, 400_000
		var hitRatio float64
		for e.Seed = 1; e.Seed <= 3; e.Seed++ {
			m := run(t, e)
			hitRatio += (1 - m.Matrix.Shares()[4]) / 3
			t.Logf("warm-up %d: %.4f", m.Warmup, 1-m.Matrix.Shares()[4])
		}
		near(t, fmt.Sprint("the hit ratio after a warm-up of ", warmup), hitRatio, want, shareTolerance)
	}
}

// The push paper counts hops there and back. Its MCD and Pull-Push do not refresh an object on a hit
// at the edge, which is fifo. The last two columns, with lru, are a separate implementation's.
func checkPushPaperTable1(t *testing.T, requests int64) {
	policies := []cache.Policy{lru("lce"), lru("mtf-push"), policy("fifo", "mcd"), policy("fifo", "pull-push"), lru("mcd"), lru("pull-push")}
	var gaps []float64
	for alpha, row := range map[float64][]float64{
		0:   {7.176, 5.998, 6.269, 6.001, 6.273, 6.005},
		0.8: {5.773, 4.213, 4.495, 3.564, 4.192, 3.502},
		1.2: {3.449, 2.267, 2.733, 1.878, 2.330, 1.801},
		2:   {0.541, 0.313, 0.563, 0.296, 0.378, 0.248},
	} {
		for i, p := range policies {
			e := zipf(t, tree(4, 1, 10), p, 100, alpha)
			e.Warmup, e.Requests = 20_000, requests
			var hops float64
			for column, share := range run(t, e).Matrix.Shares() {
				hops += 2 * float64(column) * share
			}
			near(t, fmt.Sprintf("the hops of %s, %s at α %v", p.Placement, p.Eviction, alpha), hops, row[i], 0.03)
			gaps = append(gaps, math.Abs(hops-row[i]))
		}
	}
	t.Logf("at most %.3f off", slices.Max(gaps))
}

func TestPushPaperTable1(t *testing.T) {
	skipUnderRace(t)
	checkPushPaperTable1(t, 500_000)
}

func TestLongPushPaperTable1(t *testing.T) {
	testenv.Long(t)
	checkPushPaperTable1(t, 3_000_000)
}
