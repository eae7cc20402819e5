package model

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// The values are those of a simulation that shares no code with cachenet.
func TestMaxAgeGivesTheReferenceShares(t *testing.T) {
	followFewer(t, 5e5)
	for _, c := range []struct {
		topology, maxAge string
		want             []float64
	}{
		{"layers: 1, capacity: 10000", "10s", []float64{0.6517}},
		{"layers: 1, capacity: 1000", "1s", []float64{0.3321}},
		{"kind: line, layers: 3, capacity: 10000", "10s", []float64{0.6513, 0, 0, 0.3487}},
		{"layers: 3, capacity: 10000", "10s", []float64{0.4183, 0.1110, 0.1220, 0.3487}},
		{"layers: 3, capacity: 500", "2s", []float64{0.2459, 0.0703, 0.0501, 0.6336}},
	} {
		e := parse(t, fmt.Sprintf("topology: {%s}\nworkload: {objects: 10000, alpha: 0.8, rate: 1000, max_age: %s}\npolicies: [lce]", c.topology, c.maxAge))
		wantNear(t, c.topology, solveBest(t, e).Matrix.Shares(), c.want, 0.003)
	}
}

// So are these, but with another hash, for which they allow 0.005 and 1%.
func TestHashingGivesTheReferenceFigures(t *testing.T) {
	followFewer(t, 1e6)
	const network = `
topology:
  kind: graph
  nodes: [a, b, c, d, e, f, {name: g, capacity: 0}]
  links: [[a, b, 2ms], [b, e, 5ms], [b, c, 9ms], [c, f, 3ms], [d, f, 4ms], [c, d, 6ms], [e, g, 7ms], [f, g, 11ms], [g, origin, 20ms]]
  edges: [a, b, c, d]
  capacity: 100
workload: {objects: 10000, alpha: 0.8}
`
	for lookup, want := range map[string]struct{ hitRatio, millis, links float64 }{
		"hash": {0.3566, 57.85, 3.262}, "hash-asymmetric": {0.3833, 51.97, 2.543}, "hash-multicast": {0.3566, 53.54, 3.262},
		"hash, local: 25%": {0.3166, 59.33, 3.284},
	} {
		e := parse(t, network+"policies: [{lookup: "+lookup+"}]")
		run, links := runOf(result.Model, e, solveBest(t, e)), 0.0
		for _, link := range run.Links {
			links += link.Requests
		}
		wantNear(t, lookup+": the hit ratio", []float64{run.HitRatio}, []float64{want.hitRatio}, 0.005)
		wantNear(t, lookup+": latency and links, over the reference's,", []float64{run.Latency.Mean / want.millis, links / want.links}, []float64{1, 1}, 0.01)
	}
}

func TestModelsSayWhatTheyLackOfACDN(t *testing.T) {
	const (
		plain, sharded = "topology: {layers: 2, capacity: 20}\n", "topology: {layers: 2, capacity: 20, shards: 2}\n"
		few, aging     = "workload: {objects: 300}\n", "workload: {objects: 300, max_age: 1s}\n"
		flush          = "faults: [{do: flush, node: l2-0, at: 1k}]\n"
	)
	trace := fmt.Sprintf("workload: {trace: %q", testenv.Root()+"/configs/trace.log.gz")
	for text, reason := range map[string]string{
		plain + few + "policies: [{lookup: nearest}]": "nearest",
		sharded + trace + "}":                         "not for a trace",
		plain + trace + ", max_age: 1s}":              "not for a trace",
		plain + "workload: {objects: 2M, max_age: {distribution: exponential, mean: 1s}}":                    "up to 1000000 objects",
		"topology: {kind: ring, nodes: 3, layers: 2, capacity: 20, shards: 2}\npolicies: [mtf-push]\n" + few: "round a ring",
	} {
		if name, why := Choose(parse(t, text)); name != "" || !strings.Contains(why, reason) {
			t.Errorf("%s\ngets the model %q, because %q", text, name, why)
		}
	}
	for text, key := range map[string]string{sharded + few: "shards", plain + aging: "max_age", plain + few + "policies: [{lookup: hash}]\n": "lookup"} {
		e := parse(t, text+flush)
		for _, m := range methods {
			if m.name == general.name {
				continue
			}
			if _, err := Solve(t.Context(), e, m.name); err == nil || !strings.Contains(err.Error(), key) {
				t.Errorf("%s with %s: %v", m.name, key, err)
			}
		}
		if name, _ := Formula(e); name != "" {
			t.Errorf("a plan would judge %s by %s", key, name)
		}
		if _, err := Forecast(t.Context(), e, 0.5); err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("a forecast with %s: %v", key, err)
		}
	}
	e := parse(t, sharded+aging+"policies: [{stale_if_error: 1h}]\nfaults: [{do: kill, node: origin, at: 1k}]")
	_, err := Degraded(t.Context(), e, "", e.Faults...)
	if refusal, ok := errors.AsType[*NotApplicable](err); !ok || refusal.Reason != noOrigin {
		t.Errorf("without the origin: %v", err)
	}
}

