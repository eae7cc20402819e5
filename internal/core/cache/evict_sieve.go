package cache

// sieve (Zhang et al., NSDI 2024) sweeps a hand from old to new. It spares the objects that were
// hit, and unlike clock leaves them where they are.
type sieve struct {
	fifo
	hand slot
}

func newSieve(s *store) eviction { return &sieve{fifo: fifo{s}} }

func (q *sieve) hit(s slot, _ *Request) { q.entries[s].mark = 1 }

func (q *sieve) evict() slot {
	s := q.hand
	for s == mainList || q.entries[s].mark != 0 {
		q.entries[s].mark = 0
		s = q.entries[s].newer
	}
	q.hand = q.entries[s].newer
	q.unlink(s)
	return s
}

func (q *sieve) remove(s slot) {
	if q.hand == s {
		q.hand = q.entries[s].newer
	}
	q.unlink(s)
}
