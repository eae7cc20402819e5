package plan

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/engine/model"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

const manual = "docs/plan.md"

// solve is `cachenet model` with one method, which shares neither the search's classes nor its memory.
func solve(t *testing.T, e *experiment.Experiment, method string) *result.Run {
	m, err := model.Solve(t.Context(), e, method)
	if err != nil {
		t.Fatal(err)
	}
	pool := result.NewPool(result.Model, e, 0)
	pool.Add(m)
	return &pool.Outcome().Run
}

// everyLayout lists those within so many grains or, if all are to be spent, with the last group taking the rest.
func everyLayout(sp *space, grains int64, spend bool, first sizes) (all []sizes) {
	g, left := len(first), grains-sp.grains(first)
	if g == len(sp.groups) {
		return []sizes{first}
	}
	for size := range left/sp.count(g) + 1 {
		if !spend || g < len(sp.groups)-1 || size == left/sp.count(g) {
			all = append(all, everyLayout(sp, grains, spend, append(slices.Clone(first), size))...)
		}
	}
	return all
}

// TestLongAgainstExhaustiveSearch holds each search against every layout in whole objects.
func TestLongAgainstExhaustiveSearch(t *testing.T) {
	testenv.Long(t)
	const (
		two   = "topology: {layers: 2, arity: 4, capacity: 10MB, delay: [3ms, 10ms], bandwidth: [%s, 100Gbit]}\n"
		three = "topology: {layers: 3, arity: 2, capacity: 10MB, delay: [2ms, 5ms, 10ms], bandwidth: [%s, 100Gbit]}\n"
		load  = "workload: {objects: 200, size: 1MB, alpha: %v, traffic: 10Gbit}\npolicies: [%s]\n"
		costs = "costs: {storage: 20/MB, node: %d, transit: 300/Gbit, link: 150/Gbit}\n"
	)
	tree := func(shape, bandwidth string, alpha float64, policy string) string {
		return fmt.Sprintf(shape, bandwidth) + fmt.Sprintf(load, alpha, policy)
	}
	cases := []struct {
		text    string
		request Request
	}{
		{tree(two, "9Gbit", 0.8, "lce"), Request{Budget: "160MB", Minimize: "latency_mean"}},
		{tree(two, "9Gbit", 1.2, "lcd"), Request{Budget: "160MB", Minimize: "latency_mean"}},
		{tree(two, "2Gbit", 0.8, "lce"), Request{Budget: "121MB", Maximize: "hit_ratio"}},
		{tree(two, "9Gbit", 1, "big"), Request{Budget: "120MB", Minimize: "mean_hops"}},
		{tree(two, "2Gbit", 1, "lce"), Request{Budget: "90MB", Targets: []string{"hit_ratio=0.65"}}},
		{tree(two, "9Gbit", 1.2, "lce") + fmt.Sprintf(costs, 0), Request{Budget: "70MB", Minimize: "cost"}},
		{tree(two, "9Gbit", 1.2, "lce") + fmt.Sprintf(costs, 100), Request{Budget: "70MB", Minimize: "cost"}},
		{tree(three, "9Gbit, 9Gbit", 1, "static"), Request{Budget: "70MB", Minimize: "latency_mean"}},
		{tree(three, "9Gbit, 9Gbit", 1.2, "lce"), Request{Budget: "84MB", Minimize: "latency_mean"}},
		{tree(three, "2Gbit, 3Gbit", 1, "lce"), Request{Budget: "84MB", Maximize: "hit_ratio"}},
		{tree(three, "2Gbit, 3Gbit", 1, "lce"), Request{Budget: "84MB", Minimize: "utilization"}},
		{tree(three, "9Gbit, 9Gbit", 1.2, "lce"), Request{Budget: "36MB", Targets: []string{"latency_mean=20ms"}}},
	}
	optimal := 0
	for _, c := range cases {
		p := plannerOf(t, parse(t, c.text), c.request)
		found, err := p.searchAll(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		s := found[0].search
		exact := func(layout sizes) point {
			e := withLayout(s.judge.e, s.networkOf(layout), allUp)
			return point{layout, s.score(s.space, s.totalOf(e.Network), solve(t, e, s.judge.method), nil)}
		}
		tried := s.judge.tried
		// The full model's error bound is slow for the smallest caches, so it decides only among the best.
		all := s.tryAll(t.Context(), everyLayout(s.space, s.allowed(), s.spend, nil))
		slices.SortStableFunc(all, func(a, b point) int { return a.compare(b.score) })
		planned, optimum := exact(found[0].sizes), best([]point{exact(all[0].sizes), exact(all[1].sizes), exact(all[2].sizes)})
		gap := optimum.lead(planned.score)
		t.Logf("%+v: %v after %d layouts, %.4f%% behind %v of %d", c.request, planned.sizes, tried, 100*gap, optimum.sizes, len(all))
		if gap > 0.003 || !planned.met() || !optimum.met() {
			t.Errorf("%s%+v: planned %v, but the best is %v", c.text, c.request, planned, optimum)
		}
		if gap <= 0 {
			optimal++
		}
	}
	testenv.PageSays(t, manual, "the search finds the very best in %d of %d cases", optimal, len(cases))
}

// TestLongRandomTrees has capacities too fine to try them all. It tries a grid, and goes on from the best of that.
func TestLongRandomTrees(t *testing.T) {
	testenv.VeryLong(t)
	const cases = 24
	rng := rand.New(rand.NewPCG(1, 1))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, rng.Float64()) }
	var worst float64
	for i := range cases {
		a, b := 2+rng.IntN(4), 2+rng.IntN(3)
		text := fmt.Sprintf(`
topology: {arity: [%d, %d], capacity: 1GB, delay: [%.1fms, %.1fms, 10ms], bandwidth: [%.0fMbit, %.0fMbit, 100Gbit]}
workload: {objects: 20k, size: 1MB, alpha: %.2f, traffic: 10Gbit}
costs: {storage: %.1f/GB, node: %.0f, transit: 300/Gbit, link: %.0f/Gbit}
policies: [%s]`, a, b, between(1, 10), between(1, 10), between(6e3, 15e3)/float64(a*b), between(5e3, 12e3)/float64(b),
			between(0.8, 1.2), between(20, 300), between(2, 100), between(30, 300), []string{"lce", "lcd", "lce", "big", "lce"}[i%5])
		request := []Request{
			{Budget: "20GB", Minimize: "latency_mean"}, {Budget: "20GB", Maximize: "hit_ratio"}, {Minimize: "cost"},
			{Targets: []string{"hit_ratio=0.7"}}, {Targets: []string{"mean_hops=1.5"}}, {Minimize: "cost", Targets: []string{"hit_ratio=0.8"}},
		}[i%6]
		found, err := plannerOf(t, parse(t, text), request).searchAll(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		s, planned := found[0].search, found[0]
		work := s.judge.work
		var grid []sizes
		steps := []float64{0, 20, 100, 500, 2500, 12_000}
		for at := range len(steps) * len(steps) * len(steps) {
			grid = append(grid, s.legal(shape{steps[at%6], steps[at/6%6], steps[at/36]}))
		}
		points := s.tryAll(t.Context(), grid)
		slices.SortStableFunc(points, func(a, b point) int { return a.compare(b.score) })
		optimum := point{planned.sizes, planned.judged}
		for _, start := range points[:2] {
			s.allow(allowance)
			optimum = better(optimum, s.improve(t.Context(), start))
		}
		gap := optimum.lead(planned.judged)
		t.Logf("%d: %v is %.3f%% behind %v, met: %t, after the work %d", i, planned.sizes, 100*gap, optimum.sizes, optimum.met(), work)
		if optimum.met() && (gap > 0.003 || !planned.judged.met()) {
			t.Errorf("%s", text)
		}
		if optimum.met() {
			worst = max(worst, gap)
		}
	}
	testenv.PageSays(t, manual, "On %d random trees of three layers, with capacities too fine to try them all, it is at most %.2f%% behind", cases, math.Ceil(1e4*worst)/100)
}