// cdnGaps are the largest between a model's figures and the simulator's.
type cdnGaps struct{ shares, bytes, replies, links, imbalance float64 }

func gapsBetween(e *experiment.Experiment, modelled, simulated *result.Measurement) (g cdnGaps) {
	got, want := runOf(result.Model, e, modelled), runOf(result.Sim, e, simulated)
	g.shares, g.bytes = gap(modelled.Matrix.Shares(), simulated.Matrix.Shares()), math.Abs(got.ByteHitRatio-want.ByteHitRatio)
	if a, b := got.Freshness, want.Freshness; b != nil {
		g.replies = gap([]float64{a.Revalidated, a.Stale, a.Outdated, a.Refreshes}, []float64{b.Revalidated, b.Stale, b.Outdated, b.Refreshes})
	}
	byLink := map[[2]string][3]float64{}
	add := func(links []result.Link, requests float64) {
		for _, l := range links {
			sum := byLink[[2]string{l.From, l.To}]
			byLink[[2]string{l.From, l.To}] = [3]float64{sum[0] + l.Requests/requests, sum[1] + l.Bytes/requests/e.Workload.RequestSize(), sum[2] + l.Pushes/requests}
		}
	}
	add(modelled.Links, 1)
	add(simulated.Links, -float64(simulated.Requests))
	for _, differences := range byLink {
		g.links = max(g.links, gap(differences[:], make([]float64, len(differences))))
	}
	for i, group := range want.Groups {
		if group.Layer == 1 || group.Lookups > 0.05*float64(simulated.Requests) { // or else the simulator's is mostly noise
			g.imbalance = max(g.imbalance, math.Abs(got.Groups[i].Imbalance-group.Imbalance))
		}
	}
	return g
}

// The bounds are those of docs/models.md.
var mostGaps = cdnGaps{shares: 0.005, bytes: 0.005, replies: 0.005, links: 0.015, imbalance: 0.03}

func (g cdnGaps) check(t *testing.T) {
	t.Helper()
	t.Logf("gaps: %.4f", g)
	if !(g.shares <= mostGaps.shares && g.bytes <= mostGaps.bytes && g.replies <= mostGaps.replies && g.links <= mostGaps.links && g.imbalance <= mostGaps.imbalance) {
		t.Errorf("the model is too far from the simulator: %+v", g)
	}
}

const cdn = `
topology: {layers: 2, arity: 3, shards: [3, 2], capacity: [100, 400], overrides: [{node: l2-0-s1, capacity: 800}]}
workload: {objects: 5000, alpha: 0.9, warmup: 100k, requests: 600k, max_age: {distribution: lognormal, mean: 5s, sigma: 1}, update_every: 10s}
policies: [{stale_while_revalidate: 1s}]
`

func TestShardedPoPsBehindAShield(t *testing.T) {
	followFewer(t, 1e6)
	modelled, simulated := both(t, cdn)
	e := parse(t, cdn)
	gapsBetween(e, modelled, simulated).check(t)
	got, want := runOf(result.Model, e, modelled).Groups[0], runOf(result.Sim, e, simulated).Groups[0]
	if got.Busiest != want.Busiest || got.Hot.ID != want.Hot.ID || got.Hot.Shard != want.Hot.Shard || math.Abs(got.Hot.Share-want.Hot.Share) > 0.003 {
		t.Errorf("the busiest is %s, with %+v, want %s, with %+v", got.Busiest, got.Hot, want.Busiest, want.Hot)
	}
}

