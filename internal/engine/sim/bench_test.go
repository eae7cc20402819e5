package sim

import (
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// measure times whole runs, with the generation of their requests and their matrices, in CPU time.
func measure(b *testing.B, e *experiment.Experiment, requests int64) {
	e.Warmup, e.Requests = 0, 1
	run(b, e)
	e.Requests = requests
	start := cpuTime(b)
	for b.Loop() {
		run(b, e)
	}
	b.ReportMetric(float64(b.N)*float64(requests)/1e6/(cpuTime(b)-start).Seconds(), "Mreq/cpu-s")
}

func BenchmarkOneCache(b *testing.B) {
	for _, eviction := range cache.Evictions() {
		b.Run(eviction, func(b *testing.B) {
			p := policy(eviction, "lce")
			if eviction == "ttl" {
				p.Timers.Mean = 12 * time.Second
			}
			measure(b, zipf(b, tree(1, 1, 10_000), p, 1_000_000, 0.8), 20_000_000)
		})
	}
}

func BenchmarkTreeOf31(b *testing.B) {
	for _, placement := range cache.Placements() {
		b.Run(placement, func(b *testing.B) { measure(b, zipf(b, tree(5, 2, 200), lru(placement), 20_000, 1), 20_000_000) })
	}
}

func BenchmarkCoalescing(b *testing.B) {
	network := tree(3, 2, 200).WithDelays(time.Millisecond, 4*time.Millisecond, 20*time.Millisecond)
	e := zipf(b, network, coalescing(lru("lce")), 20_000, 1)
	e.Concurrency = 64
	measure(b, e, 2_000_000)
}

func BenchmarkOffThePlainPath(b *testing.B) {
	for _, set := range []string{"shards=1", "shards=4", "lookup=hash", "lookup=nearest"} {
		b.Run(set, func(b *testing.B) {
			measure(b, experimentOf(b, "topology: {layers: 3, capacity: 200}", set), 2_000_000)
		})
	}
}

func BenchmarkTreeOf1365(b *testing.B) {
	for _, placement := range []string{"lce", "lcd"} {
		b.Run(placement, func(b *testing.B) { measure(b, zipf(b, tree(6, 4, 1000), lru(placement), 1_000_000, 0.8), 100_000_000) })
	}
}

// BenchmarkGrowth multiplies the requests, the objects or the nodes by about ten.
func BenchmarkGrowth(b *testing.B) {
	for _, job := range []struct{ requests, objects, arity int }{
		{1e7, 1e5, 10}, {1e8, 1e5, 10}, {1e7, 1e6, 10}, {1e7, 1e5, 33},
	} {
		network := tree(3, job.arity, 1000)
		b.Run(fmt.Sprintf("requests=%d/objects=%d/nodes=%d", job.requests, job.objects, len(network.Nodes)), func(b *testing.B) {
			b.ReportAllocs()
			measure(b, zipf(b, network, lru("lce"), job.objects, 0.8), int64(job.requests))
		})
	}
}
