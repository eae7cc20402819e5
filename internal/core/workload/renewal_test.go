package workload

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

var (
	pareto2 = Arrivals{Kind: Pareto, Shape: 2}
	hyper10 = Arrivals{Kind: Hyper, Z: 10}
)

// laws has the survival functions, in mean gaps, of a gap and of the wait from an arbitrary instant.
var laws = map[string]struct {
	arrivals  Arrivals
	gap, wait func(x float64) float64
}{
	"poisson": {Arrivals{}, func(x float64) float64 { return math.Exp(-x) }, func(x float64) float64 { return math.Exp(-x) }},
	"pareto 2": {pareto2,
		func(x float64) float64 { return math.Pow(1+x, -2) }, func(x float64) float64 { return 1 / (1 + x) }},
	"pareto 3.5": {Arrivals{Kind: Pareto, Shape: 3.5},
		func(x float64) float64 { return math.Pow(1+x/2.5, -3.5) }, func(x float64) float64 { return math.Pow(1+x/2.5, -2.5) }},
	"hyper 10": {hyper10,
		func(x float64) float64 { return (10*math.Exp(-10*x) + math.Exp(-x/10)) / 11 },
		func(x float64) float64 { return (math.Exp(-10*x) + 10*math.Exp(-x/10)) / 11 }},
}

func wantSurvival(t *testing.T, samples []float64, survival func(float64) float64, bounds ...float64) {
	t.Helper()
	counts, chances, above := make([]float64, len(bounds)+1), make([]float64, len(bounds)+1), 1.0
	for _, x := range samples {
		at, _ := slices.BinarySearch(bounds, x)
		counts[at]++
	}
	for i, bound := range bounds {
		chances[i], above = above-survival(bound), survival(bound)
	}
	chances[len(bounds)] = above
	wantDistribution(t, counts, chances)
}

func TestEachObjectAtEachEdgeHasItsOwnRenewalProcess(t *testing.T) {
	for name, law := range laws {
		t.Run(name, func(t *testing.T) {
			spec := Spec{Objects: 3, Rate: 50, Edges: []Demand{
				{Weight: 1, Alpha: 0.5, Arrivals: hyper10}, {Weight: 0}, {Weight: 3, Alpha: 1, Arrivals: law.arrivals, Order: Order{Kind: Reversed}},
			}}
			// Object 1 has the second rank, and so (1/2) / (1 + 1/2 + 1/3) of its edge's requests.
			const rate = 50 * 0.75 * 3 / 11
			var gaps []float64
			var last, latest time.Duration
			for i, r := range take(t, spec, 100_000) {
				if r.Time < latest || i == 0 && r.Time != 0 || r.Route == 1 {
					t.Fatalf("request %d is %+v, after one at %v", i, r, latest)
				}
				latest = r.Time
				if r.Route == 2 && r.Object == 1 {
					gaps, last = append(gaps, (r.Time-last).Seconds()*rate), r.Time
				}
			}
			wantSurvival(t, gaps[1:], law.gap, 0.01, 0.03, 0.1, 0.3, 1, 2, 5, 10, 30)
		})
	}
}

func TestArrivalsStartStationary(t *testing.T) {
	const objects = 20_000
	for name, law := range laws {
		t.Run(name, func(t *testing.T) {
			requests := take(t, Spec{Objects: objects, Rate: objects, Edges: edges(1, Demand{Arrivals: law.arrivals})}, 4*objects)
			waits := slices.Repeat([]float64{math.Inf(1)}, objects)
			for _, r := range requests {
				waits[r.Object] = min(waits[r.Object], r.Time.Seconds())
			}
			wantSurvival(t, waits, law.wait, 0.03, 0.1, 0.3, 1, 2, 3)
			// Processes that all began with a request would send far more than this at first.
			wantNear(t, "the time for one request an object", requests[objects].Time.Seconds(), 1, 0.08)
		})
	}
}

func TestExtremeBurstsKeepTheirOrder(t *testing.T) {
	for _, demand := range []Demand{
		{Arrivals: Arrivals{Kind: Pareto, Shape: minShape}},
		{Arrivals: Arrivals{Kind: Hyper, Z: maxZ}},
		{Arrivals: pareto2, Alpha: maxAlpha},
	} {
		for _, objects := range []int{1, 5000} {
			t.Run(fmt.Sprint(demand, objects), func(t *testing.T) {
				requests := take(t, Spec{Objects: objects, Edges: edges(1, demand)}, 30_000)
				for i := 1; i < len(requests); i++ {
					if requests[i].Time < requests[i-1].Time {
						t.Fatalf("request %d is at %v, after one at %v", i, requests[i].Time, requests[i-1].Time)
					}
				}
			})
		}
	}
}

func TestTooManyRenewalProcessesAreRefused(t *testing.T) {
	w := mustOpen(t, Spec{Objects: 1_000_000, Edges: edges(1024, Demand{Arrivals: pareto2})})
	if _, err := w.Stream(StreamOptions{}); err == nil || !strings.Contains(err.Error(), "limit of 100000000") {
		t.Errorf("got %v", err)
	}
}
