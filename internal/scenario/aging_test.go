package scenario

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
)

func TestAScaledLabsCopiesAgeFaster(t *testing.T) {
	s := parse(t, "topology: {layers: 2, capacity: 5}\nworkload: {max_age: 1h, update_every: 2h, time_scale: 60}\n"+
		"policies: [{stale_while_revalidate: [1m, none], stale_if_error: 10m}]")
	scaled, err := s.Scaled()
	if err != nil {
		t.Fatal(err)
	}
	aging := scaled[0].Workload.Aging()
	equal(t, []time.Duration{aging.MaxAge(0), aging.UpdateEvery.Mean}, []time.Duration{time.Minute, 2 * time.Minute})
	equal(t, scaled[0].Policies[0].Grace, cache.Grace{WhileRevalidate: time.Second, IfError: 10 * time.Second})
	equal(t, scaled[0].Policies[2].Grace, cache.Grace{IfError: 10 * time.Second})
}

func TestAPurgeByHandTakesCommas(t *testing.T) {
	purge, err := ParsePurge([]string{"1,2,", "7"})
	if err != nil {
		t.Fatal(err)
	}
	equal(t, purge.IDs(), []uint32{1, 2, 7})
}

func TestAPurgeInATraceIsSaidToGoByRank(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "ids.txt"), []byte(strings.Repeat("7\n7\n1\n", 20)), 0o600); err != nil {
		t.Fatal(err)
	}
	s, err := Parse("test.yaml", []byte("topology: {layers: 1, capacity: 1}\nworkload: {trace: ids.txt}\nfaults: [{do: purge, objects: [1]}]"), dir, nil)
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(strings.Join(s.Warnings, "\n"), "1 is the most requested") {
		t.Errorf("the warnings are %q", s.Warnings)
	}
}

func TestMistakesInLifetimesAndPurgesAreNamed(t *testing.T) {
	for keys, want := range map[string]string{
		"workload: {max_age: 60}":                                      "workload.max_age",
		"workload: {update_every: 0}":                                  "update_every: 0 is out of range",
		"workload: {max_age: {distribution: uniform, min: 1s}}":        "max_age.max: is missing",
		"workload: {max_age: {distribution: pareto}}":                  "max_age.mean: is missing",
		"policies: [{stale_if_error: -1s}]":                            "stale_if_error",
		"faults: [{do: purge, objects: 500}]":                          "a list of ids, not a count",
		"faults: [{do: purge, objects: [/o1]}]":                        "a trace's objects go by rank",
		"policies: [{stale-if-error: 1s}]":                             "did you mean stale_if_error?",
		"policies: [{Stale-While-Revalidate: 1s}]":                     "did you mean stale_while_revalidate?",
		"policies: [{max-age: 1s}]":                                    "did you mean max_age? It belongs under workload",
		"sweep: {stale-if-error: [1s]}":                                "did you mean stale_if_error?",
		"faults: [{do: purge}]":                                        "objects: is missing",
		"faults: [{do: purge, objects: []}]":                           "from 1 to 10000 ids",
		"faults: [{do: purge, objects: [1, 10001]}]":                   "objects[1]: 10001 is out of range",
		"faults: [{do: purge, objects: [1], node: l1-0}]":              "a purge reaches every cache",
		"faults: [{do: flush, objects: 1, node: l1-0}]":                "flush takes no objects",
		"workload: {max_age: 1s}\nsweep: {kind: [line], layers: [64]}": "over 63 hops at most",
	} {
		_, err := Parse("test.yaml", []byte("topology: {layers: 1, capacity: 5}\n"+keys), ".", nil)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}
