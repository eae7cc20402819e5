package scenario

import (
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

func policyNames(s *Scenario) string {
	return column(s.Experiments, func(e *experiment.Experiment) string { return e.Policy + ";" })
}

func TestPoliciesAreNamedByWhatTheyDo(t *testing.T) {
	s := parse(t, tree+"policies: [lce, LRU, S3-FIFO, MTF_Push, {placement: lcd, eviction: fifo}, {q: 0.25}, {k: 2}, {eviction: [lru, lfu, lfu]}]")
	equal(t, policyNames(s), "LCE; LRU; S3-FIFO; MTF_PUSH; LCD FIFO; LCE q=0.25; LCE k=2; LRU+LFU+LFU;")
	equal(t, s.Experiments[2].Policies[0].Eviction+" "+s.Experiments[3].Policies[0].Placement, "s3fifo mtf-push")

	equal(t, policyNames(parse(t, tree, "placement=lcd")), "LCD;")
	hasNote(t, parse(t, tree+"policies: [{name: LCE}]", "placement=lcd"), `"LCE" keeps its name`)
	equal(t, policyNames(parse(t, tree+"policies: [lcd]\nsweep: {placement: [lce, mcd]}")), "policy; policy;")
	equal(t, policyNames(parse(t, tree+"policies: [lru, fifo]\nsweep: {placement: [lcd]}")), "LRU; FIFO;")
	equal(t, policyNames(parse(t, tree+"policies: [{placement: lcp}]\nsweep: {q: [0.1, 0.5]}")), "LCP; LCP;")
}

func TestPoliciesByLayerAndNode(t *testing.T) {
	e := first(t, `
topology: {layers: 2, capacity: 10}
policies:
  - eviction: [ttl, fifo]
    ttl: 2s
    timers: exponential
    ttl_per_object: [9s, 0]
    k: [1, 3]
    filter: 1%
    overrides: [{node: l1-1, eviction: sieve, placement: edge, coalesce: yes}]`)
	timers := cache.Timers{Exponential: true, Mean: 2 * time.Second, PerObject: []time.Duration{9 * time.Second, 0}}
	equal(t, e.Policies, []cache.Policy{
		{Eviction: "ttl", Placement: "lce", Q: 1, K: 1, Timers: timers},
		{Eviction: "sieve", Placement: "mtf", Q: 1, K: 1, Coalesce: true},
		{Eviction: "fifo", Placement: "lce", Q: 1, K: 3, Filter: 100},
	})
	equal(t, e.Tuning, experiment.Tuning{})
}

func TestWhatIsLeftToAModel(t *testing.T) {
	s := parse(t, tree+`
policies:
  - ttl
  - {eviction: ttl, ttl: optimal, placement: mtf-push}
  - {placement: big, partition: optimal}
  - {placement: big, partition: [1, 2, 3, 4]}
  - {placement: static, toward: origin}`)
	for i, want := range []experiment.Tuning{{FitTimers: true}, {OptimalTimers: true}, {OptimalPartition: true}, {}, {}} {
		equal(t, s.Experiments[i].Tuning, want)
	}
	equal(t, s.Experiments[3].Policies[6].Partition, []float64{1, 2, 3, 4})
	equal(t, s.Experiments[4].Policies[0].TowardOrigin, true)
}

func TestAPolicysOwnCapacityLeavesTheOthersAlone(t *testing.T) {
	s := parse(t, "topology: {kind: line, layers: 2, capacity: 10}\npolicies: [{name: a, capacity: [20, 0]}, {name: b}]")
	equal(t, column(s.Experiments, capacities), "20 0 10 10")

	s = parse(t, "topology: {kind: line, layers: 2, capacity: 10}\npolicies: [{capacity: 3}]")
	equal(t, column(s.Experiments, capacities), "3 3")
	hasNote(t, s, "topology.capacity has no effect")
}
