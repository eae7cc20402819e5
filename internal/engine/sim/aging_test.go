package sim

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func experimentOf(t testing.TB, yaml string, sets ...string) *experiment.Experiment {
	t.Helper()
	s, err := scenario.Parse("test.yaml", []byte(yaml), ".", sets)
	if err != nil {
		t.Fatal(err)
	}
	return s.Experiments[0]
}

func answer(t testing.TB, yaml string, sets ...string) result.Run {
	t.Helper()
	e := experimentOf(t, yaml, sets...)
	pool := result.NewPool(result.Sim, e, 0)
	pool.Add(run(t, e))
	return pool.Outcome().Run
}

// The shares are those of a separate implementation, over 1.2 million requests.
func TestLifetimesGiveTheReferenceShares(t *testing.T) {
	for _, row := range []struct {
		topology, maxAge string
		shares           []float64
	}{
		{"layers: 1, capacity: 10000", "10s", []float64{.6513, .3487}},
		{"layers: 1, capacity: 1000", "1s", []float64{.3321, .6679}},
		{"kind: line, layers: 3, capacity: 10000", "10s", []float64{.6513, 0, 0, .3487}},
		{"layers: 3, capacity: 10000", "10s", []float64{.4183, .1110, .1220, .3487}},
		{"layers: 3, capacity: 500", "2s", []float64{.2459, .0703, .0501, .6336}},
	} {
		r := answer(t, fmt.Sprintf("topology: {%s}\nworkload: {max_age: %s, warmup: 100k, requests: 400k}", row.topology, row.maxAge))
		for column, share := range row.shares {
			near(t, fmt.Sprintf("%s, %s: the share of column %d", row.topology, row.maxAge, column), r.Share[column], share, 0.003)
		}
	}
}

// roomy holds all 50 objects, each asked for 20 times a second.
const roomy = `
topology: {kind: line, layers: 2, capacity: 50, delay: [1ms, 4ms]}
workload: {objects: 50, alpha: 0, size: 100B, max_age: 200ms, warmup: 2000, requests: 40k, concurrency: 1}
`

func toOrigin(r result.Run) result.Link {
	for _, link := range r.Links {
		if link.To == topology.Origin {
			return link
		}
	}
	return result.Link{}
}

func TestARevalidationCostsARequestButNoBody(t *testing.T) {
	r := answer(t, roomy, "traffic=800kbit")
	near(t, "the origin's share", r.Share[2], 1.0/(1+20*0.2), 0.005)
	near(t, "revalidated", r.Revalidated, r.Share[2], 1e-9)
	near(t, "the origin's requests", toOrigin(r).Requests, float64(r.Served[2]), 0)
	near(t, "its bytes, transit, stale and outdated", toOrigin(r).Bytes+r.TransitBits+r.Stale+r.Outdated, 0, 0)
	near(t, "the byte hit ratios", r.ByteHitRatio+r.Layers[0].ByteHitRatio, 2, 0)
}

func TestACacheWithoutACopyFetchesTheBodyAndARouterDoesNot(t *testing.T) {
	if r := answer(t, roomy, "capacity=[50, 0]"); toOrigin(r).Bytes != 0 {
		t.Errorf("%v bytes went to a router", toOrigin(r).Bytes)
	}
	r := answer(t, roomy, "capacity=[50, 1]")
	near(t, "bytes to the edge", r.Links[0].Bytes, 0, 0)
	near(t, "the byte hit ratio", r.ByteHitRatio, r.HitRatio, 0.005)
}

// A copy of age a is outdated with probability x − x³/6, where x = a / update_every. A hit's age is uniform.
func TestOutdatedRepliesFollowTheirLaw(t *testing.T) {
	r := answer(t, roomy, "update_every=400ms")
	x := 0.5
	near(t, "outdated", r.Outdated, r.HitRatio*(x/2-x*x*x/24), 0.01)
	near(t, "the origin's bytes", toOrigin(r).Bytes, 100*(r.Share[2]-r.Revalidated)*40_000, 1e-3)
	if r.Revalidated == 0 || r.Revalidated > r.Share[2]*(1-x+x*x*x/6) {
		t.Errorf("%v revalidated, of the origin's %v", r.Revalidated, r.Share[2])
	}
}

