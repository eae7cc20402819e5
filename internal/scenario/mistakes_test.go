package scenario

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/cache"
)

var placePattern = regexp.MustCompile(`^(?:s\.yaml:?(\d*): )?((?:--set \S+: )?(?:sweep: )?[^ :]+)`)

// places reads like "1 topology.layers, 2 workload.alpha": the line and the key of each mistake.
func places(text string, sets ...string) string {
	_, err := Parse("s.yaml", []byte(text), "testdata", sets)
	if err == nil {
		return ""
	}
	var found []string
	for line := range strings.Lines(err.Error()) {
		parts := placePattern.FindStringSubmatch(line)
		found = append(found, strings.TrimSpace(parts[1]+" "+parts[2]))
	}
	return strings.Join(found, ", ")
}

func TestEveryMistakeIsReportedInTheFilesOrder(t *testing.T) {
	equal(t, places(`expect: [{metric: hit_ration, min: 0}, {metric: hit_ratio, policy: C, min: 0}]
seed: x
topology: {layers: 3, capacty: 100, delay: 5}
workload: {alpha: -1, objects: lots, loop: open}
policies:
  - {name: A, eviction: lur, q: 2}
  - {name: B, placement: lcp}
faults: [{do: kill, node: l9-9}, {do: loss, layer: 7}, {do: flush, layer: 1, at: 1M}]`),
		"1 expect[0], 1 expect[1].policy, 2 seed, 3 topology.capacty, 3 topology.delay, 4 workload.objects, 4 workload.alpha, 4 workload.loop, "+
			"6 policies[0].eviction, 6 policies[0].q, 7 policies[1].q, 8 faults[0].node, 8 faults[1].layer, 8 faults[1].loss, 8 faults[2].at")
	equal(t, places("topology: {file: absent, capacity: -1, routing: fast}\nworkload: {trace: absent}\npolicies: [lur, lcp]"),
		"1 topology.routing, 1 topology.file, 1 topology.capacity, 2 workload.trace, 3 policies[0].eviction, 3 policies[1].q")
	equal(t, places(tree+"sweep: {q: [2, 0.5, 3], alpha: [1, 2]}\nworkload: {z: 0}"), "2 sweep: policies[0].q, 2 sweep: policies[0].q, 3 workload.z")
	equal(t, places(tree+"faults: [{do: los, node: l9-9, loss: 2}]"), "2 faults[0].do, 2 faults[0].node, 2 faults[0].loss")
	equal(t, places(tree+"seed: x", "alpah=1", "q=2"), "--set alpah=1: unknown, --set q=2: policies[0].q, 2 seed")
}

// A scenario in which much rests on much else.
const entangled = `topology: {kind: tree, layers: 3, arity: 3, capacity: [1%, 2%, 3%], delay: [1ms, 2ms, 3ms], overrides: [{node: l2-2, capacity: 0}]}
workload: {objects: 1000, requests: 1M, rate: 100, loop: open, weight: [1, 1, 1, 1, 1, 1, 1, 1, 0], changes: [{do: reshuffle, objects: 900, at: 900k}]}
policies: [{placement: lcp, q: 0.5}, {name: B, eviction: [lru, ttl, lru], ttl: 1s, overrides: [{layer: 3, k: 2, filter: 1%}]}]
sweep: {alpha: [0.8, 1.2]}
faults: [{do: loss, link: [l1-8, l2-2], loss: 1%, at: 900k}, {do: kill, layer: 3, at: 9000s}]
expect: [{metric: hit_ratio, policy: LCP q=0.5, point: {alpha: 1.2}, min: 0}, {metric: share, layer: 3, min: 0}, {p: B, q: LCP q=0.5, verdict: dominates}]`

func TestOneMistakeIsReportedOnce(t *testing.T) {
	equal(t, places(entangled), "")
	for _, word := range regexp.MustCompile(`[\w.%=-]+( q=0.5)?`).FindAllStringIndex(entangled, -1) {
		before, text, after := entangled[:word[0]], entangled[word[0]:word[1]], entangled[word[1]:]
		if strings.HasSuffix(before, "name: ") {
			continue // any word is a name
		}
		for _, wrong := range []string{text + text[len(text)-1:] + "x", text[:1] + "x" + text[1:], "banana"} {
			if got := places(before + wrong + after); got == "" || strings.Contains(got, ",") {
				t.Errorf("%s for %s gave mistakes at %q", wrong, text, got)
			}
		}
	}
}

func TestAFloodOfMistakesIsCutShort(t *testing.T) {
	_, err := Parse("s.yaml", []byte(tree+"faults: ["+strings.Repeat("{do: x}, ", 100)+"]"), "", nil)
	lines := strings.Split(fmt.Sprint(err), "\n")
	equal(t, []any{len(lines), lines[len(lines)-1]}, []any{21, "there are more than these 20 mistakes"})
}

func TestASetIsBlamedForItsValue(t *testing.T) {
	for set, want := range map[string]string{
		"alpha=-1":           "--set alpha=-1: sweep: workload.alpha",
		"sweep.k=[0]":        "--set sweep.k=[0]: sweep: policies[0].k",
		"arity=1000":         "--set arity=1000: topology.arity",
		"objects=0":          "--set objects=0: workload.objects",
		"policies=[999-LRU]": "--set policies=[999-LRU]: in",
	} {
		equal(t, places(tree+"sweep: {alpha: [1, 2]}", set), want)
	}
}

func TestOnlyLikelySuggestionsAreMade(t *testing.T) {
	words := append(cache.Evictions(), "capacity", "max_requests", "l1-0", "l1-1", "lce", "lcd", "Frankfurt", "DE", "DK")
	for text, want := range map[string]string{
		"lur": "lru", "fiffo": "fifo", "seive": "sieve", "s3-fifo": "s3fifo", "capcty": "", "kapacity": "capacity", "capacitty": "capacity",
		"l10": "l1-0", "frankfort": "Frankfurt",
		"mru": "", "tlru": "", "lrfu": "", "lhd": "", "s4fifo": "", "lc": "", "min_requests": "", "l1-9": "", "l2-0": "", "DZ": "", "": "",
	} {
		if got, found := nearest(text, words); found != (want != "") || got != want {
			t.Errorf("%q suggests %q (%v), want %q", text, got, found, want)
		}
	}
}
