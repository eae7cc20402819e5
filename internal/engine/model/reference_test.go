package model

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// The values in this file come from an independent implementation of the same models.
const referenceTolerance = 0.0002

// One object more than the reference's 10⁶ brings the matrices in bands, which is far quicker.
func TestSingleCacheReference(t *testing.T) { checkSingleCacheReference(t, 1_000_001) }

func TestLongSingleCacheReference(t *testing.T) {
	testenv.Long(t)
	checkSingleCacheReference(t, 1_000_000)
}

// Garetto et al., Figures 5 and 6.
func checkSingleCacheReference(t *testing.T, objects int) {
	for _, c := range []struct {
		name     string
		policy   cache.Policy
		arrivals workload.Arrivals
		want     []float64
	}{
		{name: "static", policy: placed("static"), want: []float64{.1087, .2068, .3624, .6091}},
		{name: "lru", policy: lce, want: []float64{.0293, .1000, .2319, .4871}},
		{name: "fifo", policy: evicting("fifo"), want: []float64{.0251, .0862, .2073, .4482}},
		{name: "random", policy: evicting("random"), want: []float64{.0251, .0862, .2073, .4482}},
		{name: "q 0.1", policy: with(lce, func(p *cache.Policy) { p.Q = 0.1 }), want: []float64{.0492, .1332, .2821, .5439}},
		{name: "k 2", policy: staged(lce, 2), want: []float64{.1022, .1942, .3383, .5684}},
		{name: "k 3", policy: staged(lce, 3), want: []float64{.1043, .1991, .3490, .5853}},
		{name: "hyper-10", policy: lce, arrivals: hyper10, want: []float64{.0911, .2126, .4474, .8809}},
		{name: "pareto", policy: lce, arrivals: pareto2, want: []float64{.0417, .1220, .2732, .5653}},
	} {
		e := newExperiment(t, line(1, 1), c.policy, objects, 0.8, arriving(c.arrivals))
		for i, capacity := range []int64{100, 1000, 10_000, 100_000} {
			e.Network = line(1, capacity)
			wantNear(t, fmt.Sprintf("%s at %d", c.name, capacity), solve(t, e, "che").Matrix.Shares(), c.want[i:i+1], referenceTolerance)
		}
	}
}

func TestCharacteristicTimeOfIcarus(t *testing.T) {
	s, err := newState(newLayout(newExperiment(t, line(1, 10), lce, 100, 0.8)), grouping{width: 1e-6})
	if err != nil {
		t.Fatal(err)
	}
	c, rates := s.lones()[0], s.popularity[0]
	_, held, err := c.solve(rates, s.constant(1))
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, "hit ratio and time", []float64{floats.Dot(held, rates), c.time()}, []float64{.263261, 11.745624}, 1e-6)
}

func TestNetworkReference(t *testing.T) {
	for _, c := range []struct {
		name    string
		network *topology.Network
		policy  cache.Policy
		method  string
		want    []float64
	}{
		{"line", line(3, 100), lce, "che", []float64{.1566, .0047, .0002, .8384}},
		{"tree", tree(3, 2, 100), lce, "che", []float64{.1566, .0245, .0208, .7981}},
		{"line", line(3, 100), lce, "poisson", []float64{.1566, .0467, .0346, .7621}},
		{"tree", tree(3, 2, 100), lce, "poisson", []float64{.1566, .0467, .0346, .7621}},
		{"line, lcp", line(3, 100), lcp, "che", []float64{.1864, .0309, .0243, .7584}},
		{"line, mtf-push", line(3, 100), placed("mtf-push"), "big", []float64{.1566, .0652, .0447, .7334}},
		{"line, pull-push", line(3, 100), placed("pull-push"), "lru-m", []float64{.2758, .0687, .0164, .6390}},
		{"ring", ring(9, 4, 100), lce, "che", []float64{.1246, .0314, .0227, .0180, .8033}},
	} {
		m := solve(t, newExperiment(t, c.network, c.policy, 10_000, 0.8), c.method)
		wantNear(t, c.name+" by "+c.method, m.Matrix.Shares(), c.want, referenceTolerance)
	}
}

func TestMACSReference(t *testing.T) {
	for k, want := range map[int]float64{1: .4304, 2: .5384} {
		m := solve(t, newExperiment(t, line(1, 200), staged(lce, k), 20_000, 1), "macs")
		wantNear(t, fmt.Sprintf("k = %d", k), m.Matrix.Shares(), []float64{want}, referenceTolerance)
	}
}

