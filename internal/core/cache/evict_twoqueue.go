package cache

// The lists of twoQueue.
const (
	regulars  = mainList // Am
	newcomers = sideList // A1in
)

// twoQueue (Johnson and Shasha, VLDB 1994) passes new objects through a FIFO queue. Only one that
// returns while its ghost lasts enters the main LRU list.
type twoQueue struct {
	queues
	ghosts      ghosts
	destination slot
}

func newTwoQueue(s *store) eviction {
	return &twoQueue{queues: newQueues(s, 2), ghosts: ghosts{table: newTable()}}
}

func (q *twoQueue) expect(object uint32, _ int64) {
	q.destination = newcomers
	if ghost := q.ghosts.find(object); ghost != 0 {
		q.ghosts.forget(ghost)
		q.destination = regulars
	}
}

func (q *twoQueue) insert(s slot, _ *Request) { q.join(q.destination, s) }

func (q *twoQueue) hit(s slot, _ *Request) {
	if q.queueOf(s) == regulars {
		q.renew(regulars, s)
	}
}

func (q *twoQueue) evict() slot {
	s := q.first()
	if q.held[newcomers] > q.limit/4 {
		s = q.oldest(newcomers)
	}
	if q.queueOf(s) == newcomers {
		q.ghosts.remember(mainList, q.entries[s].object, q.weightOf(s))
		q.ghosts.trim(mainList, q.limit/2)
	}
	q.remove(s)
	return s
}
