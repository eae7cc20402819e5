package link

import (
	"sync"
	"time"
)

const (
	// shortestWait is about the least that a timer can do. A body that is due sooner goes at once, and
	// still holds up those behind it, so the rate is right.
	shortestWait = time.Millisecond
	// A link is overloaded once it has had no pause for overloadSpan, and overloadQueue bodies are on it.
	// One large body is no overload, and nor is a burst.
	overloadSpan, overloadQueue = time.Second, 4
)

// queue is one direction of a link with a bandwidth. Bodies cross it one after the other.
type queue struct {
	mu sync.Mutex
	// The link has been busy since began, and will have sent all that is queued at free.
	began, free time.Time
	waiting     int
	// released closes when those that wait are let through early.
	released chan struct{}
}

// pass returns once a body has crossed at so many bytes a second.
func (q *queue) pass(bytes int, rate float64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	now := time.Now()
	if q.free.Before(now) {
		q.began, q.free = now, now
	}
	q.free = q.free.Add(time.Duration(float64(bytes) / rate * float64(time.Second)))
	wait := q.free.Sub(now)
	if wait < shortestWait || bytes == 0 {
		return
	}
	if q.released == nil {
		q.released = make(chan struct{})
	}
	released := q.released
	q.waiting++
	q.mu.Unlock()
	select {
	case <-time.After(wait):
	case <-released:
	}
	q.mu.Lock()
	q.waiting--
}

// backlog is how long a body would wait for its turn.
func (q *queue) backlog() time.Duration {
	q.mu.Lock()
	defer q.mu.Unlock()
	return max(0, time.Until(q.free))
}

func (q *queue) overloaded() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.waiting >= overloadQueue && time.Since(q.began) >= overloadSpan
}

func (q *queue) release() {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.released != nil {
		close(q.released)
	}
	q.released, q.free = nil, time.Time{}
}

// Release lets all bodies through that are queued now. A load that has ended need not wait for them.
func (l *Links) Release() {
	for _, peer := range l.all() {
		peer.release()
	}
}

func (p *Peer) release() {
	p.queues[up].release()
	p.queues[down].release()
}
