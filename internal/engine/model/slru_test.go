package model

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// Pull-Push on a line is an SLRU whose segments are the caches, and its formula is derived apart from the timers.
func TestSLRUIsTheListBasedCache(t *testing.T) {
	followFewer(t, 5e5)
	const load = "\nworkload: {objects: 1000}\n"
	lists := solve(t, parse(t, "topology: {kind: line, capacity: [40, 40, 20]}"+load+"policies: [pull-push]"), "lru-m")
	slru := solveBest(t, parse(t, "topology: {kind: line, layers: 1, capacity: 100}"+load+"policies: [{eviction: slru, segments: 3, protected: 80%}]"))
	wantNear(t, "the origin's share", slru.Matrix.Shares()[1:], lists.Matrix.Shares()[3:], 0.003)
}

func TestModelsSayWhatTheyDoNotCover(t *testing.T) {
	const network = "topology: {layers: 2, capacity: 20}\nworkload: {objects: 300}\n"
	for _, eviction := range []string{"two-queue", "lirs", "w-tinylfu", "gdsf", "lfu-da"} {
		if name, why := Choose(parse(t, network+"policies: ["+eviction+"]")); name != "" || !strings.Contains(why, eviction) {
			t.Errorf("%s gets the model %q, because %q", eviction, name, why)
		}
	}
	limited := parse(t, network+"policies: [{max_object_size: 1kB}]")
	for _, m := range methods {
		if m.name == general.name {
			continue
		}
		if _, err := Solve(t.Context(), limited, m.name); err == nil || !strings.Contains(err.Error(), "max_object_size") {
			t.Errorf("%s with a size limit: %v", m.name, err)
		}
	}
	if name, _ := Formula(limited); name != "" {
		t.Errorf("a plan would judge a size limit by %s", name)
	}
}

// docs/models.md states the bound.
func TestLongSLRUAndSizeLimits(t *testing.T) {
	testenv.Long(t)
	const (
		lone, inLine, inTree = "kind: line, layers: 1, capacity: ", "kind: line, layers: 3, capacity: ", "kind: tree, layers: 3, capacity: "
		inRing               = "kind: ring, nodes: 5, layers: 3, capacity: "
		slru                 = "eviction: slru"
		classic              = slru + ", segments: 2, protected: 80%"
	)
	for i, c := range [][2]string{
		{lone + "100", slru}, {inTree + "100", slru}, {inTree + "100", classic + ", placement: lcd"},
		{inLine + "100", slru + ", placement: pull-push"}, {inTree + "100kB", "max_object_size: [600B, 1500B, none]"},
		{"layers: 2, capacity: 100", slru + ", overrides: [{node: l1-0, segments: 1}]"},
		// The rest run only if the tests are exhaustive.
		{lone + "100", classic}, {lone + "1000", slru}, {lone + "102", slru + ", segments: 8"}, {lone + "100", slru + ", k: 2"}, {lone + "100", slru + ", q: 0.25"},
		{inLine + "100", slru}, {inLine + "100", slru + ", placement: lcd"}, {inTree + "100", slru + ", placement: lcd"},
		{inLine + "1000", slru}, {inTree + "500", slru}, {lone + "320", slru + ", segments: 16"},
		{inLine + "100", classic}, {inRing + "100", slru}, {inRing + "100", classic + ", placement: lcd"},
		{inTree + "100", slru + ", placement: mcd"}, {inTree + "100", slru + ", placement: mtf-push"}, {inTree + "200", slru + ", placement: big"},
		{inTree + "100", slru + ", placement: prob-cache"}, {lone + "200kB", slru}, {inTree + "200kB", classic},
		{inLine + "100", "placement: static, max_object_size: [500B, 1kB, none]"}, {inLine + "100kB", "placement: mtf-push, max_object_size: [1500B, 500B, none]"},
		{inLine + "100", "placement: mcd, max_object_size: [500B, 1kB, none]"},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			if i >= 6 {
				testenv.VeryLong(t)
			}
			t.Parallel()
			modelled, simulated := both(t, fmt.Sprintf("topology: {%s}\npolicies: [{%s}]\n", c[0], c[1])+
				"workload: {objects: 5000, size: {distribution: uniform, min: 1, max: 2000}, warmup: 2M, requests: 1M}")
			t.Logf("%.4f\n%.4f, within %v", simulated.Matrix.Shares(), modelled.Matrix.Shares(), *modelled.Error)
			wantNear(t, "shares", modelled.Matrix.Shares(), simulated.Matrix.Shares(), 0.005)
		})
	}
}

