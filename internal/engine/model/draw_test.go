package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// parse returns a scenario's first experiment, with its timers worked out.
func parse(t testing.TB, text string) *experiment.Experiment {
	t.Helper()
	s, err := scenario.Parse("test.yaml", []byte(text), t.TempDir(), nil)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	e := s.Experiments[0]
	return tune(t, e, e.Tuning)
}

// drawScenario draws from all that docs/models.md says its random study covers.
func drawScenario(seed uint64) string {
	r := rand.New(rand.NewPCG(seed, 16))
	shape, edges, layers := drawShape(r)
	// Every cache holds 50 objects or more, and a route's caches at most a third of the catalogue.
	draw := func() int { return int(50 * math.Pow(10, r.Float64())) }
	capacities := []int{draw()}
	for layers > len(capacities) && seed%3 == 0 && !strings.Contains(shape, "ring") && !strings.Contains(shape, "graph") {
		capacities = append(capacities, draw())
	}
	placement := pick(r, append([]string{"lce", "lce", "lcd"}, cache.Placements()...)...)
	largest, unit, sizes := 0, "", ""
	if r.IntN(5) == 0 {
		unit, sizes = "0KiB", ", size: "+pick(r, "{distribution: uniform, min: 1KiB, max: 19KiB}", "{distribution: lognormal, mean: 10KiB, sigma: 1}")
	}
	var amounts []string
	for _, capacity := range capacities {
		largest, amounts = max(largest, capacity), append(amounts, fmt.Sprint(capacity, unit))
	}
	capacity := amounts[0]
	if len(amounts) > 1 {
		capacity = "[" + strings.Join(amounts, ", ") + "]"
	}
	demand := fmt.Sprintf("objects: %d, arrivals: %s%s", max(3*largest*layers, pick(r, 2000, 5000, 20000)),
		pick(r, "poisson", "poisson", "hyper", "pareto"), sizes)
	alpha := func() string { return fmt.Sprintf("%.2f", 0.6+0.6*r.Float64()) }
	if edges > 1 && r.IntN(3) == 0 {
		byEdge := func(draw func() string) string {
			values := make([]string, edges)
			for i := range values {
				values[i] = draw()
			}
			return "[" + strings.Join(values, ", ") + "]"
		}
		demand += fmt.Sprintf(", alpha: %s, weight: %s, order: %s", byEdge(alpha), byEdge(func() string { return pick(r, "1", "2", "4") }),
			byEdge(func() string { return pick(r, "same", "same", "shuffle", "reverse") }))
	} else {
		demand += ", alpha: " + alpha()
	}
	policy := "placement: " + placement
	if placement != "static" {
		policy += fmt.Sprintf(", eviction: %s, q: %s, k: %s", pick(r, "lru", "lru", "fifo", "random", "clock", "s3fifo", "ttl", "ttl, timers: exponential"),
			pick(r, "1", "1", "1", "0.5", "0.1"), pick(r, "1", "1", "1", "1", "2", "3"))
	}
	return fmt.Sprintf("seed: %d\ntopology: {%s, capacity: %s}\nworkload: {%s, requests: 4M}\npolicies: [{%s}]\n", seed, shape, capacity, demand, policy)
}

// drawShape gives a topology's keys, its edges and the caches on its longest route.
func drawShape(r *rand.Rand) (keys string, edges, layers int) {
	switch r.IntN(4) {
	case 0:
		layers = 1 + r.IntN(6)
		return fmt.Sprintf("kind: line, layers: %d", layers), 1, layers
	case 1:
		shape := pick(r, [2]int{2, 2}, [2]int{2, 3}, [2]int{2, 4}, [2]int{3, 3}, [2]int{4, 2})
		return fmt.Sprintf("kind: tree, arity: %d, layers: %d", shape[0], shape[1]), int(math.Pow(float64(shape[0]), float64(shape[1]-1))), shape[1]
	case 2:
		edges = 3 + r.IntN(10)
		layers = 2 + r.IntN(edges-1)
		return fmt.Sprintf("kind: ring, nodes: %d, layers: %d", edges, layers), edges, layers
	}
	// A map: a random tree with two more links, and clients everywhere.
	edges = 5 + r.IntN(8)
	var links []string
	depth := make([]int, edges)
	for node := 1; node < edges; node++ {
		parent := r.IntN(node)
		depth[node] = depth[parent] + 1
		layers = max(layers, depth[node]+1)
		links = append(links, fmt.Sprintf("[n%d, n%d, %dms]", node, parent, 1+r.IntN(9)))
	}
	for node := edges - 2; node < edges; node++ {
		links = append(links, fmt.Sprintf("[n%d, n%d, %dms]", node, r.IntN(node), 1+r.IntN(9)))
	}
	return fmt.Sprintf("kind: graph, links: [%s], origins: [n0], edges: all", strings.Join(links, ", ")), edges, layers
}
