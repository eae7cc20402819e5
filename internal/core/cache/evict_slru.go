package cache

import "slices"

var (
	segmentCount = Parameter{Name: "segments", Default: 4, Min: 1, Max: 16, Whole: true}
	// protectedShare is that of all segments but the lowest. Unless it is given, the segments are equal.
	protectedShare = Parameter{Name: "protected", Default: 0.75, Min: 0.01, Max: 0.99}
)

// Segments gives the quotas into which slru divides a room, the lowest segment's first.
func (p *Policy) Segments(room int64) []int64 {
	count := int(p.value(segmentCount))
	protected, unequal := p.Parameters[protectedShare.Name]
	if !unequal || count == 1 {
		return slices.Repeat([]int64{room / int64(count)}, count)
	}
	quotas := slices.Repeat([]int64{shareOf(room, protected) / int64(count-1)}, count)
	quotas[0] = shareOf(room, 1-protected)
	return quotas
}

// shareOf rounds down, but takes 1 − 0.8 for the 0.2 that it just falls short of.
func shareOf(room int64, share float64) int64 { return int64(float64(room) * share * (1 + 1e-12)) }

// slru (Karedla et al., 1994) is a ladder of LRU lists. A hit lifts an object by one, a list that is
// over its quota hands its oldest down, and the lowest has all the room that the others leave.
type slru struct {
	queues
	quotas     []int64
	hasEvicted bool
}

func newSLRU(s *store) eviction {
	quotas := s.config.Policy.Segments(s.limit)
	return &slru{queues: newQueues(s, len(quotas)), quotas: quotas}
}

func (q *slru) insert(s slot, _ *Request) {
	// While the cache first fills, what a segment has no room for fills the next.
	for segment := slot(0); !q.hasEvicted && int(segment) < len(q.quotas); segment++ {
		if q.held[segment]+q.weightOf(s) <= q.quotas[segment] {
			q.join(segment, s)
			return
		}
	}
	q.join(mainList, s)
}

func (q *slru) hit(s slot, _ *Request) {
	segment := q.queueOf(s)
	// An object that is larger than a segment would empty it, and then fall out of it.
	if above := segment + 1; int(above) < len(q.quotas) && q.weightOf(s) <= q.quotas[above] {
		segment = above
	}
	q.move(segment, s)
	for ; segment > 0; segment-- {
		q.spill(segment, segment-1, q.quotas[segment])
	}
}

func (q *slru) evict() slot {
	q.hasEvicted = true
	s := q.first()
	q.remove(s)
	return s
}
