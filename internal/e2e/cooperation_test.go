package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

const (
	// sharded has two routes to the origin for pop, and one shard that is larger than its fellow.
	sharded = `topology:
  nodes: [{name: pop, shards: 3}, {name: shield, shards: 2}, {name: spare, shards: 2}]
  links: [[pop, shield], [shield, origin], [pop, spare], [spare, origin]]
  edges: [pop]
  capacity: 10
  overrides: [{node: shield-s1, capacity: 25}]
`
	shardFaults = `faults:
  - {at: 100, do: kill, node: pop-s0, for: 150}
  - {at: 200, do: kill, node: shield-s1, for: 100}
  - {at: 350, do: isolate, node: shield, for: 100}
  - {at: 500, do: partition, link: [pop-s1, shield], for: 50}
`
	// cooperating has the cache s on no route. Its delays are short, but none ties.
	cooperating = `topology:
  nodes: [a, b, c, e, s, {name: g, capacity: 0}]
  links: [[a, b, 20us], [b, e, 50us], [b, c, 90us], [c, s, 30us], [c, g, 140us], [e, g, 70us], [g, origin, 200us]]
  edges: [a, b, c]
  capacity: 12
`
	cooperationFaults = `faults:
  - {at: 100, do: kill, node: b, for: 100}
  - {at: 250, do: kill, node: s, for: 100}
  - {at: 300, do: isolate, node: e, for: 100}
  - {at: 450, do: flush, node: c}
`
)

var lookups = []string{
	"lookup: hash", "lookup: hash, local: 0.25", "lookup: hash-asymmetric", "lookup: hash-multicast, local: 0.5",
	"lookup: nearest", "lookup: nearest, placement: lcd",
}

// inStep checks what a matrix does not show: that the same servers and links did the work.
func (u *user) inStep(r result.Result, runs int) {
	u.Helper()
	u.identical("out", r, runs)
	for i, live := range u.live(r, runs) {
		simulated := runsOf(r, result.Sim)[i]
		if !slices.EqualFunc(live.Nodes, simulated.Nodes, func(a, b result.Node) bool { return a.Traffic == b.Traffic }) {
			u.Errorf("%s %s: the nodes saw\n%+v live, and\n%+v simulated", live.Policy, live.Point, live.Nodes, simulated.Nodes)
		}
		if !slices.EqualFunc(live.Links, simulated.Links, func(a, b result.Link) bool { return a.Ends() == b.Ends() && a.Bytes == b.Bytes }) {
			u.Errorf("%s %s: the links carried\n%+v live, and\n%+v simulated", live.Policy, live.Point, live.Links, simulated.Links)
		}
		if !slices.EqualFunc(live.Groups, simulated.Groups, func(a, b result.ShardGroup) bool {
			return a.Imbalance == b.Imbalance && reflect.DeepEqual(a.Hot, b.Hot)
		}) ||
			live.Cooperation != simulated.Cooperation {
			u.Errorf("%s %s: %+v and %+v live, and %+v and %+v simulated", live.Policy, live.Point, live.Cooperation, live.Groups, simulated.Cooperation, simulated.Groups)
		}
	}
}

func TestLockstepWithShardsEqualsTheSimulatorAcrossKills(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	u.inStep(u.run("out", sharded+lockstepLoad(600)+shardFaults+policyList([]string{"placement: mtf-push"}), "--set", "failover=reroute"), 1)
}

func TestLongLockstepWithLookupsEqualsTheSimulatorAcrossAKill(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	policies := []string{"lookup: hash-asymmetric, local: 0.25", "lookup: nearest"}
	u.inStep(u.run("out", cooperating+lockstepLoad(300)+"faults: [{at: 100, do: kill, node: b, for: 100}]\n"+policyList(policies)), len(policies))
}

func TestLongLockstepWithShardsUnderEachFailover(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	policies := []string{"placement: prob-cache, coalesce: true", "placement: pull-push"}
	r := u.run("out", sharded+lockstepLoad(600)+shardFaults+policyList(policies)+"sweep: {topology.failover: [skip, none, reroute]}\n")
	u.inStep(r, 3*len(policies))
	for i, live := range u.live(r, 6) {
		if lost, steered := live.Failed > 0, i >= len(policies); lost != steered {
			t.Errorf("%s: %d failed, and only a shard that is cut off under steering should lose any", live.Point, live.Failed)
		}
	}
}

func TestLongLockstepWithEachLookup(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	policies := append(slices.Clone(lookups), "placement: lcd", "lookup: nearest, placement: prob-cache", "lookup: nearest, eviction: ttl, ttl: 30ms")
	r := u.run("out", cooperating+lockstepLoad(500)+cooperationFaults+policyList(policies))
	u.inStep(r, len(policies))
	for _, live := range u.live(r, len(policies)) {
		if live.Failed != 0 || (live.OffPathHits > 0) != (live.Lookup != "") {
			t.Errorf("%s: %d failed; %+v", live.Policy, live.Failed, live.Cooperation)
		}
	}
}

func TestLongShardsAndLookupsInContainers(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	const load = "\nfaults: [{at: 100, do: kill, node: %s, for: 100}]\n"
	t.Run("shards", func(t *testing.T) {
		u := newUser(t, lab.Docker)
		u.inStep(u.run("out", "topology: {kind: line, shards: [2, 2], capacity: [10, 20]}\n"+lockstepLoad(300)+fmt.Sprintf(load, "l2-0-s1")), 1)
	})
	t.Run("lookups", func(t *testing.T) {
		testenv.VeryLong(t)
		u := newUser(t, lab.Docker)
		u.inStep(u.run("out", cooperating+lockstepLoad(300)+policyList(lookups)+fmt.Sprintf(load, "b")), len(lookups))
	})
}

