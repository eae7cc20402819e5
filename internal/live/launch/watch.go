package launch

import (
	"context"
	"errors"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
)

// Watch returns a context that ends, with a lab.CrashError as its cause, if a role ends that no
// fault killed.
func (r *Running) Watch(ctx context.Context) (watched context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	period := 250*time.Millisecond + time.Duration(len(r.Lab.Members))*5*time.Millisecond
	if r.Lab.Runtime == lab.Docker {
		period *= 4 // each look costs two runs of the docker command
	}
	go func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(period):
			}
			if crash := r.Crash(ctx); crash != nil {
				cancel(crash)
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

// Crash returns a lab.CrashError, or nil. A runtime that is too busy to answer is no crash.
func (r *Running) Crash(ctx context.Context) error {
	for _, runtime := range []lab.Runtime{r.members, r.controller} {
		if crash, crashed := errors.AsType[*lab.CrashError](r.Lab.Crash(ctx, runtime)); crashed {
			return crash
		}
	}
	return nil
}
