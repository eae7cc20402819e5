package cache

// lfu evicts the object with the fewest hits since it was stored, and among those the one that has
// had its count longest. The list is in that order. Entries of one count form a band, which their
// mark names, so that a hit finds its new place in constant time.
type lfu struct {
	*store
	// bands starts with that of the list's head, which no other entry joins.
	bands []band
	spare []uint32
}

type band struct {
	count  int64
	newest slot
}

func newLFU(s *store) eviction { return &lfu{store: s, bands: make([]band, 1)} }

func (q *lfu) insert(s slot, _ *Request) { q.join(s, mainList, 1) }

func (q *lfu) hit(s slot, _ *Request) {
	own := q.bands[q.entries[s].mark]
	if own.newest == s {
		own.newest = q.entries[s].older
	}
	q.remove(s)
	q.join(s, own.newest, own.count+1)
}

// join puts s last in the band of a count. lower is the last entry that has a smaller count.
func (q *lfu) join(s, lower slot, count int64) {
	index := q.entries[q.entries[lower].newer].mark
	if q.bands[index].count == count {
		lower = q.bands[index].newest
	} else if last := len(q.spare) - 1; last >= 0 {
		index, q.spare = q.spare[last], q.spare[:last]
	} else {
		index, q.bands = uint32(len(q.bands)), append(q.bands, band{})
	}
	q.linkBefore(q.entries[lower].newer, s)
	q.entries[s].mark, q.bands[index] = index, band{count, s}
}

func (q *lfu) evict() slot {
	s := q.oldest(mainList)
	q.remove(s)
	return s
}

func (q *lfu) remove(s slot) {
	e := &q.entries[s]
	if own := &q.bands[e.mark]; own.newest == s {
		own.newest = e.older
		if q.entries[e.older].mark != e.mark {
			q.spare = append(q.spare, e.mark)
		}
	}
	q.unlink(s)
}
