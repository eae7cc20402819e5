package cache

import (
	"math"
	"time"
)

// longestTimer keeps deadlines from overflowing. It is over a century.
const longestTimer = time.Duration(math.MaxInt64 / 2)

// newTTL builds the eviction in which an object stays until its timer runs out, and a hit resets
// the timer. Equal timers run out in the order of their resets, so they need no heap.
func newTTL(s *store) eviction {
	timers := &s.config.Policy.Timers
	if !timers.Exponential && len(timers.PerObject) == 0 {
		return &equalTimers{fifo: fifo{s}, timers: timers}
	}
	return &mixedTimers{heap: heap{store: s}, timers: timers}
}

// running holds each entry's timer, by slot.
type running []timer

func (t *running) start(s slot, r *Request, length time.Duration) time.Duration {
	for int(s) >= len(*t) {
		*t = append(*t, timer{})
	}
	(*t)[s] = timer{r.Now + min(length, longestTimer), r.Route}
	return (*t)[s].at
}

type equalTimers struct {
	fifo
	timers  *Timers
	running running
}

func (q *equalTimers) insert(s slot, r *Request) {
	q.running.start(s, r, q.timers.Mean)
	q.linkBefore(mainList, s)
}

func (q *equalTimers) hit(s slot, r *Request) {
	q.unlink(s)
	q.insert(s, r)
}

func (q *equalTimers) due() timer { return q.running[q.oldest(mainList)] }

type mixedTimers struct {
	heap
	timers  *Timers
	running running
}

func (q *mixedTimers) insert(s slot, r *Request) { q.push(s, q.start(s, r)) }

func (q *mixedTimers) hit(s slot, r *Request) { q.rekey(s, q.start(s, r)) }

func (q *mixedTimers) due() timer { return q.running[q.keyed[0].slot] }

func (q *mixedTimers) start(s slot, r *Request) int64 {
	length := q.timers.Mean
	if int64(r.Object) < int64(len(q.timers.PerObject)) {
		length = q.timers.PerObject[r.Object]
	}
	if q.timers.Exponential {
		length = time.Duration(min(float64(length)*q.rng.exponential(), float64(longestTimer)))
	}
	return int64(q.running.start(s, r, length))
}
