package cache

// fifo evicts the object that was stored longest ago. Other evictions build on its queue.
type fifo struct{ *store }

func newFIFO(s *store) eviction { return &fifo{s} }

func (q *fifo) insert(s slot, _ *Request) { q.linkBefore(mainList, s) }

func (q *fifo) hit(slot, *Request) {}

func (q *fifo) evict() slot {
	s := q.oldest(mainList)
	q.unlink(s)
	return s
}

func (q *fifo) remove(s slot) { q.unlink(s) }