// docs/models.md states the bound. These are the networks on which the timers are hardest to find.
func TestLongSLRUWithManySegments(t *testing.T) {
	testenv.Long(t)
	for i, c := range [][3]string{
		{"layers: 2, capacity: 516", "objects: 20000, alpha: 0.76", "segments: 16, protected: 80%"},
		{"kind: line, layers: 2, capacity: 102", "objects: 2000, alpha: 0.79", "segments: 16"},
		{"kind: line, layers: 3, capacity: 503", "objects: 20000, alpha: 0.64", "segments: 16, placement: lcd"},
		// The rest run only if the tests are exhaustive.
		{"layers: 3, capacity: 500", "objects: 5000", "segments: 8"},
		{"kind: line, layers: 3, capacity: 966", "objects: 8694, alpha: 0.72", "segments: 8"},
		{"kind: line, layers: 3, capacity: 489", "objects: 5000, alpha: 1.18", "segments: 5, protected: 50%, placement: lcd"},
		{"kind: ring, nodes: 5, layers: 3, capacity: 229", "objects: 2061, alpha: 0.85", "segments: 16, placement: lcd"},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			if i >= 3 {
				testenv.VeryLong(t)
			}
			t.Parallel()
			modelled, simulated := both(t, fmt.Sprintf("topology: {%s}\nworkload: {%s, warmup: 8M, requests: 2M}\npolicies: [{eviction: slru, %s}]", c[0], c[1], c[2]))
			wantNear(t, "shares", modelled.Matrix.Shares(), simulated.Matrix.Shares(), 0.005)
		})
	}
}

// A cache that is filling puts new objects into its upper segments too, where they stay for long.
func TestSLRUFillsAllItsSegmentsFromCold(t *testing.T) {
	trace := writeIDs(t, 5000, func(_ int, r *rand.Rand) int { return r.IntN(1 + r.IntN(3000)) })
	modelled, simulated := both(t, fmt.Sprintf("topology: {layers: 1, capacity: 800}\nworkload: {trace: %q}\npolicies: [slru]", trace))
	wantNear(t, "shares", modelled.Matrix.Shares(), simulated.Matrix.Shares(), 0.005)
}

// docs/models.md states the bounds.
func TestLongSLRUOnWeb07(t *testing.T) {
	testenv.Long(t)
	trace := testenv.Data(t, "traces/web07.txt.gz")
	for segments, within := range map[int]float64{4: 0.008, 16: 0.012} {
		modelled, simulated := both(t, fmt.Sprintf("topology: {layers: 3, capacity: 200}\nworkload: {trace: %q}\n"+
			"policies: [{placement: mtf-push, eviction: slru, segments: %d}]", trace, segments))
		wantNear(t, fmt.Sprint("mtf-push with ", segments), modelled.Matrix.Shares(), simulated.Matrix.Shares(), within)
	}
	for i, network := range []string{"layers: 1, capacity: 5000", "kind: line, layers: 3, capacity: 1000", "layers: 3, capacity: 200", "layers: 3, capacity: 3000"} {
		for _, segments := range []string{"2, protected: 80%", "4", "16", "4, placement: mcd", "4, placement: pull-push"} {
			t.Run(network+", "+segments, func(t *testing.T) {
				if i >= 2 {
					testenv.VeryLong(t)
				}
				t.Parallel()
				modelled, simulated := both(t, fmt.Sprintf("topology: {%s}\nworkload: {trace: %q}\npolicies: [{eviction: slru, segments: %s}]", network, trace, segments))
				wantNear(t, "shares", modelled.Matrix.Shares(), simulated.Matrix.Shares(), 0.005)
			})
		}
	}
}
