package e2e

import (
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// agingTree's copies live for about 60 requests, and its objects change about every 300.
const agingTree = `
topology: {kind: tree, layers: 3, arity: 2, capacity: 12}
workload:
  {objects: 60, size: 100B, warmup: 100, requests: 700, concurrency: 1,
   max_age: {distribution: uniform, min: 0, max: 120ms}, update_every: {distribution: exponential, mean: 300ms}}
models: none
`

const (
	bothGraces = "stale_while_revalidate: 30ms, stale_if_error: 200ms"
	// agingFaults purges while caches are dead or cut off, and ends without an origin.
	agingFaults = `
faults:
  - {at: 50, do: purge, objects: [1, 2, 5]}
  - {at: 100, do: kill, node: l2-0, for: 100}
  - {at: 150, do: purge, objects: [1]}
  - {at: 250, do: isolate, node: l1-1, for: 100}
  - {at: 300, do: purge, objects: [1, 2, 3, 4]}
  - {at: 400, do: partition, link: [l2-1, l3-0], for: 50}
  - {at: 500, do: kill, node: origin, for: 150}
`
)

// equallyFresh checks what the matrices do not show.
func (u *user) equallyFresh(r result.Result, count int) {
	u.Helper()
	u.identical("out", r, count)
	for i, live := range u.live(r, count) {
		sim := runsOf(r, result.Sim)[i]
		if *live.Freshness != *sim.Freshness || live.ByteHitRatio != sim.ByteHitRatio || live.OriginLoad != sim.OriginLoad {
			u.Errorf("%s: %+v live, and %+v simulated; byte hit ratios %v and %v", live.Policy, *live.Freshness, *sim.Freshness, live.ByteHitRatio, sim.ByteHitRatio)
		}
		if sim.Outdated == 0 || sim.Revalidated == 0 {
			u.Errorf("%s: the scenario shows too little: %+v", sim.Policy, *sim.Freshness)
		}
	}
}

func TestLongLockstepWithLifetimesEqualsTheSimulator(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	policies := []string{"placement: lce", "placement: big, " + bothGraces, "placement: lcd, capacity: [12, 0, 12], stale_while_revalidate: [30ms, 0, 0]"}
	u.equallyFresh(u.run("out", agingTree+policyList(policies)), len(policies))
}

func TestLockstepWithLifetimesAndTimersUnderFaults(t *testing.T) {
	t.Parallel()
	lockstepWithLifetimesUnderFaults(newUser(t, lab.Local), "placement: lce, "+bothGraces, "eviction: ttl, ttl: 40ms, placement: mtf-push, "+bothGraces)
}

func lockstepWithLifetimesUnderFaults(u *user, policies ...string) {
	r := u.run("out", agingTree+policyList(policies)+agingFaults)
	u.equallyFresh(r, len(policies))
	for _, run := range u.live(r, len(policies)) {
		first, cutOff, isolation := run.Faults[0], run.Faults[4], run.Faults[3]
		if first.Purge == nil || cutOff.Purge == nil || cutOff.Start+*cutOff.Purge < (cutOff.Start+*isolation.End)/2 || !slices.Equal(first.Objects, []uint32{1, 2, 5}) {
			u.Errorf("%s: the purges were %+v and, during %+v, %+v", run.Policy, first, isolation, cutOff)
		}
	}
}

// Each placement meets another eviction, with and without the stale rules and the faults.
func TestLongLockstepWithLifetimesForEachPolicy(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	var strict, lenient []string
	for i := range max(len(evictions), len(placements)) {
		eviction, placement := evictions[i%len(evictions)], placements[i%len(placements)]
		if placement == "static" && eviction == "ttl" {
			eviction = "lru"
		}
		policy := "eviction: " + eviction + ", placement: " + placement
		strict, lenient = append(strict, policy), append(lenient, policy+", "+bothGraces)
	}
	u := newUser(t, lab.Local)
	u.equallyFresh(u.run("out", agingTree+policyList(slices.Concat(strict, lenient, variations))), 2*len(strict)+len(variations))
	if testenv.Exhaustive() {
		lockstepWithLifetimesUnderFaults(newUser(t, lab.Local), lenient...)
	}
}

func TestLongLockstepWithLifetimesAndShards(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	policies := []string{"placement: lcd, " + bothGraces, "eviction: ttl, ttl: 40ms, placement: mtf-push, " + bothGraces}
	shards := []string{"--set", "layers=2", "--set", "shards=[2, 3]"}
	u := newUser(t, lab.Local)
	r := u.run("out", agingTree+policyList(policies), shards...)
	u.equallyFresh(r, len(policies))
	u.inStep(r, len(policies))
	for _, failover := range []string{"skip", "reroute"} {
		u = newUser(t, lab.Local)
		u.equallyFresh(u.run("out", agingTree+policyList(policies)+`faults:
  - {at: 100, do: kill, node: l2-0-s1, for: 100}
  - {at: 250, do: isolate, node: l1-1-s0, for: 100}
  - {at: 300, do: purge, objects: [1, 2, 3, 4]}
  - {at: 500, do: kill, node: origin, for: 100}
`, append(shards, "--set", "failover="+failover)...), len(policies))
	}
}

func TestLongLockstepWithLifetimesInContainers(t *testing.T) {
	testenv.VeryLong(t)
	t.Parallel()
	lockstepWithLifetimesUnderFaults(newUser(t, lab.Docker), "eviction: ttl, ttl: 40ms, placement: pull-push, "+bothGraces)
}

func TestLongLockstepWithTimers(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	policies := []string{"eviction: ttl", "eviction: ttl, placement: mtf-push", "eviction: ttl, placement: pull-push, timers: exponential", "eviction: ttl, placement: big, ttl: 30ms"}
	for _, shape := range []string{"tree", "ring"} {
		u := newUser(t, lab.Local)
		r := u.run("out", topologies[shape]+lockstepLoad(700)+policyList(policies))
		u.identical("out", r, len(policies))
		for i, live := range u.live(r, len(policies)) {
			if sim := runsOf(r, result.Sim)[i]; live.Copies != sim.Copies {
				t.Errorf("%s: %v copies were left live, and %v simulated", live.Policy, live.Copies, sim.Copies)
			}
		}
	}
}
