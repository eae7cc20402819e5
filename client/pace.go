package client

import (
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// pace is where a job and its conductor meet: how far the job is, and how far it may go.
type pace struct {
	// sent and awaited are apart from the lock, because each request touches them.
	sent, awaited atomic.Int64
	stopped       chan struct{}
	stop          func()

	mu sync.Mutex
	// changed is closed, and replaced, at each change of what follows.
	changed  chan struct{}
	released int64
	// hold is the count of measured requests at which the job last waited, or -1.
	hold     int64
	finished bool
	err      error
}

func newPace() *pace {
	p := &pace{stopped: make(chan struct{}), changed: make(chan struct{}), hold: -1}
	p.stop = sync.OnceFunc(func() { close(p.stopped) })
	p.awaited.Store(math.MaxInt64)
	return p
}

func (p *pace) change(apply func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	apply()
	close(p.changed)
	p.changed = make(chan struct{})
}

// advance records that so many requests of the stream are dealt with.
func (p *pace) advance(sent int64) {
	p.sent.Store(sent)
	if sent >= p.awaited.Load() {
		p.change(func() { p.awaited.Store(math.MaxInt64) })
	}
}

func (p *pace) release(below int64) { p.change(func() { p.released = max(p.released, below) }) }

func (p *pace) finish(err error) { p.change(func() { p.finished, p.err = true, err }) }

func (p *pace) isStopped() bool {
	select {
	case <-p.stopped:
		return true
	default:
		return false
	}
}

// holdAt waits until the hold at a count of measured requests is lifted, or the job is stopped.
func (p *pace) holdAt(count int64) {
	p.change(func() { p.hold = count })
	for {
		progress, changed := p.snapshot()
		if !progress.Holding {
			return
		}
		select {
		case <-changed:
		case <-p.stopped:
			return
		}
	}
}

// await returns the progress once the job has sent so many requests, holds or ends, or at the latest
// after patience.
func (p *pace) await(sent int64, patience time.Duration) wire.Progress {
	timeout := time.After(patience)
	for {
		p.awaited.Store(sent)
		progress, changed := p.snapshot()
		if progress.Sent >= sent || progress.Holding && !p.isStopped() || progress.Finished {
			return progress
		}
		select {
		case <-changed:
		case <-timeout:
			return p.progress()
		}
	}
}

func (p *pace) progress() wire.Progress {
	progress, _ := p.snapshot()
	return progress
}

func (p *pace) snapshot() (wire.Progress, <-chan struct{}) {
	p.mu.Lock()
	defer p.mu.Unlock()
	progress := wire.Progress{Sent: p.sent.Load(), Holding: p.hold >= p.released && !p.finished, Finished: p.finished}
	if p.err != nil {
		progress.Error = p.err.Error()
	}
	return progress, p.changed
}
