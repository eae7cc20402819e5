package cache

// An s3fifo entry's mark counts its hits, up to mostHits, and has inSmall set while it is on probation.
const (
	mostHits      = 3
	inSmall       = 4
	hitsToPromote = 2
)

// s3fifo (Yang et al., SOSP 2023) tries new objects in a small queue, the side list. Those that are
// hit there, or that return while their ghost lasts, enter the main queue, which is a 2-bit clock.
type s3fifo struct {
	*store
	ghosts                        ghosts
	small, smallLimit, ghostLimit int64
	returning, hasEvicted         bool
}

func newS3FIFO(s *store) eviction {
	return &s3fifo{store: s, ghosts: ghosts{table: newTable()}, smallLimit: s.limit / 10, ghostLimit: s.limit - s.limit/10}
}

func (q *s3fifo) expect(object uint32, _ int64) {
	ghost := q.ghosts.find(object)
	q.returning = ghost != 0
	if q.returning {
		q.ghosts.forget(ghost)
	}
}

func (q *s3fifo) insert(s slot, _ *Request) {
	// While the cache first fills, what the small queue has no room for fills the main one.
	if q.returning || !q.hasEvicted && q.small >= q.smallLimit {
		q.linkBefore(mainList, s)
		return
	}
	q.entries[s].mark = inSmall
	q.small += q.weightOf(s)
	q.linkBefore(sideList, s)
}

func (q *s3fifo) hit(s slot, _ *Request) {
	mark := &q.entries[s].mark
	*mark = *mark&inSmall | min(*mark&mostHits+1, mostHits)
}

func (q *s3fifo) evict() slot {
	q.hasEvicted = true
	if q.used-q.small <= q.limit-q.smallLimit {
		for !q.isEmpty(sideList) {
			s := q.oldest(sideList)
			e, weight := &q.entries[s], q.weightOf(s)
			q.small -= weight
			q.unlink(s)
			if e.mark&mostHits < hitsToPromote {
				q.ghosts.trim(mainList, q.ghostLimit-weight)
				q.ghosts.remember(mainList, e.object, weight)
				return s
			}
			e.mark = 0
			q.linkBefore(mainList, s)
		}
	}
	s := q.oldest(mainList)
	for ; q.entries[s].mark != 0; s = q.oldest(mainList) {
		q.entries[s].mark--
		q.renew(mainList, s)
	}
	q.unlink(s)
	return s
}

func (q *s3fifo) remove(s slot) {
	if q.entries[s].mark&inSmall != 0 {
		q.small -= q.weightOf(s)
	}
	q.unlink(s)
}
