package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func hasNote(m *result.Measurement, text string) bool {
	return slices.ContainsFunc(m.Notes, func(note string) bool { return strings.Contains(note, text) })
}

// checkAccounts holds a measurement's counts against each other.
func checkAccounts(t *testing.T, e *experiment.Experiment, m *result.Measurement) {
	t.Helper()
	served := make([]float64, e.Network.Layers+1)
	var hits, coalesced float64
	for route, counts := range m.Routes {
		network := e.Network
		if counts.Detour != nil {
			network, route = network.WithDetours([]topology.Detour{*counts.Detour}), len(network.Routes)
		}
		for position, count := range counts.Served {
			served[network.Column(route, position)] += count
		}
	}
	for column, share := range m.Matrix.Shares() {
		var batched, byEdge float64
		for _, batch := range m.Batches {
			batched += float64(batch[column])
		}
		near(t, "the matrix's column", share*float64(m.Requests), served[column], 1e-6)
		near(t, "the batches' column", batched, served[column], 0)
		for _, edge := range m.Edges {
			byEdge += edge.Shares()[column] * float64(edge.Requests)
		}
		if m.Edges != nil {
			near(t, "the edges' column", byEdge, served[column], 1e-6)
		}
	}
	near(t, "served and failed", sum(served)+float64(m.Failed), float64(e.Requests), 0)
	for i, node := range m.Nodes {
		var forwarded float64
		for _, link := range m.Links {
			if link.From == e.Network.Nodes[i].Name {
				forwarded += link.Requests
			}
		}
		near(t, "a node's lookups", node.Lookups, node.Hits+node.Coalesced+forwarded, 0)
		hits, coalesced = hits+node.Hits, coalesced+node.Coalesced
	}
	if coalesced == 0 {
		near(t, "the nodes' hits", hits, sum(served[:e.Network.Layers]), 0)
	}
}

// A fault on the bus changes nothing, but takes the run through the driver that keeps time.
func TestBothDriversAgree(t *testing.T) {
	for _, network := range []*topology.Network{tree(3, 2, 8), topology.Ring(5, 3).WithCapacity(8)} {
		for i, placement := range cache.Placements() {
			p := policy([]string{"random", "lru", "s3fifo"}[i%3], placement)
			if placement != "static" {
				p.Q = 0.9
			}
			e := zipf(t, network, p, 100, 0.8, unevenSizes)
			e.Warmup, e.Requests = 500, 3001
			want := run(t, e)
			e.Faults = []fault.Fault{{Do: fault.Kill, Targets: []string{fault.Bus}}}
			got := run(t, e)
			checkAccounts(t, e, want)
			for _, m := range []*result.Measurement{got, want} {
				m.Occupancy, m.Timeline, m.Faults, m.Notes = nil, nil, nil, nil
				m.Unsettled = false // like the notes, it is judged only without faults
				for node := range m.Nodes {
					m.Nodes[node].Held = 0
				}
			}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%s on a %s: the drivers differ", placement, network.Kind)
			}
		}
	}
}

func TestLayeredGivesWhatDirectGives(t *testing.T) {
	measure := func(e *experiment.Experiment, layered bool) *result.Measurement {
		c, err := newCaches(e, newContent(e))
		if err != nil {
			t.Fatal(err)
		}
		f, err := openFeed(t.Context(), e.Workload, nil, workload.StreamOptions{Length: e.Warmup + e.Requests})
		if err != nil {
			t.Fatal(err)
		}
		var d driver = newDirect(e, c, f)
		if layered {
			d, layered = newLayered(e, c, f)
			if !layered {
				return nil
			}
		}
		m, counts := new(result.Measurement), newTally(e.Network, e.Requests, newCells(e))
		if err := errors.Join(d.drive(e.Warmup, nil), d.drive(e.Requests, counts)); err != nil {
			t.Fatal(err)
		}
		counts.report(m, topology.NewAtlas(counts.network), c.pushed)
		c.content.report(m, c.nodes)
		return m
	}
	uneven := tree(3, 3, 9)
	uneven.Nodes[9].Capacity.Amount, uneven.Nodes[10].Capacity = 0, topology.Capacity{Amount: 700, InBytes: true}
	uneven.Routes[0].Hops = uneven.Routes[0].Hops[:2]
	for _, p := range []cache.Policy{lru("lce"), withK(withQ(policy("random", "lce"), 0.5), 2, 0)} {
		e := zipf(t, uneven, p, 200, 0.8, unevenSizes)
		e.Requests = 25_001
		if !reflect.DeepEqual(measure(e, true), measure(e, false)) {
			t.Errorf("%s: the drivers differ", p.Eviction)
		}
	}
	for _, e := range []*experiment.Experiment{zipf(t, uneven, lru("lcd"), 200, 0.8), zipf(t, topology.Ring(4, 2), lru("lce"), 200, 0.8)} {
		if measure(e, true) != nil {
			t.Errorf("%s on a %s was taken layer by layer", e.Policies[0].Placement, e.Network.Kind)
		}
	}
}

