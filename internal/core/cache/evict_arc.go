package cache

// The lists of arc, for entries and for their ghosts. An entry's mark is its list.
const (
	seenOnce  = mainList // T1 and B1
	seenAgain = sideList // T2 and B2
)

// arc (Megiddo and Modha, FAST 2003, Figure 4) splits the cache between objects that were seen once
// and those seen again, and shifts the split towards the side whose ghosts are asked for.
// Where the capacity is in bytes, every length of the paper is a sum of sizes.
type arc struct {
	*store
	ghosts ghosts
	// once is the weight of T1, and target is the paper's p.
	once   int64
	target float64
	// These describe the object that is coming.
	destination            slot
	wasFrequent, ghostless bool
}

func newARC(s *store) eviction { return &arc{store: s, ghosts: ghosts{table: newTable()}} }

func (q *arc) expect(object uint32, size int64) {
	b, weight := &q.ghosts.weight, q.weight(size)
	q.destination, q.wasFrequent, q.ghostless = seenOnce, false, false
	ghost := q.ghosts.find(object)
	if ghost == 0 {
		q.ghosts.trim(seenOnce, q.limit-q.once-weight)
		q.ghostless = q.once+weight > q.limit
		if !q.ghostless {
			q.ghosts.trim(seenAgain, q.limit-b[seenOnce]+(q.limit-q.used)-weight)
		}
		return
	}
	q.destination, q.wasFrequent = seenAgain, q.ghosts.entries[ghost].mark == seenAgain
	if q.wasFrequent {
		q.target = max(0, q.target-float64(weight)*max(1, float64(b[seenOnce])/float64(b[seenAgain])))
	} else {
		q.target = min(float64(q.limit), q.target+float64(weight)*max(1, float64(b[seenAgain])/float64(b[seenOnce])))
	}
	q.ghosts.forget(ghost)
}

func (q *arc) insert(s slot, _ *Request) {
	q.entries[s].mark = q.destination
	if q.destination == seenOnce {
		q.once += q.weightOf(s)
	}
	q.linkBefore(q.destination, s)
}

func (q *arc) hit(s slot, _ *Request) {
	q.remove(s)
	q.entries[s].mark = seenAgain
	q.linkBefore(seenAgain, s)
}

func (q *arc) evict() slot {
	list, once := seenAgain, float64(q.once)
	if q.once > 0 && (q.ghostless || once > q.target || q.wasFrequent && once == q.target || q.isEmpty(seenAgain)) {
		list = seenOnce
	}
	s := q.oldest(list)
	q.remove(s)
	if !q.ghostless {
		q.ghosts.remember(list, q.entries[s].object, q.weightOf(s))
	}
	return s
}

func (q *arc) remove(s slot) {
	if q.entries[s].mark == seenOnce {
		q.once -= q.weightOf(s)
	}
	q.unlink(s)
}