func TestLongAShardOrAnOwnerIsDown(t *testing.T) {
	testenv.Long(t)
	const hashed = "topology: {layers: 3, capacity: 100}\nworkload: {objects: 5000}\npolicies: [{lookup: hash-asymmetric, local: 30%}]\n"
	for i, c := range [][2]string{
		{cdn, "l2-0-s1"}, {hashed, "l2-0"},
		// The rest run only if the tests are exhaustive.
		{cdn, "l1-0-s0"}, {cdn, "l1-0"}, {cdn, "l2-0"}, {hashed, "l1-0"}, {strings.Replace(cdn, "layers: 2", "failover: none, layers: 2", 1), "l1-1-s2"},
	} {
		t.Run(fmt.Sprint(i, c[1]), func(t *testing.T) {
			if i >= 2 {
				testenv.VeryLong(t)
			}
			t.Parallel()
			e := parse(t, c[0]+"faults: [{do: kill, at: 0, node: "+c[1]+"}]")
			modelled, err := Degraded(t.Context(), e, "", e.Faults...)
			if err != nil {
				t.Fatal(err)
			}
			gapsBetween(e, modelled, simulate(t, e, 2_000_000)).check(t)
		})
	}
}

// drawCDN draws from all that docs/models.md says of it. Seeds take turns at shards, hashing, max_age, and shards with max_age.
func drawCDN(seed uint64) string {
	r := rand.New(rand.NewPCG(seed, 18))
	shape, edges, layers := drawShape(r)
	for layers > 4 {
		shape, edges, layers = drawShape(r)
	}
	sharded, hashed, aging := seed%4 == 0 || seed%4 == 3, seed%4 == 1, seed%4 >= 2
	capacity, unit := int(50*math.Pow(10, r.Float64())), ""
	demand := fmt.Sprintf("objects: %d, alpha: %.2f", pick(r, 10_000, 30_000), 0.6+0.6*r.Float64())
	if r.IntN(4) == 0 {
		unit, demand = "0KiB", demand+", size: "+pick(r, "{distribution: uniform, min: 1KiB, max: 19KiB}", "{distribution: lognormal, mean: 10KiB, sigma: 1}")
	}
	if edges > 1 && r.IntN(4) == 0 {
		demand += ", order: [shuffle" + strings.Repeat(", same", edges-1) + "]"
	}
	shape += fmt.Sprint(", capacity: ", capacity, unit)
	policy := "eviction: " + pick(r, "lru", "lru", "lru", "fifo", "fifo", "random", "clock", "s3fifo")
	if hashed {
		policy += ", lookup: " + pick(r, "hash", "hash-asymmetric", "hash-multicast") + ", local: " + pick(r, "0%", "50%")
	} else if strings.Contains(shape, "ring") {
		policy += ", placement: " + pick(r, "lce", "lcd")
	} else {
		policy += ", placement: " + pick(r, "lce", "lce", "lce", "lcd", "lcd", "mcd", "mtf-push", "random-one")
	}
	if sharded {
		shape += fmt.Sprint(", shards: ", 2+r.IntN(3))
		if strings.Contains(shape, "tree") {
			shape += fmt.Sprintf(", overrides: [{node: l2-0-s1, capacity: %d%s}]", 3*capacity, unit)
		}
	}
	if aging {
		demand += ", max_age: " + pick(r, "1s", "10s", "{distribution: exponential, mean: 5s}", "{distribution: lognormal, mean: 20s, sigma: 1.5}") +
			pick(r, "", ", update_every: 10s", ", update_every: {distribution: exponential, mean: 30s}")
		policy += pick(r, "", "", ", stale_while_revalidate: 2s")
	}
	return fmt.Sprintf("seed: %d\ntopology: {%s}\nworkload: {%s, warmup: 1M, requests: 2M}\npolicies: [{%s}]\n", seed, shape, demand, policy)
}

func TestLongRandomCDNs(t *testing.T) {
	testenv.Long(t)
	const page, drawn = "docs/models.md", 48
	testenv.PageSays(t, page, "The tests draw %d scenarios", drawn)
	testenv.PageSays(t, page, "and `refreshes` | %v |", max(mostGaps.shares, mostGaps.bytes, mostGaps.replies))
	testenv.PageSays(t, page, "what the clients ask for | %v |", mostGaps.links)
	testenv.PageSays(t, page, "of the requests reach | %v |", mostGaps.imbalance)
	for seed := range uint64(drawn) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if seed >= 8 {
				testenv.VeryLong(t)
			}
			t.Parallel()
			text := drawCDN(seed)
			t.Log(text)
			modelled, simulated := both(t, text)
			gapsBetween(parse(t, text), modelled, simulated).check(t)
		})
	}
}
