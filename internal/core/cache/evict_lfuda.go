package cache

import "math"

// lfuDA (Arlitt et al., 2000) is LFU with dynamic ageing. An object's priority is the worth of its
// requests on top of the last victim's priority, so what was popular long ago is overtaken in the end.
// Of equal priorities, the one that was set first goes first.
type lfuDA struct {
	heap
	worth func(requests, weight int64) float64
	// age is the paper's L.
	age float64
	// requests counts, by slot, from when the object was stored.
	requests []int64
}

func newLFUDA(s *store) eviction {
	return newAgeing(s, func(requests, _ int64) float64 { return float64(requests) })
}

func newAgeing(s *store, worth func(requests, weight int64) float64) eviction {
	return &lfuDA{heap: heap{store: s, tick: 1}, worth: worth}
}

func (q *lfuDA) insert(s slot, _ *Request) {
	for int(s) >= len(q.requests) {
		q.requests = append(q.requests, 0)
	}
	q.requests[s] = 1
	q.push(s, q.priority(s))
}

func (q *lfuDA) hit(s slot, _ *Request) {
	q.requests[s]++
	q.rekey(s, q.priority(s))
}

// priority is a key for the heap: the bits of positive floats are in the order of their values.
func (q *lfuDA) priority(s slot) int64 {
	return int64(math.Float64bits(q.age + q.worth(q.requests[s], q.weightOf(s))))
}

func (q *lfuDA) evict() slot {
	q.age = math.Float64frombits(uint64(q.keyed[0].key))
	return q.heap.evict()
}
