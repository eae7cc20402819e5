package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/testbed"
)

func TestMRUKeepsTheRules(t *testing.T) {
	if err := testbed.Check(withMRU); err != nil {
		t.Error(err)
	}
}

// Three objects go round a cache of two. LRU always lacks the next one; MRU has every other one.
func TestMRUBeatsLRUOnALoop(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "loop.txt")
	if err := os.WriteFile(trace, []byte(strings.Repeat("1\n2\n3\n", 100)), 0o600); err != nil {
		t.Fatal(err)
	}
	s, err := testbed.Parse(fmt.Sprintf(`
topology: {layers: 1, capacity: 2}
workload: {trace: %q, warmup: 2}
policies: [lru, mru, {eviction: mru, spare: 1}]
models: none`, trace), withMRU)
	if err != nil {
		t.Fatal(err)
	}
	r, err := s.Simulate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []float64{0, 0.5, 0} {
		if run := r.Runs[i]; run.HitRatio != want {
			t.Errorf("%s has a hit ratio of %v, want %v", run.Policy, run.HitRatio, want)
		}
	}
}