func TestLongBeatsTheSpreadsOnGEANT(t *testing.T) {
	testenv.Long(t)
	text := fmt.Sprintf(`
topology: {file: %q, total_capacity: 4000}
workload: {objects: 10k, alpha: 0.8, warmup: 200k, requests: 200k}
`, testenv.Data(t, "topologies/Geant2012.graphml"))
	metrics := []Request{{Minimize: "latency_mean"}}
	if testenv.Exhaustive() {
		metrics = append(metrics, Request{Minimize: "mean_hops"}, Request{Maximize: "hit_ratio"})
	}
	for _, request := range metrics {
		plan := planOf(t, parse(t, text), request)
		metric := plan.goal.headline()
		planned := &plan.rerun(t).Runs[0]
		row := fmt.Sprintf("| `%s` | %.3g |", metric.Name(), metric.Of(planned))
		for _, spread := range []string{"even", "degree", "betweenness"} {
			rival := &(&Plan{YAML: []byte(text)}).rerun(t, "spread="+spread).Runs[0]
			if metric.loss(rival) <= metric.loss(planned) {
				t.Errorf("%s is %v by %s, and %v as planned", metric.Name(), metric.Of(rival), spread, metric.Of(planned))
			}
			row += fmt.Sprintf(" %.3g |", metric.Of(rival))
		}
		t.Log(plan.summary.Tried, plan.notes)
		testenv.PageSays(t, manual, "%s", row)
	}
}
