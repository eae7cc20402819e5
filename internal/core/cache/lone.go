package cache

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/sys/prefetch"
)

// IsLone reports whether the path is one full cache that takes every object, and tells nobody of it.
func (p *Path) IsLone() bool {
	return len(p.stops) == 1 && p.takesAll && !p.stops[0].reports && p.stops[0].count == p.stops[0].fullAt
}

// ServeLone is Serve for many requests, on a path that IsLone. It adds 1 to the clock for each.
// It is find and the steady state of put in one loop, which checks once what those check for each request.
func (p *Path) ServeLone(requests []workload.Request, sources []int32, r *Request, clock *int64) {
	s := p.stops[0].store
	order, anticipator, entries, buckets := s.order, s.anticipator, s.entries, s.buckets
	logs, start := s.log != nil && !s.log.Anonymous, *clock
	sources = sources[:len(requests)]
	p.homes = slices.Grow(p.homes[:0], len(requests))
	homes := p.homes[:len(requests)]
	for i := range requests {
		homes[i] = requests[i].Object * golden >> (s.shift & 31)
	}
	for i := range requests {
		if i%prefetch.Stride == 0 {
			prefetch.Ahead(buckets, homes, i)
		}
		wanted, bucket := &requests[i], &buckets[homes[i]]
		r.Object, r.Next = wanted.Object, wanted.Next
		at := *bucket
		for at != 0 && entries[at].object != wanted.Object {
			at = entries[at].chain
		}
		if at != 0 {
			sources[i] = 0
			order.hit(at, r)
			continue
		}
		sources[i] = 1
		if anticipator != nil {
			anticipator.expect(wanted.Object, wanted.Size)
		}
		at = order.evict()
		e := &entries[at]
		s.unchain(at, e)
		if logs {
			*clock = start + int64(i) + 1
			s.endStay(e)
			e.since = s.log.Now
		}
		e.object, e.mark, e.chain, *bucket = wanted.Object, 0, *bucket, at
		s.setSize(at, e, wanted.Size)
		order.insert(at, r)
	}
	*clock = start + int64(len(requests))
}
