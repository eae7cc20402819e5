package cache

// The lists of lirs.
const (
	hir = mainList // the paper's Q
	lir = sideList // in the order of the stack
)

// lirs (Jiang and Zhang, SIGMETRICS 2002) gives 99% of the cache to the LIR objects, whose last two
// requests were closest together. The others, HIR, pass through a queue. One becomes LIR if it is
// asked for again while it is in the stack, which reaches back to the oldest LIR object's last request.
type lirs struct {
	queues
	lirLimit int64
	// stack has ids in the order of their last requests, and ghosts those of them that were evicted.
	stack, ghosts         ghosts
	returning, hasEvicted bool
}

func newLIRS(s *store) eviction {
	return &lirs{
		queues: newQueues(s, 2), lirLimit: max(0, s.limit-max(1, s.limit/100)),
		stack: ghosts{table: newTable()}, ghosts: ghosts{table: newTable()},
	}
}

func (q *lirs) expect(object uint32, _ int64) { q.returning = q.unstack(object) }

func (q *lirs) insert(s slot, _ *Request) {
	// Once the cache has filled, the room that a move or a large object leaves takes a second request.
	q.enter(s, q.returning || !q.hasEvicted && q.hasRoom(s))
}

func (q *lirs) hasRoom(s slot) bool { return q.held[lir]+q.weightOf(s) <= q.lirLimit }

func (q *lirs) hit(s slot, _ *Request) {
	q.queues.remove(s)
	stacked := q.unstack(q.entries[s].object)
	q.enter(s, stacked || q.hasRoom(s))
}

// enter puts an entry that is in no list on top of the stack.
func (q *lirs) enter(s slot, isLIR bool) {
	list := hir
	if isLIR && q.weightOf(s) <= q.lirLimit {
		list = lir
	}
	q.join(list, s)
	q.stack.remember(mainList, q.entries[s].object, q.weightOf(s))
	q.spill(lir, hir, q.lirLimit)
	q.prune()
	for q.stack.weight[mainList]-q.limit > q.limit {
		q.unstack(q.ghosts.entries[q.ghosts.oldest(mainList)].object)
	}
}

func (q *lirs) evict() slot {
	q.hasEvicted = true
	s := q.first()
	q.queues.remove(s)
	if object := q.entries[s].object; q.stack.find(object) != 0 {
		q.ghosts.remember(mainList, object, q.weightOf(s))
	}
	q.prune()
	return s
}

func (q *lirs) remove(s slot) {
	q.queues.remove(s)
	q.unstack(q.entries[s].object)
	q.prune()
}

// prune ends the stack at the oldest LIR object.
func (q *lirs) prune() {
	for !q.stack.isEmpty(mainList) {
		bottom := q.stack.entries[q.stack.oldest(mainList)].object
		if !q.isEmpty(lir) && bottom == q.entries[q.oldest(lir)].object {
			return
		}
		q.unstack(bottom)
	}
}

// unstack reports whether the object was in the stack.
func (q *lirs) unstack(object uint32) bool {
	at := q.stack.find(object)
	if at == 0 {
		return false
	}
	q.stack.forget(at)
	if ghost := q.ghosts.find(object); ghost != 0 {
		q.ghosts.forget(ghost)
	}
	return true
}
