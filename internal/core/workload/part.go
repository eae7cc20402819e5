package workload

import (
	"sync"

	"github.com/cachenet/cachenet/internal/sys/hugepage"
)

// Part returns a trace as a run measures it: Share, Popularity and FirstRequests count only so many
// requests after the warm-up. It reads the trace once.
func (w *Workload) Part(warmup, requests int64) *Workload {
	if w.recording == nil || warmup == 0 && requests == w.Length() {
		return w
	}
	part, r := *w, *w.recording
	part.recording, part.shares = &r, make([]float64, len(w.shares))
	r.first, r.end, r.counts, r.warm = warmup, warmup+requests, make([]int64, w.objects), make([]bool, w.objects)
	byRoute := make([]int64, len(w.shares))
	r.mustVisit(func(index int64, request Request) {
		if index < warmup {
			r.warm[request.Object] = true
		} else {
			r.counts[request.Object]++
			byRoute[request.Route]++
		}
	})
	for route, count := range byRoute {
		part.shares[route] = float64(count) / float64(requests)
	}
	r.byRoute = sync.OnceValue(func() []int64 { return r.count(0, len(w.shares)) })
	part.aggregate = sync.OnceValue(part.sumEdges)
	return &part
}

// FirstRequests gives, for each object of a trace, the share of the requests that no cache can serve,
// because they are its first.
func (w *Workload) FirstRequests() []float64 {
	r := w.recording
	shares, one := hugepage.Make[float64](w.objects), 1/float64(r.end-r.first)
	for object, count := range r.counts {
		if count > 0 && (r.warm == nil || !r.warm[object]) {
			shares[object] = one
		}
	}
	return shares
}
