package model

import (
	"testing"
)

// The long tests hold the stated errors against the simulator.
func TestStatedErrors(t *testing.T) {
	followFewer(t, 4e5)
	for name, c := range map[string]struct {
		topology, workload, policy, method string
		// The error lies between these, or there is none.
		least, most float64
	}{
		"one LRU cache":      {"line, layers: 1, capacity: 100", "", "lru", "che", 0.001, 0.001},
		"a small FIFO cache": {"line, layers: 1, capacity: 10", "", "fifo", "che", 0.007, 0.007},
		"LCD on a tree":      {"tree, layers: 3, capacity: 100", "", "lcd", "refined", 0.004, 0.004},
		"a cache of 5":       {"line, layers: 1, capacity: 5", "", "clock", "timers", 0.016, 0.025},
		// The simulator has a hit ratio of 0.334 here, and the model 0.685.
		"a model far from home": {"line, layers: 6, capacity: 100", "", "fifo", "poisson", 0.351, 0.365},
		"popularity that moves": {"line, layers: 1, capacity: 100", ", changes: [{do: reshuffle, at: 1s}]", "lru", "che", 0, 0},
		"the ideal LFU":         {"line, layers: 1, capacity: 100", "", "lfu", "che", 0, 0},
	} {
		m, err := Solve(t.Context(), parse(t, "topology: {kind: "+c.topology+"}\nworkload: {objects: 1000"+c.workload+"}\npolicies: ["+c.policy+"]"), c.method)
		if err != nil {
			t.Fatal(err)
		}
		got := 0.0
		if m.Error != nil {
			got = *m.Error
		}
		if got < c.least || got > c.most {
			t.Errorf("%s: an error of %g, want %g to %g", name, got, c.least, c.most)
		}
	}
}
