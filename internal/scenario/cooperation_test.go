package scenario

import (
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

func TestShardsAreGivenByLayerByNodeAndInOverrides(t *testing.T) {
	e := first(t, `
topology:
  shards: [2, 1]
  capacity: [10, 50]
  overrides: [{node: L1-1-S2, capacity: 7}, {node: l1-1, shards: 3, capacity: 20}]
workload: {overrides: [{node: l1-1, weight: 3}]}
policies: [{overrides: [{node: l1-0, eviction: fifo}, {node: l1-1-s0, eviction: sieve}]}]
faults: [{do: kill, node: l1-0}, {do: kill, node: l1-1-s1}, {do: partition, link: [l1-0, l2-0]}, {do: delay, delay: 1ms, link: [l2-0, l1-1-s2]}]
expect: [{metric: imbalance, node: l1-1, max: 2}]`)
	equal(t, column(e.Network.Nodes, func(n topology.Node) string { return n.Name }), "l1-0-s0 l1-0-s1 l1-1-s0 l1-1-s1 l1-1-s2 l2-0")
	equal(t, capacities(e), "10 10 20 20 7 50")
	equal(t, column(indices(6), func(node int) string { return e.Policies[node].Eviction }), "fifo fifo sieve lru lru lru")
	equal(t, e.Workload.Share(1), 0.75)
	equal(t, column(indices(4), func(i int) [2][]string { return [2][]string{e.Faults[i].Targets, e.Faults[i].Peers} }),
		"[[l1-0-s0 l1-0-s1] []] [[l1-1-s1] []] [[l1-0-s0 l1-0-s1] [l2-0]] [[l2-0] [l1-1-s2]]")

	graph := first(t, "topology: {nodes: [{name: a, shards: 2}, {name: r, capacity: 0}, b], links: [[a, r], [r, b], [b, origin]], shards: 3, total_capacity: 50}")
	equal(t, capacities(graph), "10 10 0 10 10 10")
}

func TestPoliciesThatDifferInLookupShareTheirNodesAndLayers(t *testing.T) {
	const network = "topology: {links: [[a, origin, 9ms], [a, spare, 1ms]], edges: [a], total_capacity: 20}\n"
	shape := func(e *experiment.Experiment) string {
		return e.Policy + ": " + capacities(e) + strings.Repeat("|", e.Network.Layers)
	}
	hasNote(t, parse(t, network+"policies: [{lookup: hash}]"), `("spare"): kept, for the lookups`)
	equal(t, column(parse(t, network).Experiments, shape), "LCE: 20|")
	equal(t, column(parse(t, network+"policies: [lcd, {lookup: nearest}, {lookup: hash, local: 10%}]").Experiments, shape),
		"LCD: 10 10|| NEAREST: 10 10|| HASH local=10%: 10 10||")
	equal(t, column(parse(t, network+"policies: [{local: 10%}]\nsweep: {lookup: [path, hash]}").Experiments, capacities), "10 10 10 10")
}

func TestWhatCannotGoWithShardsOrALookupIsRefused(t *testing.T) {
	const sharded = "topology: {layers: 2, capacity: 10, shards: 2}\n"
	for _, c := range [][3]string{
		{"topology: {layers: 2, capacity: 10, shards: 0}", ":1: topology.shards:", "1"},
		{"topology: {layers: 2, capacity: 10, shards: [2]}", ":1: topology.shards:", "one for each layer"},
		{"topology: {kind: line, layers: 4, capacity: 10, shards: 30}", ":", "limit of 250000 combinations"},
		{"topology: {links: [[a, a-s1], [a-s1, origin]], capacity: 1, shards: [2, 1]}", ":1: topology.shards:", "rename that node"},
		{"topology: {layers: 1, capacity: 10, shards: 2, overrides: [{node: l1-0-s2, capacity: 1}]}", ":1: topology.overrides[0].node:", "not a node"},
		{"topology: {layers: 1, capacity: 10, shards: 2, overrides: [{node: l1-0-s1, delay: 1ms}]}", ":1: topology.overrides[0].delay:", "name its group"},
		{"topology: {layers: 1, capacity: 10, shards: 2, overrides: [{node: l1-0-s1, capacity: 0}]}", ":", "would own no object"},
		{"topology: {layers: 1, capacity: 10, shards: 2, overrides: [{node: l1-0-s1, capacity: 1MB}]}", ":", "use one unit"},
		{sharded + "policies: [big]", ":2:", "cannot with shards"},
		{sharded + "policies: [belady]", ":2:", "cannot with shards"},
		{sharded + "policies: [ttl]", ":2:", "give a time"},
		{sharded + "policies: [{lookup: hash}]", ":2:", "remove topology.shards"},
		{tree + "policies: [{lookup: hush}]", ":2: policies[0].lookup:", "did you mean hash"},
		{tree + "policies: [{local: 10%}]", ":2: policies[0].local:", "write lookup: hash"},
		{tree + "policies: [{lookup: hash, local: 100%}]", ":2: policies[0].local:", "no room"},
		{tree + "policies: [{lookup: hash, placement: lcd}]", ":2:", "nothing to decide"},
		{tree + "policies: [{lookup: nearest, placement: mcd}]", ":2:", "one that copies"},
		{tree + "policies: [{lookup: nearest, coalesce: true}]", ":2:", "the lookup path or hash"},
		{tree + "policies: [{lookup: hash}]\nworkload: {max_age: 1s}", ":2: policies[0].lookup:", "stale or purged"},
		{tree + "policies: [{lookup: hash}]\nfaults: [{do: partition, link: [l1-0, l2-0]}]", ":2: policies[0].lookup:", "use kill"},
		{"topology: {layers: 2, capacity: 10, failover: none}\npolicies: [{lookup: nearest}]", ":2:", "failover: skip"},
		{"topology: {layers: 10, capacity: 10}\npolicies: [{lookup: hash}]", ":2:", "past the limit of 250000"},
	} {
		refused(t, "s.yaml", c[0], nil, c[1], c[2])
	}
}

func TestTheRoomThatLocalWastesIsNoted(t *testing.T) {
	const policy = "policies: [{lookup: hash, local: 25%}]"
	hasNote(t, parse(t, tree+policy), "10.7% of the network's capacity is never used") // 3 of 7 caches
	equal(t, strings.Contains(strings.Join(parse(t, ring+policy).Notes, " "), "never used"), false)
}

func TestAMistakeAmongShardsGetsOneTrueAnswer(t *testing.T) {
	const sharded = "topology: {layers: 2, capacity: 10, shards: 2}\nfaults: [{do: kill, node: l1-0-s1}]"
	for set, want := range map[string]string{
		"overrides=[{node: l1-0-s1, weight: 2}]":      "a shard's weight is its capacity",
		"overrides=[{node: l1-0-s1, capacity: lots}]": "a capacity is objects",
		"shards=-1":          "from 1 to the limit of 256",
		"max_object_size=-1": "from 1 to",
		"bandwidth=-1Mbit":   "from 8bit",
		"faults=[{do: kill, node: l1-0-s1, for: -1s}]": "more than 0",
	} {
		_, err := Parse("s.yaml", []byte(sharded), "testdata", []string{set})
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: got %v, want one line with %q", set, err, want)
		}
	}
}
