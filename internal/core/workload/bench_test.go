package workload

import (
	"syscall"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/splitmix"
	"github.com/cachenet/cachenet/internal/testing/tracetest"
)

// measure reports processor time, the kernel's included, which a busy machine blurs less than the clock's.
func measure(b *testing.B, requests int64, run func()) {
	used := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	start := used()
	for b.Loop() {
		run()
	}
	b.ReportMetric(float64(used()-start)/float64(int64(b.N)*requests), "cpu-ns/request")
}

func discard(b *testing.B, spec Spec, length int64) {
	s, err := mustOpen(b, spec).Stream(StreamOptions{Length: length})
	for batch := make([]Request, 512); err == nil; {
		_, err = s.Read(batch)
	}
}

func BenchmarkSynthetic(b *testing.B) {
	for name, spec := range map[string]Spec{
		"zipf-20k-16edges":   {Objects: 20_000, Edges: edges(16, Demand{Alpha: 1})},
		"zipf-100M-1edge":    {Objects: 100_000_000, Edges: edges(1, Demand{Alpha: 0.8})},
		"shuffle-20k-4edges": {Objects: 20_000, Edges: edges(4, Demand{Alpha: 1, Order: Order{Kind: Shuffled}})},
		"pareto-10k":         {Objects: 10_000, Edges: edges(1, Demand{Alpha: 0.8, Arrivals: pareto2})},
		"hyper-1M":           {Objects: 1_000_000, Edges: edges(1, Demand{Alpha: 0.8, Arrivals: hyper10})},
	} {
		const length = 10_000_000
		b.Run(name, func(b *testing.B) { measure(b, length, func() { discard(b, spec, length) }) })
	}
}

// BenchmarkTrace opens a trace over 10^6 objects, with ids scattered over 64 bits, and replays it once.
func BenchmarkTrace(b *testing.B) {
	for format, length := range map[string]int64{"oracleGeneral": 10_000_000, "webcachesim": 2_000_000, "csv": 2_000_000, "combined": 2_000_000} {
		b.Run(format, func(b *testing.B) {
			spec := Spec{Objects: 1_000_000, Edges: edges(1, Demand{Alpha: 0.8})}
			requests := make([]tracetest.Request, length)
			for i, r := range take(b, spec, length) {
				requests[i] = tracetest.Request{ID: splitmix.Step(uint64(r.Object)) >> 1, Size: r.Size, Time: r.Time}
			}
			spec.Trace = &TraceSpec{Paths: []string{tracetest.Write(b, format, requests)}}
			measure(b, length, func() { discard(b, spec, 0) })
		})
	}
}
