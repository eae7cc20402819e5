package link

import (
	"sync"
	"sync/atomic"
	"time"
)

// mostOwed bounds the overshoot that later sleeps make up for. More than this is not the timer's
// coarseness but a busy machine, which the achieved delay should show.
const mostOwed = 2 * time.Millisecond

// delays emulates one link's latency. A sleep ends up to a millisecond late, so each is shortened by
// what the earlier ones overshot: that makes the mean right, for short links too.
type delays struct {
	count, asked, achieved atomic.Int64

	mu   sync.Mutex
	owed time.Duration
}

func (d *delays) sleep(asked time.Duration) {
	if asked <= 0 {
		return
	}
	d.mu.Lock()
	repaid := min(d.owed, asked)
	d.owed -= repaid
	d.mu.Unlock()

	start := time.Now()
	time.Sleep(asked - repaid)
	achieved := time.Since(start)

	d.mu.Lock()
	d.owed += min(achieved-(asked-repaid), mostOwed)
	d.mu.Unlock()
	d.asked.Add(int64(asked))
	d.achieved.Add(int64(achieved))
}
