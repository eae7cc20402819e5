package cache

// queues is the part of an eviction that keeps each entry in one of several lists, and knows what
// each list weighs. An entry's mark is its list.
type queues struct {
	*store
	held []int64
}

func newQueues(s *store, count int) queues {
	for int(s.lists) < count {
		s.addList()
	}
	return queues{store: s, held: make([]int64, count)}
}

func (q *queues) queueOf(s slot) slot { return q.entries[s].mark }

// join makes an entry that is in no list the newest of one.
func (q *queues) join(list, s slot) {
	q.entries[s].mark = list
	q.held[list] += q.weightOf(s)
	q.linkBefore(list, s)
}

func (q *queues) remove(s slot) {
	q.held[q.queueOf(s)] -= q.weightOf(s)
	q.unlink(s)
}

func (q *queues) move(list, s slot) {
	q.remove(s)
	q.join(list, s)
}

// spill moves the oldest of one list to another until it weighs no more than a quota.
func (q *queues) spill(from, to slot, quota int64) {
	for q.held[from] > quota {
		q.move(to, q.oldest(from))
	}
}

// first is the oldest entry of the first list that has any. The store is not empty.
func (q *queues) first() slot {
	list := mainList
	for q.isEmpty(list) {
		list++
	}
	return q.oldest(list)
}
