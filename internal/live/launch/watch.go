package launch

import (
	"context"
	"errors"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// Watch returns a context that ends, with a lab.CrashError as its cause, if a role ends that no
// fault killed.
func (r *Running) Watch(ctx context.Context) (watched context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	period := 250*time.Millisecond + time.Duration(len(r.Lab.Members))*5*time.Millisecond
	if r.Lab.Runtime == lab.Docker {
		period *= 4 // each look asks the engine about every container
	}
	go func() {
		for wait.For(ctx, period) == nil {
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

// blame returns the crash that is behind a run's error or its failed requests, and marks the
// measurement as partial. If there is none it returns err. A short run can end, and a role's end can
// cause another error, before the watch has looked.
func (r *Running) blame(ctx context.Context, measurement *result.Measurement, err error) error {
	if _, known := errors.AsType[*lab.CrashError](err); known || ctx.Err() != nil || err == nil && measurement.Failed == 0 {
		return err
	}
	crash := r.Crash(ctx)
	if crash == nil {
		return err
	}
	if measurement != nil {
		measurement.Partial = true
	}
	return crash
}