func TestStaleWhileRevalidateHidesTheWaitButNotTheLoad(t *testing.T) {
	strict, r := answer(t, roomy), answer(t, roomy, "stale_while_revalidate=1h")
	near(t, "the hit ratio, less the latency", r.HitRatio-r.Latency.Mean, 1, 0)
	for what, share := range map[string]float64{"stale": r.Stale, "refreshes": r.Refreshes, "origin_load": r.OriginLoad, "its link": toOrigin(r).Requests / 40_000} {
		near(t, what, share, strict.OriginLoad, 1e-9)
	}
	// After going stale, a copy waits an exponential time for its next request.
	near(t, "stale, with a short grace", answer(t, roomy, "stale_while_revalidate=50ms").Stale, strict.OriginLoad*(1-math.Exp(-20*0.05)), 0.005)
}

func TestStaleIfErrorRidesOutADeadOrigin(t *testing.T) {
	const outage = roomy + "faults: [{at: 10s, do: kill, node: origin, for: 10s}]"
	for grace, failed := range map[string]float64{"0": 9880, "4s": 5880, "1h": 0} {
		for _, loop := range []string{"closed", "open"} { // requests overlap in the open one
			r := answer(t, outage, "stale_if_error="+grace, "coalesce=true", "rate=1000", "loop="+loop)
			near(t, "failed, with "+grace, float64(r.Failed), failed, failed*0.04)
			near(t, "failed or stale, with "+grace, float64(r.Failed)+r.Stale*40_000, 9880, 300)
		}
	}
}

// Objects stay where they would without ages, so no layer gains a second copy.
func TestMovesAndPushesCarryTheAge(t *testing.T) {
	for _, placement := range []string{"mcd", "mtf-push", "pull-push", "big"} {
		sets := []string{"capacity=25", "placement=" + placement, "update_every=1h"}
		aged, ageless := answer(t, roomy, sets...), answer(t, roomy, append(sets, "max_age=none")...)
		near(t, placement+": copies", aged.Copies, ageless.Copies, 0)
		near(t, placement+": redundancy", aged.Redundancy, 0, 0)
		// A fifth of the requests find a copy stale. Of those for which there is none, some would have.
		near(t, placement+": the origin's share", aged.Share[2], 0.2+ageless.Share[2]/2, ageless.Share[2]/2+0.005)
	}
}

func TestAPurgeWaitsForACacheThatIsCutOff(t *testing.T) {
	r := answer(t, roomy+`faults:
  - {at: 1s, do: purge, objects: [1, 2, 3]}
  - {at: 2s, do: isolate, node: l1-0, for: 3s}
  - {at: 3s, do: purge, objects: [4]}
  - {at: 6s, do: kill, node: l1-0, for: 3s}
  - {at: 7s, do: purge, objects: [5]}`, "max_age=none")
	near(t, "the origin's requests", float64(r.Served[2]), 5, 0)
	for fault, seconds := range map[int]float64{0: 0, 2: 2, 4: 0} {
		near(t, "time_to_purge", *r.Faults[fault].Purge, seconds, 1e-9)
	}
}

func TestLongTheWarmUpOutlastsTheFirstCopies(t *testing.T) {
	testenv.Long(t)
	r := answer(t, "topology: {layers: 1, capacity: 1000}\nworkload: {objects: 1000, alpha: 0, max_age: 200s, requests: 1M}")
	near(t, "the origin's share", r.Share[1], 1.0/201, 0.0005)
	if r.Warmup < 400_000 {
		t.Errorf("the warm-up is %d requests, under two lifetimes", r.Warmup)
	}
}

// A fault that changes nothing has the clocked driver run.
func TestBothDriversAgeAlike(t *testing.T) {
	const aging = `
topology: {layers: 3, capacity: [10, 0, 30]}
workload: {objects: 100, max_age: {distribution: exponential, mean: 100ms}, update_every: 300ms, warmup: 500, requests: 5000}
`
	for _, placement := range []string{"lce", "lcd", "pull-push", "big", "static"} {
		sets := []string{"placement=" + placement, "stale_while_revalidate=[20ms, 0, 50ms]"}
		direct, clocked := answer(t, aging, sets...), answer(t, aging+"faults: [{do: slow, delay: 1ms}]", sets...)
		if !slices.Equal(direct.Served, clocked.Served) || !slices.Equal(direct.Links, clocked.Links) || *direct.Freshness != *clocked.Freshness {
			t.Errorf("%s: %v and %+v directly, and %v and %+v by the clock", placement, direct.Served, *direct.Freshness, clocked.Served, *clocked.Freshness)
		}
	}
}

func BenchmarkLifetimes(b *testing.B) {
	for _, maxAge := range []string{"none", "10s", "100ms"} {
		b.Run(maxAge, func(b *testing.B) {
			e := experimentOf(b, "topology: {layers: 3, capacity: 500}\nworkload: {warmup: 0}", "max_age="+maxAge)
			e.Requests = int64(b.N)
			run(b, e)
		})
	}
}
