package scenario

import (
	"testing"

	"github.com/cachenet/cachenet/internal/scenario/expect"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

func points(s *Scenario) string {
	return column(s.Experiments, func(e *experiment.Experiment) string { return e.Point.String() + ";" })
}

func qs(s *Scenario) string {
	return column(s.Experiments, func(e *experiment.Experiment) float64 { return e.Policies[0].Q })
}

func TestASweepRunsEveryCombinationInOrder(t *testing.T) {
	s := parse(t, "topology: {kind: line, layers: 2}\nsweep: {objects: [1k, 2k], capacity: [1%, [3, 4]]}")
	equal(t, points(s), "objects=1000, capacity=1%; objects=1000, capacity=[3, 4]; objects=2000, capacity=1%; objects=2000, capacity=[3, 4];")
	equal(t, column(s.Experiments, capacities), "10 10 3 4 20 20 3 4")
	if s.Experiments[0].Workload != s.Experiments[1].Workload {
		t.Error("two points with the same traffic have a workload each")
	}
}

func TestASweepOfListedPoints(t *testing.T) {
	s := parse(t, tree+"sweep: [{layers: 1, seed: 5}, {seed: 6, layers: 2}]")
	equal(t, points(s), "layers=1, seed=5; layers=2, seed=6;")
	equal(t, column(s.Experiments, capacities), "100 100 100 100")
	equal(t, s.Experiments[1].Seed, 6)
}

func TestSweepsOverOtherKindsOfKey(t *testing.T) {
	s := parse(t, tree+"faults: [{do: flush, layer: 1}]\nsweep: {kind: [line, tree], 'faults[0].at': [10, 20], size: [1, {distribution: pareto, mean: 9}]}")
	equal(t, column(s.Experiments, func(e *experiment.Experiment) int { return len(e.Network.Nodes) + int(e.Faults[0].At.Requests) }), "13 13 23 23 17 17 27 27")

	s = parse(t, tree+"policies: [{ttl: 1s}]\nsweep: {eviction: [lru, ttl]}")
	equal(t, column(s.Experiments, func(e *experiment.Experiment) any { return e.Policies[0].Timers.Mean }), "0s 1s")

	equal(t, points(parse(t, tree+"sweep: {trace: [ids.txt]}")), "trace=ids.txt;")
}

func TestWhichPoliciesAKeyReaches(t *testing.T) {
	const policies = tree + "policies: [{name: LCE}, {name: Coin 0.5, q: 0.5}]\n"
	equal(t, qs(parse(t, policies+"sweep: {q: [0.1, 0.2]}")), "1 0.1 1 0.2")
	equal(t, qs(parse(t, tree+"policies: [lce, lcd]", "q=0.3")), "0.3 0.3")
	equal(t, qs(parse(t, policies, "policies.lce.q=0.1", "Policies.Coin 0.5.q=0.2")), "0.1 0.2")
	equal(t, qs(parse(t, policies, "policies[0].q=0.1", "policies.1.q=")), "0.1 1")
	equal(t, qs(parse(t, policies, "policies.LCE=")), "0.5")
	s := parse(t, tree+"policies: [{name: a, eviction: lfu}, {name: b}]", "eviction=fifo")
	equal(t, column(s.Experiments, func(e *experiment.Experiment) string { return e.Policies[0].Eviction }), "fifo fifo")
}

func TestSetWinsOverTheFileAndTheSweep(t *testing.T) {
	const swept = tree + "sweep: {topology.capacity: [1, 2], alpha: [1]}\n"
	equal(t, points(parse(t, swept, "capacity=7")), "topology.capacity=7, alpha=1;")
	equal(t, points(parse(t, swept, "sweep.capacity=[8, 9]", "sweep.alpha=")), "topology.capacity=8; topology.capacity=9;")
	equal(t, points(parse(t, swept, "sweep=")), ";")
	equal(t, capacities(first(t, tree, "layers=2", "total_capacity=9")), "3 3 3")
	equal(t, capacities(first(t, "topology: {kind: line, capacity: [1, 2]}", "capacity[1]=5")), "1 5")
	equal(t, parse(t, tree, "name=a: b, c").Name, "a: b, c")
}

func TestExpectationsUseTheStudysOwnSpelling(t *testing.T) {
	const text = tree + `
policies: [{name: LCE}, {name: LCD, placement: lcd}]
sweep: {capacity: [1k, 2k, 3k]}
expect:
  - {metric: Share, layer: Origin, policy: lcd, of: lce, engine: SIM, point: {topology.capacity: 1e3 or 2k}, max: 1, known_miss: why}
  - {metric: hit_ratio, order: [lcd, lce], point: {capacity: 3000}, known_miss: {why: so, value: 1%, within: 0.001}}`
	equal(t, parse(t, text).Expect, []expect.Expectation{
		{Metric: "share", Layer: "origin", Policy: "LCD", Of: "LCE", Engine: "sim", Point: map[string]expect.Scalar{"capacity": "1000 or 2000"}, Max: "1", KnownMiss: "why"},
		{Metric: "hit_ratio", Order: []string{"LCD", "LCE"}, Point: map[string]expect.Scalar{"capacity": "3000"}, KnownMiss: "so", Pin: expect.Pin{Value: "1%", Within: "0.001"}},
	})
	narrowed := parse(t, text, "capacity=2000")
	equal(t, column(narrowed.Expect, func(e expect.Expectation) expect.Scalar { return e.Point["capacity"] }), "2000")
	hasNote(t, narrowed, "(1 of 2): left out")
}