// MACS, §5.3, with the hit rate as hits over lookups.
func TestMACSPutsLCEAtAShareOfOpt(t *testing.T) {
	for _, c := range []struct {
		alpha    float64
		capacity int64
		want     float64
	}{{1, 20, .51}, {1, 200, .64}, {0.8, 100, .48}, {1.2, 100, .72}} {
		hitRate := func(p cache.Policy) float64 {
			var hits, lookups float64
			for _, n := range solve(t, newExperiment(t, tree(5, 2, c.capacity), p, 20_000, c.alpha), "macs").Nodes {
				hits, lookups = hits+n.Hits, lookups+n.Lookups
			}
			return hits / lookups
		}
		wantNear(t, fmt.Sprint(c), []float64{hitRate(lce) / hitRate(placed("static"))}, []float64{c.want}, 0.01)
	}
}

// Garetto et al. give LCD for two caches only. A known extension to three is 0.015 off at layer 2.
func TestLCDOnThreeCachesBeatsTheKnownExtension(t *testing.T) {
	simulated := []float64{.2747, .0222, .0208, .6822}
	e := newExperiment(t, line(3, 100), lcd, 10_000, 0.8)
	wantNear(t, "che", solve(t, e, "che").Matrix.Shares(), simulated, 0.01)
	wantNear(t, "refined", solve(t, e, "refined").Matrix.Shares(), simulated, 0.002)
}

// These shares come from an independent simulator, with a noise of about 0.0005.
func TestLongDefaultModelAgainstIndependentSimulations(t *testing.T) {
	testenv.Long(t)
	for _, c := range []struct {
		name     string
		network  *topology.Network
		policy   cache.Policy
		want     []float64
		method   string
		furthest float64
	}{
		{"line", line(3, 100), lce, []float64{.1568, .0033, .0002, .8398}, "refined", 0.002},
		{"line, lcp", line(3, 100), lcp, []float64{.1862, .0377, .0229, .7531}, "refined", 0.002},
		{"line, mtf-push with a coin", line(3, 100), with(placed("mtf-push"), func(p *cache.Policy) { p.Q = 0.5 }), []float64{.1698, .0620, .0429, .7252}, "lru-m", 0.002},
		{"tree, random-one", tree(4, 2, 100), placed("random-one"), []float64{.1982, .0349, .0291, .0253}, "timers", 0.003},
		{"line, mcd", line(3, 100), placed("mcd"), []float64{.2704, .0217, .0222, .6857}, "timers", 0.002},
		{"tree", tree(3, 2, 100), lce, []float64{.1568, .0254, .0212, .7966}, "refined", 0.002},
		{"tree, lcp", tree(3, 2, 100), lcp, []float64{.1860, .0396, .0276, .7468}, "refined", 0.002},
		{"tree, lcd", tree(3, 2, 100), lcd, []float64{.2706, .0235, .0185, .6875}, "refined", 0.002},
		{"ring", ring(9, 4, 100), lce, []float64{.1285, .0313, .0225, .0183, .7995}, "refined", 0.002},
		{"ring, lcp", ring(9, 4, 100), lcp, []float64{.1436, .0618, .0375, .0272, .7299}, "timers", 0.003},
		{"line, fifo", line(3, 100), evicting("fifo"), []float64{.1338, 0, 0}, "timers", 0.002},
		{"tree, pull-push", tree(3, 2, 100), placed("pull-push"), []float64{.2691, .0519, .0156, .6634}, "timers", 0.002},
		{"tree, 2-LRU", tree(3, 2, 100), with(staged(lce, 2), func(p *cache.Policy) { p.Filter = 20 }), []float64{.2857, .0485, .0315, .6343}, "timers", 0.002},
		{"2-random", line(1, 100), staged(evicting("random"), 2), []float64{.2394}, "che", 0.002},
	} {
		e := newExperiment(t, c.network, c.policy, 10_000, 0.8)
		if name, _ := Choose(e); name != c.method {
			t.Errorf("%s: Choose picks %q, want %s", c.name, name, c.method)
		}
		wantNear(t, c.name, solve(t, e, c.method).Matrix.Shares(), c.want, c.furthest)
	}
}

// The push paper's Table 1 counts hops there and back. Its Pull-Push is FIFO's.
func TestPushPaperTable(t *testing.T) {
	followFewer(t, 2e5)
	for _, c := range []struct {
		placement, eviction string
		want                []float64
	}{
		{"lce", "lru", []float64{7.174, 5.783, 3.441}},
		{"mtf-push", "lru", []float64{6.003, 4.217, 2.271}},
		{"pull-push", "fifo", []float64{6.005, 3.559, 1.881}},
		{"pull-push", "lru", []float64{6.005, 3.502, 1.801}},
	} {
		for i, alpha := range []float64{0, 0.8, 1.2} {
			e := newExperiment(t, line(4, 10), with(placed(c.placement), func(p *cache.Policy) { p.Eviction = c.eviction }), 100, alpha)
			hops := 2 * floats.Dot(solveBest(t, e).Matrix.Shares(), []float64{0, 1, 2, 3, 4})
			wantNear(t, fmt.Sprint(c.placement, c.eviction, alpha), []float64{hops}, c.want[i:i+1], 0.08)
		}
	}
}