// A lone cache takes whole batches in direct, and single requests in clocked.
func TestALoneCacheCountsAlikeInBatchesAndWithoutOccupancy(t *testing.T) {
	for _, eviction := range []string{"lru", "s3fifo", "random", "belady"} {
		e := zipf(t, tree(1, 1, 20), policy(eviction, "lce"), 200, 0.8, unevenSizes)
		want := run(t, e)
		near(t, "the objects held, by their stays", sum(want.Occupancy.Cells), 20, 1e-9)
		e.NoOccupancy, want.Occupancy = true, nil
		if !reflect.DeepEqual(run(t, e), want) {
			t.Errorf("%s: without occupancy, the rest differs too", eviction)
		}
		e.Faults = []fault.Fault{{Do: fault.Kill, Targets: []string{fault.Bus}}}
		if !reflect.DeepEqual(run(t, e).Matrix, want.Matrix) {
			t.Errorf("%s: the drivers differ", eviction)
		}
	}
}

func TestOneSeedGivesOneResult(t *testing.T) {
	e := zipf(t, tree(2, 2, 10), withQ(policy("random", "lce"), 0.5), 100, 0.8)
	first, again := run(t, e), run(t, e)
	e.Seed++
	if !reflect.DeepEqual(first, again) || reflect.DeepEqual(first.Matrix, run(t, e).Matrix) {
		t.Error("the result does not follow from exactly the seed")
	}
}

func TestBatchesAreEqualAndConsecutive(t *testing.T) {
	for _, requests := range []int64{1, 7, 20, 1234} {
		e := zipf(t, tree(1, 1, 10), lru("lce"), 100, 0.8)
		e.Requests = requests
		want := make([]int64, result.Batches)
		for index := range requests {
			want[index*result.Batches/requests]++
		}
		for i, batch := range run(t, e).Batches {
			near(t, fmt.Sprintf("batch %d of %d requests", i, requests), float64(sum(batch)), float64(want[i]), 0)
		}
	}
}

func TestPushesAreLinkTraffic(t *testing.T) {
	m := run(t, zipf(t, tree(3, 1, 10), lru("mtf-push"), 100, 0.8))
	// Once the caches are full, every miss at a cache makes it evict one object.
	for i, link := range m.Links[:2] {
		misses := m.Nodes[i].Lookups - m.Nodes[i].Hits
		if want := (result.Link{From: link.From, To: link.To, Requests: misses, Bytes: 100 * misses, Pushes: misses, PushBytes: 100 * misses}); link != want {
			t.Errorf("got %+v, want %+v", link, want)
		}
	}
	if last := m.Links[2]; last.To != topology.Origin || last.Pushes != 0 {
		t.Errorf("the last link is %+v", last)
	}
}

func TestOccupancyAndRedundancy(t *testing.T) {
	e := zipf(t, tree(2, 2, 3), lru("static"), 10, 0.5)
	m := run(t, e)
	if want := []float64{1, 0, 1, 0, 1, 0, 0, 1, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0}; !slices.Equal(m.Occupancy.Cells, want) {
		t.Errorf("the occupancy is %v, want %v", m.Occupancy.Cells, want)
	}
	if m.Copies != 9 || m.Distinct != 6 || m.Nodes[0].Held != 3 {
		t.Errorf("%v copies of %v objects, and %v at an edge", m.Copies, m.Distinct, m.Nodes[0].Held)
	}
}

// Poisson arrivals see time averages, so an object's occupancy is its hit ratio.
func TestOccupancyIsTheHitRatioUnderPoissonArrivals(t *testing.T) {
	e := zipf(t, tree(2, 1, 4), lru("pull-push"), 20, 0.8)
	e.Requests = 200_000
	m := run(t, e)
	for object := range 20 {
		for layer, occupancy := range m.Occupancy.Row(object) {
			near(t, "an occupancy", occupancy, m.Matrix.Row(object)[layer]/sum(m.Matrix.Row(object)), 0.025)
		}
	}
}

func TestFixedTimersFollowTheirLaw(t *testing.T) {
	p := policy("ttl", "lce")
	p.Timers.Mean = 20 * time.Millisecond
	e := zipf(t, tree(1, 1, 10), p, 50, 0.8)
	e.Requests = 100_000
	var hitRatio, held float64
	for _, popularity := range e.Workload.Popularity(0) {
		present := 1 - math.Exp(-popularity*workload.DefaultRate*p.Timers.Mean.Seconds())
		hitRatio, held = hitRatio+popularity*present, held+present
	}
	m := run(t, e)
	near(t, "the hit ratio", m.Matrix.Shares()[0], hitRatio, 0.005)
	near(t, "the mean content", m.Nodes[0].Held, held, 0.1)
}

