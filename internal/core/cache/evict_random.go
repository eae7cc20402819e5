package cache

// random evicts any object with equal probability. An entry's mark is its index in members.
type random struct {
	*store
	members []slot
}

func newRandom(s *store) eviction { return &random{store: s} }

func (q *random) insert(s slot, _ *Request) {
	q.entries[s].mark = uint32(len(q.members))
	q.members = append(q.members, s)
}

func (q *random) hit(slot, *Request) {}

func (q *random) evict() slot {
	s := q.members[q.rng.below(len(q.members))]
	q.remove(s)
	return s
}

func (q *random) remove(s slot) {
	index, last := q.entries[s].mark, q.members[len(q.members)-1]
	q.members[index], q.entries[last].mark = last, index
	q.members = q.members[:len(q.members)-1]
}
