package curve

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func options(t *testing.T, evictions, sizes string, sample float64) Options {
	t.Helper()
	o := Options{Evictions: must(Evictions(evictions, nil)), Sample: sample}
	if err := o.Sizes.Add(sizes); err != nil {
		t.Fatal(err)
	}
	return o
}

func parse(text string, sets ...string) *scenario.Scenario {
	return must(scenario.Parse("test.yaml", []byte(text), ".", sets))
}

func ofTrace(t *testing.T, path string, warmup int64, seed uint64, o Options) *result.Curves {
	return must(must(OfTrace(t.Context(), workload.TraceSpec{Paths: []string{path}}, warmup, seed, o)).Run(t.Context()))
}

func ofScenario(t *testing.T, s *scenario.Scenario, o Options) *result.Curves {
	return must(must(OfScenario(t.Context(), s, nil, o)).Run(t.Context()))
}

func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// writeTrace has 12,000 requests for up to 3,000 objects with names.
func writeTrace(t *testing.T, size func(id int, rng *rand.Rand) int) string {
	var lines strings.Builder
	lines.WriteString("id,size\n")
	rng := rand.New(rand.NewPCG(1, 2))
	for range 12_000 {
		id := rng.IntN(1 + rng.IntN(1+rng.IntN(3000)))
		fmt.Fprintf(&lines, "/o/%d,%d\n", id, size(id, rng))
	}
	return write(t, "trace.csv", lines.String())
}

// fixedSizes has a few objects of exactly 5,000 bytes, among many small ones.
func fixedSizes(id int, _ *rand.Rand) int {
	if id%50 == 3 {
		return 5000
	}
	return 1 + id*7%200
}