func TestSixtyFourClientsLoseNoCountOffThePath(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local).underRaceDetector()
	const requests = 2000
	r := u.run("out", cooperating+fmt.Sprintf("workload: {objects: 200, warmup: 500, requests: %d, concurrency: 64}\nmodels: none\n", requests)+
		policyList([]string{"lookup: hash, local: 0.25, coalesce: true", "lookup: nearest"}))
	runs := u.live(r, 2)
	for _, live := range runs {
		u.accounted(live, requests)
		if live.Failed != 0 || !live.Reconciliation.Exact || live.OffPathHits == 0 {
			t.Errorf("%s: %d failed; counts %+v; %+v", live.Policy, live.Failed, *live.Reconciliation, live.Cooperation)
		}
	}
	if runs[1].StaleDetours == 0 {
		t.Error("caches of 12 objects under 64 clients cannot keep the directory current, and yet no detour was counted")
	}
}

// Only caches are struck, so no request may fail. A loop would show as one that did.
func TestLongSoakWithShardsAndLookups(t *testing.T) {
	testenv.Long(t)
	for name, c := range map[string]struct {
		topology        string
		nodes, policies []string
	}{
		"shards":  {sharded, []string{"pop-s0", "pop-s1", "pop-s2", "shield-s0", "shield-s1", "shield"}, []string{"placement: pull-push, coalesce: true"}},
		"lookups": {cooperating, []string{"a", "b", "c", "e", "s", "g"}, []string{"lookup: nearest", "lookup: hash, local: 0.25, coalesce: true", "lookup: hash-multicast"}},
	} {
		t.Run(name, func(t *testing.T) {
			faults := 30
			if testenv.Exhaustive() {
				faults = 150
			}
			rng, schedule := rand.New(rand.NewPCG(1, 2)), "faults:\n"
			for i := range faults {
				do := []string{"kill", "pause", "isolate", "flush"}[i%4]
				schedule += fmt.Sprintf("  - {do: %s, node: %s, at: %d, for: %dms}\n", do, c.nodes[rng.IntN(len(c.nodes))], 200*(i+1), 20+rng.IntN(200))
			}
			u, requests := newUser(t, lab.Local).underRaceDetector(), int64(200*(faults+5))
			load := fmt.Sprintf("workload: {objects: 500, warmup: 100, requests: %d, concurrency: 64}\nmodels: none\n", requests)
			for _, live := range u.live(u.run("out", c.topology+load+policyList(c.policies)+schedule), len(c.policies)) {
				u.accounted(live, requests)
				if live.Failed != 0 || live.Reconciliation.DiedWithNode == 0 {
					t.Errorf("%s: %d failed; notes %q", live.Policy, live.Failed, live.Notes)
				}
				t.Logf("%s: %.1f s; counts %+v; %+v", live.Policy, live.Load.Seconds, *live.Reconciliation, live.Cooperation)
			}
		})
	}
}

func TestLongAStandingLabTakesAGroupsName(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	edge := new(u.up("topology: {kind: line, shards: [1, 2], capacity: [0, 10]}")).Find("l1-0")
	owner, _, _ := strings.Cut(u.get(edge, "/objects/1").header.Get("Cache-Status"), ";")
	heir := map[string]string{"l2-0-s0": "l2-0-s1", "l2-0-s1": "l2-0-s0"}[owner]
	u.served(edge, 1, owner+"; hit, l1-0; fwd=uri-miss")
	u.do("fault", "kill", owner)
	u.served(edge, 1, heir+"; fwd=uri-miss; stored, l1-0; fwd=uri-miss")
	u.do("fault", "kill", "l2-0")
	u.served(edge, 1, "l1-0; fwd=uri-miss")
	u.do("fault", "heal", "l2-0")
	u.served(edge, 1, owner+"; fwd=uri-miss; stored, l1-0; fwd=uri-miss")
	u.refuses("other nodes or routes", "apply", "--set", "shards=[1, 3]")
}

func TestLongAStandingLabChangesItsLookup(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	status := u.up("topology: {layers: 2, capacity: [50, 0], delay: [0ms, 1ms]}\nworkload: {objects: 500}")
	left, right := status.Find("l1-0"), status.Find("l1-1")
	u.do("apply", "--set", "lookup=nearest")
	u.refuses("use kill, pause", "fault", "partition", "--link", "l1-0,l2-0")
	object := 0
	u.until("an edge has learnt what the other holds", func() bool {
		object++
		u.get(left, fmt.Sprint("/objects/", object))
		return object > 1 && strings.HasPrefix(u.get(right, fmt.Sprint("/objects/", object-1)).header.Get("Cache-Status"), "l1-0; hit")
	})

	u.do("apply", "--set", "lookup=hash", "--cold")
	for object := range 6 {
		path := fmt.Sprint("/objects/", object+1)
		owner, _, _ := strings.Cut(u.get(left, path).header.Get("Cache-Status"), ";")
		if got := u.get(right, path).header.Get("Cache-Status"); !strings.HasPrefix(got, owner+"; hit") {
			t.Errorf("%s is %s's, and the other edge says %q", path, owner, got)
		}
	}
	load := u.startLoad("--set", "rate=50", "--set", "requests=100000", "--set", "warmup=0", "--out", "load")
	u.refuses("a load is under way", "apply", "--set", "lookup=nearest")
	if err := load.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	load.wait()
}
