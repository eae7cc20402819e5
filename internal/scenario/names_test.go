package scenario

import (
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/configs"
)

func TestANameAloneRunsWhatItSpells(t *testing.T) {
	for name, want := range map[string]string{
		"LCE": "lce lru 1 1", "LCD": "lcd lru 1 1", "BIG": "big lru 1 1", "LRU(B)": "big lru 1 1", "SIEVE": "lce sieve 1 1",
		"LCD FIFO": "lcd fifo 1 1", "fifo, lcd": "lcd fifo 1 1", "MTF Push": "mtf-push lru 1 1", "ProbCache": "prob-cache lru 1 1",
		"S3-FIFO MCD": "mcd s3fifo 1 1", "2-LRU": "lce lru 1 2", "2Q": "lce lru 1 2", "3RANDOM": "lce random 1 3", "k-LRU k=4": "lce lru 1 4",
		"q-LRU 0.25": "lce lru 0.25 1", "q-LRU (q = 0.1)": "lce lru 0.1 1", "0.5-LRU": "lce lru 0.5 1", "qLRU(B) 50%": "big lru 0.5 1",
		"LCD-FIFO": "lcd fifo 1 1", "mtf-push-s3-fifo": "mtf-push s3fifo 1 1", "LCD/SIEVE": "lcd sieve 1 1", "LCD+2-LRU": "lcd lru 1 2",
		"LCP 0.3": "lce lru 0.3 1", "LCD q=0.5 k=2": "lcd lru 0.5 2",
	} {
		for _, form := range []string{"[{name: %q}]", "[%q]"} {
			s := parse(t, tree+"policies: "+fmt.Sprintf(form, name))
			for _, read := range []*Scenario{s, parse(t, string(s.Resolved()))} {
				p := read.Experiments[0].Policies[0]
				if got := fmt.Sprint(p.Placement, " ", p.Eviction, " ", p.Q, " ", p.K); got != want || read.Warnings != nil {
					t.Errorf(form+" is %s, want %s; warnings: %q", name, got, want, read.Warnings)
				}
			}
		}
	}
}

func TestANameThatLeavesANumberOpenNeedsIt(t *testing.T) {
	p := first(t, tree+"policies: [{name: q-FIFO, q: 0.25}]").Policies[0]
	equal(t, fmt.Sprint(p.Eviction, p.Q), "fifo0.25")
	equal(t, parse(t, tree+"policies: [q-LRU]\nsweep: {q: [0.5, 1]}").Experiments[0].Policies[0].Q, 0.5)
	refused(t, "s.yaml", tree+"policies: [{name: q-LRU}]", nil, ":2: policies[0].q:", "q: 0.25")
	refused(t, "s.yaml", tree+"policies: [k-LRU]", nil, ":2: policies[0].k:", "k: 2")
}

func TestMisleadingNamesAndTwinsGetAWarning(t *testing.T) {
	for policies, want := range map[string]string{
		"[{name: LCD, placement: mcd}]":                  `"LCD" runs with placement: mcd`,
		"[{name: LCD, capacity: 5}]":                     `"LCD" runs with placement: lce`,
		"[{name: Hyperbolic}]":                           `"Hyperbolic" has only a name, which spells none that is known, so it runs lce with lru`,
		"[{name: LRU-2}]":                                "has only a name",
		"[{name: LCD baseline, k: 2}]":                   `"LCD baseline" runs with placement: lce`,
		"[{name: 2-LRU, k: 3}]":                          `"2-LRU" runs with k: 3`,
		"[{name: q-LRU 0.5, q: 0.25}]":                   `runs with q: 0.25`,
		"[{name: q-LRU, placement: lce}]":                `runs with q: 1`,
		"[{name: SIEVE, eviction: fifo}]":                `runs with eviction: fifo`,
		"[{name: mine, k: 2}, {name: yours, k: 2}]":      `"mine" and "yours" are the same policy`,
		"[lcd, lru, lce]":                                `"LRU" and "LCE" are the same policy`,
		"[{name: big caches, capacity: 99}, lce]":        "",
		"[{name: LFU, placement: static}]":               "",
		"[{name: LFU root, eviction: [lru, lru, lfu]}]":  "",
		"[lce, {name: LCP, q: 1}]\nsweep: {q: [1, 0.5]}": "",
		"[{name: LCE}]\nsweep: {placement: [lce, lcd]}":  "",
	} {
		got := parse(t, tree+"policies: "+policies).Warnings
		if len(got) != min(1, len(want)) || !strings.Contains(strings.Join(got, ""), want) {
			t.Errorf("%s warns of %q, want %q", policies, got, want)
		}
	}
}

func TestMTFPushOnALineIsBigOnlyWithoutACoin(t *testing.T) {
	const line = "topology: {kind: line, layers: 3, capacity: 10}\n"
	equal(t, len(parse(t, line+"policies: [{name: LRU(B), placement: mtf-push}]").Warnings), 0)
	equal(t, len(parse(t, line+"policies: [{name: qLRU(B), placement: mtf-push, q: 0.5}]").Warnings), 1)
}

func TestThePapersNameTheirPoliciesTruly(t *testing.T) {
	entries, err := fs.ReadDir(configs.Papers, ".")
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		text, err := fs.ReadFile(configs.Papers, entry.Name())
		if err != nil {
			t.Fatal(err)
		}
		if warnings := parse(t, string(text)).Warnings; warnings != nil {
			t.Errorf("%s: %q", entry.Name(), warnings)
		}
	}
}
