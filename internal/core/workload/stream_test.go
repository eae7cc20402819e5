package workload

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/testing/tracetest"
)

func everyKindOfTraffic(t *testing.T) map[string]Spec {
	uneven := []Demand{{Weight: 1, Alpha: 0.5, Order: Order{Kind: Shuffled}}, {Weight: 3, Alpha: 1}}
	var ids []uint64
	for _, r := range take(t, Spec{Objects: 900, Edges: edges(1, Demand{Alpha: 0.8})}, 20_000) {
		ids = append(ids, uint64(r.Object))
	}
	file := func(format string) *TraceSpec {
		return &TraceSpec{Paths: []string{tracetest.Write(t, format, tracetest.FromIDs(ids))}}
	}
	changes := []Change{
		{Kind: FlashCrowd, At: after(time.Second), For: Moment{Requests: 900}, Objects: 3, Share: 0.5},
		{Kind: Reshuffle, At: Moment{Requests: 1500}, For: after(2 * time.Second)},
		{Kind: ShotNoise, Objects: 5, Share: 0.2, Lifetime: after(3 * time.Second)},
	}
	return map[string]Spec{
		"zipf":          {Objects: 5000, Edges: edges(3, Demand{Alpha: 0.8}), Sizes: Sizes{Kind: UniformSizes}},
		"uneven":        {Objects: 5000, Edges: uneven},
		"renewal":       {Objects: 500, Edges: edges(2, Demand{Alpha: 0.8, Arrivals: pareto2})},
		"changes":       {Objects: 500, Edges: uneven, Changes: changes},
		"ids":           {Trace: file("ids"), Edges: uneven},
		"a changed log": {Trace: file("squid"), Edges: uneven, Changes: changes},
	}
}

func TestOptionsAndBatchSizeLeaveTheRequestsAlone(t *testing.T) {
	for name, spec := range everyKindOfTraffic(t) {
		t.Run(name, func(t *testing.T) {
			w, options := mustOpen(t, spec), StreamOptions{Seed: 7, Warmup: 1000, Length: 18_000}
			plain := drain(t, w, options, 1)
			options.Timed = true
			timed := drain(t, mustOpen(t, spec), options, 5000)
			options.Foresee = true
			full := drain(t, w, options, 333)
			if len(plain) != 18_000 || len(timed) != len(plain) || len(full) != len(plain) {
				t.Fatalf("the lengths are %d, %d and %d", len(plain), len(timed), len(full))
			}
			for i, r := range full {
				timed[i].Next, plain[i].Next, plain[i].Time = r.Next, r.Next, r.Time
			}
			if !slices.Equal(plain, full) || !slices.Equal(timed, full) {
				t.Error("the requests differ")
			}
			wantNextAccesses(t, full)
			options.Seed++
			if spec.Trace == nil && drain(t, w, options, 333)[17_000] == full[17_000] {
				t.Error("another seed gives the same request")
			}
		})
	}
}

func wantNextAccesses(t *testing.T, requests []Request) {
	t.Helper()
	next := map[Object]int64{}
	for i, r := range slices.Backward(requests) {
		want, again := next[r.Object]
		if !again {
			want = math.MaxInt64
		}
		next[r.Object] = int64(i)
		if r.Next != want {
			t.Fatalf("request %d is next at %d, want %d", i, r.Next, want)
		}
	}
}

func TestForesightPastWhatMemoryHolds(t *testing.T) {
	w := mustOpen(t, Spec{Objects: 2000, Edges: edges(1, Demand{Alpha: 1.5})})
	wantNextAccesses(t, drain(t, w, StreamOptions{Length: 300_000, Foresee: true}, 1000))
	if _, err := w.Stream(StreamOptions{Foresee: true}); err == nil {
		t.Error("an endless stream was foreseen")
	}
}

func TestSuccessiveRequestsAndTheirEdgesAreIndependent(t *testing.T) {
	const n = 8
	requests := take(t, Spec{Objects: n, Edges: edges(n, Demand{})}, 100_000)
	counts := make([]float64, n*n*n)
	for i := 1; i < len(requests); i += 2 {
		counts[(requests[i-1].Object*n+requests[i].Object)*n+Object(requests[i].Route)]++
	}
	wantDistribution(t, counts, slices.Repeat([]float64{1.0 / (n * n * n)}, n*n*n))
}
