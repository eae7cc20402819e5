package cache

// The lists of wTinyLFU. The first two are its main part.
const (
	probation slot = iota
	protected
	window
)

const (
	highestCount = 15
	// The counts halve when requests for so many times the capacity have come.
	halvingPeriod = 10
)

// wTinyLFU (Einziger et al., 2017) keeps new objects in a small LRU window. One that leaves it enters
// the main part, a segmented LRU, only if it was asked for more often than the object that it would evict.
// The counts are exact, where the paper has a sketch: halving bounds their number too.
type wTinyLFU struct {
	queues
	windowLimit, mainLimit int64
	counts                 map[uint32]uint8
	// counted weighs the requests since the last halving, and coming the object that room is made for.
	counted, coming int64
}

func newWTinyLFU(s *store) eviction {
	windowLimit := max(1, s.limit/100)
	return &wTinyLFU{queues: newQueues(s, 3), windowLimit: windowLimit, mainLimit: s.limit - windowLimit, counts: map[uint32]uint8{}}
}

func (q *wTinyLFU) count(object uint32, weight int64) {
	q.counts[object] = min(q.counts[object]+1, highestCount)
	q.counted += weight
	if q.counted/halvingPeriod < q.limit {
		return
	}
	q.counted = 0
	for object, count := range q.counts {
		if count > 1 {
			q.counts[object] = count / 2
		} else {
			delete(q.counts, object)
		}
	}
}

func (q *wTinyLFU) expect(object uint32, size int64) {
	q.coming = q.weight(size)
	q.count(object, q.coming)
}

func (q *wTinyLFU) insert(s slot, _ *Request) {
	q.drainWindow()
	q.join(window, s)
	q.coming = 0
}

func (q *wTinyLFU) hit(s slot, _ *Request) {
	q.count(q.entries[s].object, q.weightOf(s))
	if q.queueOf(s) == window {
		q.renew(window, s)
		return
	}
	q.move(protected, s)
	q.spill(protected, probation, shareOf(q.mainLimit, 0.8))
}

func (q *wTinyLFU) evict() slot {
	q.drainWindow()
	s := q.first()
	if candidate := q.oldest(window); q.windowOverflows() && q.counts[q.entries[candidate].object] <= q.counts[q.entries[s].object] {
		s = candidate
	}
	q.remove(s)
	return s
}

func (q *wTinyLFU) windowOverflows() bool {
	return !q.isEmpty(window) && q.held[window]+q.coming > q.windowLimit
}

// drainWindow makes way for the coming object, as far as the main part has room.
func (q *wTinyLFU) drainWindow() {
	for q.windowOverflows() && q.held[probation]+q.held[protected]+q.weightOf(q.oldest(window)) <= q.mainLimit {
		q.move(probation, q.oldest(window))
	}
}
