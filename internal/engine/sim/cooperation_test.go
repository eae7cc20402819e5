package sim

import (
	"fmt"
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

const (
	cooperationPage  = "docs/cooperation.md"
	referenceNetwork = `
topology:
  nodes: [a, b, c, d, e, f, {name: g, capacity: 0}]
  links: [[a, b, 2ms], [b, e, 5ms], [b, c, 9ms], [c, f, 3ms], [d, f, 4ms], [c, d, 6ms], [e, g, 7ms], [f, g, 11ms], [g, origin, 20ms]]
  edges: [a, b, c, d]
  capacity: 100
workload: {objects: 10000, alpha: 0.8, warmup: 100000}
`
)

func linksCrossed(run result.Run) (links float64) {
	for _, link := range run.Links {
		links += link.Requests / float64(run.Requests)
	}
	return links
}

// The figures are those of a separate implementation of Icarus's strategies, over 8 million requests.
// It gives the objects other owners, which is why hashing has wider bounds.
func holdAgainstTheReference(t *testing.T, requests int, each func(policy string, run result.Run)) {
	for _, row := range []struct {
		policy                string
		hitRatio, millis, way float64
	}{
		{"lookup: path", .1741, 55.84, 2.702},
		{"lookup: hash", .3566, 57.85, 3.262},
		{"lookup: hash-asymmetric", .3833, 51.97, 2.543},
		{"lookup: hash-multicast", .3566, 53.54, 3.262},
		{"lookup: hash, local: 25%", .3166, 59.33, 3.284},
		{"lookup: nearest", .2711, 51.10, 2.536},
		{"lookup: nearest, placement: lcd", .3639, 44.62, 2.221},
	} {
		run := answer(t, referenceNetwork+"policies: [{"+row.policy+"}]", fmt.Sprint("requests=", requests))
		share, part := 0.003, 0.005
		if run.Lookup.Hashes() {
			share, part = 0.005, 0.01
		}
		near(t, row.policy+": the hit ratio", run.HitRatio, row.hitRatio, share)
		near(t, row.policy+": the latency", run.Latency.Mean, row.millis, part*row.millis)
		near(t, row.policy+": the links", linksCrossed(run), row.way, part*row.way)
		near(t, row.policy+": hits on and off the path", run.OnPathHits+run.OffPathHits, run.HitRatio, 1e-9)
		each(row.policy, run)
	}
}

func TestLookupsGiveTheReferenceFigures(t *testing.T) {
	holdAgainstTheReference(t, 300_000, func(string, result.Run) {})
}

func TestLongTheManualsLookups(t *testing.T) {
	testenv.Long(t)
	holdAgainstTheReference(t, 1_000_000, func(policy string, run result.Run) {
		testenv.PageSays(t, cooperationPage, "| `%s` | %.3f | %.3f | %.1f | %.2f | %.2f |", policy, run.HitRatio, run.OffPathHits, run.Latency.Mean, linksCrossed(run), run.PathStretch)
	})
}

// One object, which only the cache s can own, and which is never stored, so that every request goes all the way.
func TestAReplyLoadsTheLinksOfItsOwnWay(t *testing.T) {
	const network = `
topology: {links: [[a, s, 1ms], [a, j, 4ms], [s, j, 4ms], [j, origin, 10ms]], edges: [a], caches: [s], capacity: 1}
workload: {objects: 1, warmup: 0, requests: 100, traffic: 8Mbit, profile: {period: 1s, levels: [1, 1]}}
faults: [{do: flush, node: s, at: 50}]
`
	for lookup, want := range map[string]struct {
		links           []string
		millis, stretch float64
	}{
		"hash":            {[]string{"a s", "j origin", "s j"}, 30, 1.5},
		"hash-asymmetric": {[]string{"a j", "j origin"}, 29, 1.25},
		"hash-multicast":  {[]string{"a j", "j origin", "s j"}, 29, 1.25},
	} {
		run := answer(t, network+"policies: [{q: 0, lookup: "+lookup+"}]")
		var links []string
		for _, link := range run.Links {
			if link.Requests > 0 || link.Bits > 0 {
				links = append(links, link.From+" "+link.To)
				near(t, lookup+": the replies on a link", link.Requests, 100, 0)
				near(t, lookup+": the bits on a link", link.Bits, 8e6, 1)
			}
		}
		slices.Sort(links)
		if !slices.Equal(links, want.links) {
			t.Errorf("%s loads %q", lookup, links)
		}
		near(t, lookup+": the latency", run.Latency.Mean, want.millis, 1e-9)
		near(t, lookup+": the edge's delay", run.Edges[0].DelayMillis, want.millis, 1e-9)
		near(t, lookup+": the timeline's latency", run.Timeline[0].MeanMillis, want.millis, 1e-9)
		near(t, lookup+": the stretch", run.PathStretch, want.stretch, 1e-9)
		near(t, lookup+": the transit", run.TransitBits, 8e6, 1)
	}
}

func TestHashingStoresNoObjectTwiceOnAnyTopology(t *testing.T) {
	for _, shape := range []string{"kind: line, layers: 3", "kind: tree, layers: 3", "kind: ring, nodes: 5, layers: 2"} {
		e := experimentOf(t, "topology: {"+shape+", capacity: 20, delay: 1ms}\nworkload: {objects: 1000, warmup: 2000, requests: 5000}\npolicies: [{lookup: hash}]")
		m := run(t, e)
		if full := float64(20 * len(e.Network.Nodes)); m.Copies != full || m.Distinct != full || m.Matrix.Shares()[1] != 0 {
			t.Errorf("%s: %v copies of %v objects, and the shares %v", shape, m.Copies, m.Distinct, m.Matrix.Shares())
		}
	}
}

func TestTheNearestHolderCountsInTheLayerOfTheCachesTried(t *testing.T) {
	run := answer(t, `
topology: {layers: 2, capacity: 10, delay: [1ms, 10ms], overrides: [{layer: 2, capacity: 1}]}
workload: {objects: 50, warmup: 1000, requests: 5000}
policies: [{lookup: nearest}]`)
	if len(run.Share) != 4 || run.OffPathHits < 0.05 || run.StaleDetours != 0 {
		t.Fatalf("the shares are %v; %+v", run.Share, run.Cooperation)
	}
	near(t, "the share of the sibling, which is the third cache", run.Share[2], run.OffPathHits, 1e-9)
}

const oneGroup = "topology: {layers: 1, shards: 4, capacity: 250}\nworkload: {objects: 10000, alpha: 0.8, warmup: 20000, requests: 100000}\n"

func TestShardsHitAsOneCacheOfTheirSum(t *testing.T) {
	whole := answer(t, oneGroup, "shards=1", "capacity=1000")
	near(t, "the hit ratio", answer(t, oneGroup).HitRatio, whole.HitRatio, 0.002)
	uneven := answer(t, oneGroup, "capacity=200", "topology.overrides=[{node: l1-0-s2, capacity: 400}]")
	near(t, "the hit ratio of uneven shards", uneven.HitRatio, whole.HitRatio, 0.002)
	near(t, "the large one's share of the lookups", uneven.Nodes[2].Lookups/1e5, 0.4, 0.05)
}

func TestADeadShardsObjectsMoveAndReturnUnderEachFailover(t *testing.T) {
	for _, failover := range []string{"skip", "none", "reroute"} {
		// The caches have room for everything, so a miss is an object that has moved.
		e := experimentOf(t, `
topology: {layers: 1, shards: 3, capacity: 100, failover: `+failover+`}
workload: {objects: 60, alpha: 0, warmup: 2000, requests: 6000}
faults: [{do: kill, node: l1-0-s1, at: 2000, for: 2000}]`)
		m, owners := run(t, e), e.Network.Rendezvous([]int{0, 1, 2})
		for object := range 60 {
			misses := 0.0
			if owners.Owner(uint32(object)) == 1 {
				misses = 2 // at the next owner, and at its own when that is back, empty
			}
			near(t, fmt.Sprintf("%s: the misses of object %d", failover, object), m.Matrix.Row(object)[1]*6000, misses, 1e-6)
		}
		if m.Failed != 0 || m.Moved || m.Faults[0].Reroute == nil {
			t.Errorf("%s: %d failed, moved is %t, and the fault %+v", failover, m.Failed, m.Moved, m.Faults[0])
		}
	}
}

func TestAHotObjectShowsInTheImbalance(t *testing.T) {
	for _, alpha := range []string{"0.6", "1.2"} {
		run := answer(t, oneGroup, "alpha="+alpha)
		group, e := run.Groups[0], experimentOf(t, oneGroup, "alpha="+alpha)
		busiest := slices.MaxFunc(run.Nodes, func(a, b result.Node) int { return int(a.Lookups - b.Lookups) })
		near(t, "the imbalance", group.Imbalance, 4*busiest.Lookups/1e5, 1e-9)
		near(t, "the hot object's share", group.Hot.Share, e.Workload.Popularity(0)[0], 0.004)
		if owner := topology.ShardName("l1-0", e.Network.Rendezvous([]int{0, 1, 2, 3}).Owner(0)); group.Hot.ID != 1 || group.Hot.Shard != owner || group.Busiest != busiest.Name {
			t.Errorf("%+v, with %+v", group, *group.Hot)
		}
		testenv.PageSays(t, cooperationPage, "| %s | %.2f | %.3f | %.2f |", alpha, group.Imbalance, group.Hot.Share, group.Hot.ImbalanceWithout)
	}
}

func TestOddNetworksLoseNoRequestWhileOnlyCachesFail(t *testing.T) {
	for _, shape := range []string{
		"layers: 1", "layers: 3, edges: all", "layers: 3, caches: core", "layers: 2, overrides: [{layer: 1, capacity: 0}, {layer: 2, capacity: 0}]",
		"nodes: 4, layers: 1", "nodes: 2, layers: 2", "nodes: 6, layers: 3, edges: [r0, r2]",
		"links: [[a, origin], [b, origin], [c, a]], edges: all", "routing: hops, links: [[a, b, 90ms], [a, origin], [b, origin], [a, c], [c, b]], edges: [a]",
	} {
		for _, set := range []string{"shards=3", "lookup=hash", "lookup=hash-asymmetric", "lookup=hash-multicast", "lookup=nearest"} {
			// The second policy has the requests of the first overlap.
			run := answer(t, "topology: {capacity: 5, delay: 1ms, "+shape+`}
workload: {objects: 40, warmup: 100, requests: 1000, concurrency: 8}
policies: [{name: p, lookup: path}, {name: q, coalesce: true}]
faults: [{do: kill, share: 0.4, at: 200, for: 300}, {do: pause, share: 0.5, at: 400, for: 300}]`, set)
			if run.Failed != 0 || sum(run.Served) != 1000 || run.Latency.Mean <= 0 {
				t.Errorf("%s with %s: %d failed, %v were served, in %v ms", shape, set, run.Failed, run.Served, run.Latency.Mean)
			}
		}
	}
}
