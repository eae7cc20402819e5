package scenario

import (
	"strconv"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
)

func TestTrafficByEdge(t *testing.T) {
	e := first(t, tree+`
workload:
  alpha: [0, 0.5, 1, 1.5]
  arrivals: [poisson, Pareto, hyper, poisson]
  z: 4
  order: [same, reverse, shuffle, same]
  overrides: [{node: l1-3, order: shift, shift: 50, weight: 3, arrivals: hyper}]`)
	hyper := workload.Arrivals{Kind: workload.Hyper, Z: 4}
	equal(t, e.Workload.Spec().Edges, []workload.Demand{
		{Name: "l1-0", Weight: 1, Arrivals: workload.Arrivals{Kind: workload.Poisson}},
		{Name: "l1-1", Weight: 1, Alpha: 0.5, Arrivals: workload.Arrivals{Kind: workload.Pareto, Shape: 2}, Order: workload.Order{Kind: workload.Reversed}},
		{Name: "l1-2", Weight: 1, Alpha: 1, Arrivals: hyper, Order: workload.Order{Kind: workload.Shuffled}},
		{Name: "l1-3", Weight: 3, Alpha: 1.5, Arrivals: hyper, Order: workload.Order{Kind: workload.Shifted, By: 50}},
	})
	inner := first(t, tree+"workload: {overrides: [{layer: 2, weight: 2}]}", "edges=all")
	equal(t, column(inner.Workload.Spec().Edges, func(d workload.Demand) float64 { return d.Weight }), "1 1 1 1 2 2 1")
}

func TestSizesAndChanges(t *testing.T) {
	for text, want := range map[string]workload.Sizes{
		"{distribution: uniform, min: 1, max: 1kB}":       {Kind: workload.UniformSizes, Min: 1, Max: 1000},
		"{distribution: lognormal, mean: 2KiB, max: 1MB}": {Kind: workload.LognormalSizes, Mean: 2048, Sigma: 1, Max: 1e6},
		"{distribution: pareto, mean: 10k, shape: 1.5}":   {Kind: workload.ParetoSizes, Mean: 1e4, Shape: 1.5},
	} {
		equal(t, first(t, tree, "size="+text).Workload.Spec().Sizes, want)
	}
	e := first(t, tree+`
workload:
  changes:
    - {do: Flash Crowd, at: 2s, for: 5k, share: 30%}
    - {do: reshuffle, at: 1000, objects: all}
    - {do: shot-noise, share: 0.1, objects: 50, lifetime: 1m}`)
	equal(t, e.Workload.Spec().Changes, []workload.Change{
		{Kind: workload.FlashCrowd, At: workload.Moment{Timed: true, Time: 2 * time.Second}, For: workload.Moment{Requests: 5000}, Objects: 1, Share: 0.3},
		{Kind: workload.Reshuffle, At: workload.Moment{Requests: 1000}},
		{Kind: workload.ShotNoise, Objects: 50, Share: 0.1, Lifetime: workload.Moment{Timed: true, Time: time.Minute}},
	})
}

func TestWhatOpensAndClosesTheLoop(t *testing.T) {
	for _, c := range []struct {
		workload string
		sets     []string
		open     bool
	}{
		{"{concurrency: 4}", nil, false},
		{"{rate: 50}", nil, true},
		{"{rate: 50, loop: closed}", nil, false},
		{"{concurrency: 4}", []string{"rate=50"}, true},
		{"{rate: 50}", []string{"concurrency=1"}, false},
		{"{rate: 50}", []string{"sweep.concurrency=[1, 4]"}, false},
		{"{}", []string{"rate=50", "concurrency=4"}, true},
	} {
		if e := first(t, tree+"workload: "+c.workload, c.sets...); e.OpenLoop != c.open {
			t.Errorf("%s with %v: open is %v", c.workload, c.sets, e.OpenLoop)
		}
	}
}

func TestATraceRunsWholeAndColdUnlessToldOtherwise(t *testing.T) {
	s := parse(t, "topology: {layers: 1, capacity: 50%}\nworkload: {trace: ids.txt, alpha: 1}")
	e := s.Experiments[0]
	equal(t, []any{e.Warmup, e.Requests, capacities(e)}, []any{int64(0), int64(8), "2"})
	hasNote(t, s, "workload.alpha has no effect with a trace")

	e = first(t, tree+"workload: {trace: ids.txt, warmup: 3}")
	equal(t, []int64{e.Warmup, e.Requests}, []int64{3, 5})
}

func TestEachEdgeHasItsOwnPlateau(t *testing.T) {
	w := first(t, tree+"workload: {objects: 2, alpha: 1, plateau: [0, 1, 2, 2], overrides: [{node: l1-3, plateau: 0.5}]}").Workload
	var odds []string
	for route := range 4 {
		odds = append(odds, strconv.FormatFloat(w.Popularity(route)[0]/w.Popularity(route)[1], 'f', 3, 64))
	}
	equal(t, odds, []string{"2.000", "1.500", "1.333", "1.667"})
	hasNote(t, parse(t, tree+"workload: {alpha: 0, plateau: 5}"), "workload.plateau has no effect with alpha: 0")
}
