package curve

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// wantSimulated holds each point against the simulator's run of one cache.
func wantSimulated(t *testing.T, c *result.Curves, workload string) {
	t.Helper()
	unit := map[bool]string{true: "B"}[c.InBytes]
	for _, curve := range c.Curves {
		for _, p := range curve.Points {
			s := parse(fmt.Sprintf("topology: {kind: line, layers: 1, capacity: %d%s}\npolicies: [{eviction: %s}]\nworkload: %s",
				p.Capacity, unit, curve.Eviction, workload), fmt.Sprint("warmup=", c.Warmup))
			route := must(sim.Run(t.Context(), s.Experiments[0], nil)).Routes[0]
			want := result.CurvePoint{
				Capacity: p.Capacity, Misses: int64(route.Served[1]),
				MissRatio: route.Served[1] / (route.Served[0] + route.Served[1]), ByteMissRatio: route.Bytes[1] / (route.Bytes[0] + route.Bytes[1]),
			}
			if p != want {
				t.Errorf("%s: got %+v, and the simulator %+v", curve.Eviction, p, want)
			}
		}
	}
}

func TestEveryEvictionEqualsTheSimulator(t *testing.T) {
	path := writeTrace(t, fixedSizes)
	for _, sizes := range []string{"3,300", "4000B,30kB"} {
		c := ofTrace(t, path, 700, 1, options(t, "all", sizes, 0))
		if len(c.Curves) < 9 {
			t.Errorf("%d curves", len(c.Curves))
		}
		wantSimulated(t, c, fmt.Sprintf("{trace: %q}", path))
	}
}

func TestLRUEqualsTheSimulatorAroundTheLargestObject(t *testing.T) {
	path := writeTrace(t, fixedSizes)
	for _, sizes := range []string{"1,2,50,1%,1000,100%,1M", "1B,150B,4999B,5000B,5001B,10kB,100kB,1PB", "5000B"} {
		wantSimulated(t, ofTrace(t, path, 0, 1, options(t, "lru", sizes, 0)), fmt.Sprintf("{trace: %q}", path))
	}
}

func TestSizesThatChangeEqualTheSimulator(t *testing.T) {
	path := writeTrace(t, func(_ int, rng *rand.Rand) int { return rng.IntN(300) })
	workload := fmt.Sprintf("{trace: {file: %q, size_rule: insertion}}", path)
	for _, sizes := range []string{"10,500", "1kB,50kB"} {
		wantSimulated(t, ofScenario(t, parse("topology: {layers: 1, capacity: 1}\nworkload: "+workload), options(t, "lru", sizes, 0)), workload)
	}
}

// The stack grows and is compacted many times, and the caches hold objects of over 4 GiB.
func TestAWorkloadEqualsTheSimulator(t *testing.T) {
	const workload = `{objects: 30k, alpha: 0.7, requests: 60k, size: {distribution: uniform, min: 1GB, max: 100GB},
  changes: [{do: flash-crowd, at: 10k, share: 30%, objects: 50}]}`
	for _, sizes := range []string{"10,3k,20k", "1TB,100TB,1PB"} {
		c := ofScenario(t, parse("topology: {layers: 2, arity: 2, capacity: 1}\nworkload: "+workload), options(t, "lru", sizes, 0))
		if c.Warmup < 20_000 || !slices.ContainsFunc(c.Notes, func(note string) bool { return strings.Contains(note, "play no part") }) {
			t.Errorf("a warm-up of %d, and the notes %q", c.Warmup, c.Notes)
		}
		wantSimulated(t, c, workload)
	}
}

func TestLRUHasLibCacheSimsMisses(t *testing.T) {
	c := ofTrace(t, testenv.Data(t, "traces/web07.txt.gz"), 0, 1, options(t, "lru", "10,50,100,200,500,1k,2k,5k,10k,100%", 0))
	var misses []int64
	for _, p := range c.Curves[0].Points {
		misses = append(misses, p.Misses)
	}
	if want := []int64{63277, 54740, 50691, 46439, 41425, 37750, 33873, 28416, 23599, 20484}; !slices.Equal(misses, want) || c.LeastMissRatio != 20484.0/76118 {
		t.Errorf("got %v and at least %v, want %v", misses, c.LeastMissRatio, want)
	}
}

func TestASampleOfEverythingIsExact(t *testing.T) {
	path := writeTrace(t, fixedSizes)
	for _, sizes := range []string{"5,10%", "1kB,30kB"} {
		whole := ofTrace(t, path, 700, 1, options(t, "lru,belady", sizes, 0))
		fromTrace := ofTrace(t, path, 700, 1, options(t, "lru,belady", sizes, 1))
		fromScenario := ofScenario(t, parse(fmt.Sprintf("topology: {layers: 1, capacity: 1}\nworkload: {trace: %q, warmup: 700}", path)), options(t, "lru,belady", sizes, 1))
		for _, c := range []*result.Curves{fromTrace, fromScenario} {
			if !reflect.DeepEqual(c.Curves, whole.Curves) || c.Requests != whole.Requests || c.Warmup != 700 || math.Abs(c.Bytes-whole.Bytes) > 1e-6 {
				t.Errorf("got %+v, want %+v", c, whole)
			}
		}
	}
}

func TestListsOfSizes(t *testing.T) {
	for list, want := range map[string][]int64{
		"1k,200,200": {200, 1000}, " [64 MiB, 1.5GB] ": {64 << 20, 15e8}, `"0.5%";7,`: {7, 50}, "1e3\r\n2_000\r\n": {1000, 2000}, "0.0001%": {1},
	} {
		var sizes Sizes
		err := sizes.Add(list)
		if got, _ := sizes.among(10_000); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gives %v, %v", list, got, err)
		}
	}
	for list, want := range map[string]string{
		"": "no size", "10,000": "a comma parts", "1,024KiB": "a comma parts", "1,5MB": "some sizes are bytes", "0,5%": "point for decimals",
		"1.000": "ambiguous", "-3": "negative", "101%": "out of range", "1m": "no unit but", "2.5": "whole", "101PB": "limit", "100 200": "not",
		strings.Repeat("1,", 1001): "limit of 1000",
	} {
		if err := new(Sizes).Add(list); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q gives %v, want %q", list, err, want)
		}
	}
}

func TestScenariosAreToldFromTraces(t *testing.T) {
	for _, c := range []struct {
		name, content string
		want          bool
	}{
		{"a.YML", "", true}, {"a.json", `{"name": "a", "topology": {"capacity": 1}}`, true}, {"a.txt", "# mine\ntopology:\n  capacity: 1", true},
		{"a.json", `{"uri": "/a", "topology": "east"}`, false}, {"a.txt", "topology/a.png\n", false},
	} {
		path := write(t, c.name, c.content)
		if got := NamesScenario(path) || HoldsScenario(path); got != c.want {
			t.Errorf("%s with %q: %v", c.name, c.content, got)
		}
	}
}