// Section 4 of the push paper: with exponential timers an object's place is geometric, with the
// ratio μ/(λ+μ) under MTF-Push and μ/λ under Pull-Push.
func TestExponentialTimersGiveAGeometricPlace(t *testing.T) {
	for placement, ratio := range map[string]float64{"mtf-push": 1. / 3, "pull-push": 1. / 2} {
		p := policy("ttl", placement)
		p.Timers = cache.Timers{Exponential: true, PerObject: slices.Repeat([]time.Duration{20 * time.Millisecond}, 10)}
		e := zipf(t, tree(12, 1, 10), p, 10, 0)
		e.Requests = 150_000
		m := run(t, e)
		for layer := range 4 {
			want := (1 - ratio) * math.Pow(ratio, float64(layer))
			near(t, fmt.Sprint(placement, "'s share of layer ", layer+1), m.Matrix.Shares()[layer], want, 0.01)
			near(t, fmt.Sprint(placement, "'s content of layer ", layer+1), m.Nodes[layer].Held, 10*want, 0.1)
		}
	}
}

func TestBeladyBeatsEveryOtherEviction(t *testing.T) {
	hitRatio := func(eviction string) float64 {
		return run(t, zipf(t, tree(1, 1, 20), policy(eviction, "lce"), 200, 0.8)).Matrix.Shares()[0]
	}
	best := hitRatio("belady")
	for _, eviction := range []string{"lru", "lfu", "sieve", "s3fifo", "arc"} {
		if other := hitRatio(eviction); other+0.05 > best {
			t.Errorf("%s reaches %.3f, and belady %.3f", eviction, other, best)
		}
	}
}

func TestStaysCountPastTheWidthOfTheirSums(t *testing.T) {
	p := policy("ttl", "lce")
	p.Timers.Mean = time.Hour
	e := zipf(t, tree(1, 1, 1), p, 1, 0, func(spec *workload.Spec) { spec.Rate = 1. / 3600 })
	near(t, "the occupancy over a year", run(t, e).Occupancy.Cells[0], 1-1/math.E, 0.02)
}

func TestProgressAndInterruption(t *testing.T) {
	e := zipf(t, tree(1, 1, 10), lru("lce"), 100, 0.8)
	var last int64
	if _, err := Run(t.Context(), e, func(done int64) { last = done }); err != nil || last != e.Warmup+e.Requests {
		t.Errorf("progress ended at %d, with %v", last, err)
	}
	e.Requests = 1e15
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Run(ctx, e, func(int64) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted run returned %v", err)
	}
	e.Warmup = experiment.AutoWarmup
	if _, err := Settle(ctx, e); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted pilot returned %v", err)
	}
}

func TestTheDefaultWarmupRemovesTheBias(t *testing.T) {
	e := zipf(t, tree(2, 1, 200), withQ(lru("lce"), 0.02), 2000, 0.8)
	e.Warmup, e.Requests = 1_000_000, 200_000
	steady := run(t, e)
	e.Warmup, e.Requests = 1000, 50_000
	early := run(t, e)
	e.Warmup = experiment.AutoWarmup
	settled := run(t, e)
	for column, share := range steady.Matrix.Shares() {
		near(t, "a share after the default warm-up", settled.Matrix.Shares()[column], share, 0.008)
	}
	if settled.Warmup > 300_000 || !hasNote(early, "longer warm-up") || len(settled.Notes)+len(steady.Notes) > 0 {
		t.Errorf("a warm-up of %d, with the notes %q, %q and %q", settled.Warmup, early.Notes, settled.Notes, steady.Notes)
	}
}

func TestTheDefaultWarmupWaitsForASmallQ(t *testing.T) {
	e := zipf(t, tree(1, 1, 100), withQ(lru("lce"), 0.001), 1000, 0.8)
	e.Warmup = experiment.AutoWarmup
	got := run(t, e).Matrix.Shares()[0]
	e.Warmup, e.Requests = 2_000_000, 100_000
	near(t, "the hit ratio", got, run(t, e).Matrix.Shares()[0], 0.03)
}

func TestANoteSaysThatTheCachesWereStillFilling(t *testing.T) {
	if m := run(t, zipf(t, tree(1, 1, 50_000), lru("lce"), 1_000_000, 0)); !hasNote(m, "still filling") {
		t.Errorf("the notes are %q", m.Notes)
	}
}

func TestTheDefaultWarmupFillsTheCaches(t *testing.T) {
	// So few requests hit that the shares alone would not show the caches filling.
	e := zipf(t, tree(3, 1, 2000), lru("mtf-push"), 500_000, 0)
	e.Warmup, e.Requests = experiment.AutoWarmup, 100
	if m := run(t, e); m.Nodes[2].Held != 2000 || m.Warmup > 20_000 {
		t.Errorf("after a warm-up of %d the last cache held %v", m.Warmup, m.Nodes[2].Held)
	}
}

func TestTheDefaultWarmupEndsWhereCachesNeverFill(t *testing.T) {
	e := zipf(t, tree(1, 1, 5000), lru("lce"), 10_000, 2.5)
	e.Warmup = experiment.AutoWarmup
	if warmup, err := Settle(t.Context(), e); err != nil || warmup > 20_000 {
		t.Errorf("got a warm-up of %d, %v", warmup, err)
	}
}
