package trace_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/testing/testenv"
	"github.com/cachenet/cachenet/internal/testing/tracetest"
)

var evictions = []string{"lru", "fifo", "lfu", "clock", "sieve", "arc", "s3fifo", "belady"}

// misses simulates one cache of each capacity under each eviction, from cold.
func misses(t *testing.T, path, capacities string) (all []float64) {
	t.Helper()
	text := fmt.Sprintf("topology: {kind: line, layers: 1}\nworkload: {trace: %q}\nsweep: {capacity: [%s]}\npolicies: [{eviction: %s}]\n",
		path, capacities, strings.Join(evictions, "}, {eviction: "))
	s, err := scenario.Parse("test.yaml", []byte(text), ".", nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range s.Experiments {
		m, err := sim.Run(t.Context(), e, nil)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, m.Routes[0].Served[1])
	}
	return all
}

func TestLongWeb07HasLibCacheSimsMissesInEveryFormat(t *testing.T) {
	testenv.Long(t)
	requests := tracetest.ReadIDs(t, testenv.Data(t, "traces/web07.txt.gz"))
	want := []float64{
		46439, 48586, 52848, 45935, 44132, 44346, 42916, 35590,
		37750, 39818, 41889, 37307, 35582, 35745, 34926, 27720,
		28416, 30035, 27987, 28022, 27399, 27163, 27597, 20623,
	}
	for _, format := range tracetest.Formats() {
		if got := misses(t, tracetest.Write(t, format+".zst", requests), "200, 1000, 5000"); !slices.Equal(got, want) {
			t.Errorf("%s: got %v", format, got)
		}
	}
}

func TestACacheTooSmallForAnInnerQueueStillStores(t *testing.T) {
	path := tracetest.Write(t, "webcachesim", tracetest.FromIDs([]uint64{1, 1, 2, 2, 3, 3, 4, 4}))
	// In 150 bytes, as in 1 object, a tenth has no room for one of these.
	for i, got := range misses(t, path, "1, 2, 150B") {
		if got != 4 {
			t.Errorf("%s at capacity number %d misses %v times, want 4", evictions[i%len(evictions)], i/len(evictions), got)
		}
	}
}

func TestAnObjectLargerThanTheCacheEvictsNothing(t *testing.T) {
	requests := tracetest.FromIDs([]uint64{1, 2, 9, 9, 1, 2})
	requests[2].Size = 201
	for i, got := range misses(t, tracetest.Write(t, "combined", requests), "200B") {
		if got != 4 {
			t.Errorf("%s misses %v times, want 4", evictions[i], got)
		}
	}
}

func simulate(t *testing.T, text string) []float64 {
	t.Helper()
	s, err := scenario.Parse("test.yaml", []byte(text), "testdata", nil)
	if err != nil {
		t.Fatal(err)
	}
	m, err := sim.Run(t.Context(), s.Experiments[0], nil)
	if err != nil {
		t.Fatal(err)
	}
	served := make([]float64, len(m.Routes[0].Served))
	for _, route := range m.Routes {
		floats.Add(served, route.Served)
	}
	return served
}

func TestAClientBehindAPrefixKeepsToItsEdge(t *testing.T) {
	for _, file := range []string{"lancache.log", "one-client.log"} {
		served := simulate(t, "topology: {kind: tree, layers: 2, arity: 4, capacity: 10}\nworkload: {trace: "+file+"}")
		if !slices.Equal(served, []float64{11, 0, 1}) {
			t.Errorf("%s: the layers serve %v", file, served)
		}
	}
}

func TestSizeAtInsertion(t *testing.T) {
	// Object 1 is stored with 40 bytes and keeps them when it is asked for with 90, so 2 fits beside it.
	requests := tracetest.FromIDs([]uint64{1, 1, 2, 1, 2})
	for i, size := range []int64{40, 90, 50, 90, 0} {
		requests[i].Size = size
	}
	for rule, misses := range map[string]float64{"insertion": 2, "largest": 4} {
		text := fmt.Sprintf("topology: {layers: 1, capacity: 100B}\nworkload: {trace: {file: %q, size_rule: %s}}", tracetest.Write(t, "csv", requests), rule)
		if got := simulate(t, text)[1]; got != misses {
			t.Errorf("%s: %v misses, want %v", rule, got, misses)
		}
	}
}
