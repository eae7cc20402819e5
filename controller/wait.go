package controller

import (
	"context"
	"time"

	"github.com/cachenet/cachenet/internal/sys/wait"
)

// turn lets one goroutine at a time do something slow. A wait for it, unlike one for a sync.Mutex,
// lets the clock of testing/synctest move on.
type turn chan struct{}

func newTurn() turn { return make(turn, 1) }

func (t turn) take()  { t <- struct{}{} }
func (t turn) leave() { <-t }

// signal wakes the loop that listens on a channel of capacity 1, now or when it next listens.
func signal(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}

// within returns a context that ends with either of two.
func within(ctx, other context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(other, cancel)
	return ctx, func() {
		stop()
		cancel()
	}
}

// every calls step once in each period until ctx ends.
func every(ctx context.Context, period time.Duration, step func()) {
	for wait.For(ctx, period) == nil {
		step()
	}
}
