package scenario

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/topology"
)

var fuzzSeeds = []string{
	ring + "policies: [lcd, {eviction: ttl, ttl: 1s, overrides: [{node: r1, q: 0.5}]}]\nfaults: [{do: loss, link: [r0, r1], loss: 5%}, {do: kill, share: 0.5}]",
	"topology: {nodes: [a, {name: b, capacity: 1%}], links: [[a, b, 1ms], {from: b, to: origin}], total_capacity: 1k, spread: degree, edges: all}",
	tree + "workload: {size: {distribution: pareto, mean: 1k}, changes: [{do: reshuffle, at: 5}], weight: [1, 2, 3, 4]}\nsweep: [{k: 2, 'policies[0].filter': 5}]",
	tree + "policies: [&a {name: a, placement: big, partition: [1, 1, 1, 2]}, {<<: *a, name: b}]\nexpect: [{p: a, q: b, verdict: dominates}]",
}

// checkFuzzed holds that a scenario is either refused by its file's name, or reads back once resolved.
func checkFuzzed(t *testing.T, name, text string, sets []string) {
	// A fuzzer's paths must not leave the empty folder.
	if strings.ContainsAny(text+strings.Join(sets, ""), `/\`) {
		return
	}
	s, err := Parse(name, []byte(text), "/nowhere", sets)
	if err == nil {
		checkReadsBack(t, s)
	} else if !strings.HasPrefix(err.Error(), name) && !strings.HasPrefix(err.Error(), "--set") {
		t.Errorf("the error names neither the file nor a --set: %v", err)
	}
}

func fuzzSyntax(f *testing.F, name string, seeds ...string) {
	for _, seed := range append(seeds, testdata(f, name)) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) { checkFuzzed(t, name, text, nil) })
}

func FuzzYAML(f *testing.F) { fuzzSyntax(f, "full.yaml", fuzzSeeds...) }

func FuzzJSON(f *testing.F) {
	fuzzSyntax(f, "full.json", `{"topology": {"links": [["a", "origin"]], "capacity": 1}, "faults": null}`)
}

func FuzzTOML(f *testing.F) {
	fuzzSyntax(f, "full.toml", "topology.capacity = [1, 2]\n[[policies]]\n[[policies.overrides]]\nlayer = 1\nk = 2")
}

func FuzzSet(f *testing.F) {
	for i, seed := range fuzzSeeds {
		f.Add(seed, []string{"policies[1].q=", "topology.links.0.2=3ms", "sweep=[{alpha: 1}]", "sweep.size.mean=[1, 2]"}[i], "capacity=[1, 1]")
	}
	f.Add(testdata(f, "full.yaml"), "alpha=0.8", "policies.LCP.q=10%")
	f.Fuzz(func(t *testing.T, text, first, second string) {
		checkFuzzed(t, "s.yaml", text, []string{first})
		checkFuzzed(t, "s.yaml", text, []string{first, second})
	})
}

func FuzzFault(f *testing.F) {
	for _, seed := range []string{"do=kill share=50% layer=1 for=2s", "do=delay between=[[l1-0],[origin]] delay=1ms", "do=loss link=l1-0,l2-0 loss=1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, words string) {
		if read, err := ParseFault(strings.Fields(words), topology.Tree(2, 2), 1); err == nil && len(read.Targets) == 0 {
			t.Errorf("%+v has no target", read)
		}
	})
}

// FuzzKeys puts values that mean something somewhere under keys that exist, which random bytes seldom do.
func FuzzKeys(f *testing.F) {
	keys := slices.Concat(topKeys, topologyKeys, workloadKeys, policyKeys, strings.Fields(`policies.0 policies.1.q policies.0.capacity
		policies.0.overrides workload.overrides faults.0 faults.0.at faults.0.share size.mean size.distribution nodes.0 links.0 capacity.0
		expect.0.point expect.0.layer expect.0.fault sweep.0 sweep.0.k changes.0.do trace.file`))
	values := strings.Split(`|0|1|2|3|0.5|1%|1KiB|1ms|a|b|r1|l1-0|origin|all|core|leaves|none|auto|line|tree|ring|graph|ttl|big|lcp|static|optimal|`+
		`pareto|shift|open|closed|null|[]|{}|[null]|[[]]|[{}]|[1, 2]|[1, 2, 3]|[a, b]|[[a, origin]]|[lru, ttl]|{k: 2}|{alpha: 0.8}|{layers: 1, capacity: 1}|`+
		`{layer: 1, capacity: 0}|{node: a, q: 0}|{layer: 2, delay: 1ms}|{layer: 1, weight: 2}|{do: flush, layer: 2}|{distribution: pareto, mean: 9}`, "|")
	seeds := append(slices.Clone(fuzzSeeds), tree, testdata(f, "full.yaml"))
	for seed := range uint64(5) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		random := rand.New(rand.NewPCG(seed, 0))
		pick := func(from []string) string { return from[random.IntN(len(from))] }
		text, kept := pick(seeds), []string{}
		for range 100 {
			set := pick(keys) + "=" + pick(values)
			if random.IntN(3) == 0 {
				set = fmt.Sprintf("sweep.%s=[%s, %s]", pick(keys), pick(values), pick(values))
			}
			sets := append(slices.Clone(kept), set)
			if s, err := Parse("s.yaml", []byte(text), "/nowhere", sets); err == nil && len(s.Experiments) < 20 {
				t.Log(set)
				checkReadsBack(t, s)
				kept = sets
			}
		}
	})
}
