package cache

// clock is fifo with a second chance: an object that was hit goes round once more.
type clock struct{ fifo }

func newClock(s *store) eviction { return &clock{fifo{s}} }

func (q *clock) hit(s slot, _ *Request) { q.entries[s].mark = 1 }

func (q *clock) evict() slot {
	for s := q.oldest(mainList); q.entries[s].mark != 0; s = q.oldest(mainList) {
		q.entries[s].mark = 0
		q.renew(mainList, s)
	}
	return q.fifo.evict()
}
