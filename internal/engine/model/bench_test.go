package model

import (
	"fmt"
	"testing"

	"github.com/cachenet/cachenet/internal/core/cache"
)

// BenchmarkTree solves Figure 11 of Garetto et al.: 1,365 caches. Each round starts with a new
// workload, so it pays for the popularities too.
func BenchmarkTree(b *testing.B) {
	for _, objects := range []int{1e6, 1e8} {
		for _, method := range []string{"refined", "che", "timers"} {
			for _, p := range []struct {
				name string
				cache.Policy
			}{{"lce", lce}, {"lcp", lcp}, {"lcd", lcd}} {
				b.Run(fmt.Sprintf("%.0e/%s/%s", float64(objects), method, p.name), func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						solve(b, newExperiment(b, tree(6, 4, int64(objects/1000)), p.Policy, objects, 0.8), method)
					}
				})
			}
		}
	}
}

// BenchmarkTimers shows that the general method's cost does not grow with the catalogue or the caches.
func BenchmarkTimers(b *testing.B) {
	for _, objects := range []int{1e4, 1e8} {
		b.Run(fmt.Sprintf("%.0e", float64(objects)), func(b *testing.B) {
			for b.Loop() {
				solve(b, newExperiment(b, tree(3, 2, int64(objects/100)), evicting("fifo"), objects, 0.8), "timers")
			}
		})
	}
}
