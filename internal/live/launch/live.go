package launch

import (
	"context"
	"errors"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Temporary is the live engine of a study that has a lab to itself. The lab starts with the first
// experiment, so that a failed start is saved like any other failure.
type Temporary struct {
	Lab *lab.Lab

	running *Running
}

// Run implements study.Live.
func (t *Temporary) Run(ctx context.Context, e *experiment.Experiment, progress func(done int64)) (*result.Measurement, error) {
	if t.running == nil {
		var err error
		if t.running, err = Start(ctx, t.Lab); err != nil {
			return nil, err
		}
	}
	watched, stop := t.running.Watch(ctx)
	defer stop()
	measurement, err := t.running.Measure(watched, e, true, progress)
	if ctx.Err() != nil {
		return measurement, err
	}
	// A short run can end, and a role's end can cause another error, before the watch has looked.
	if _, known := errors.AsType[*lab.CrashError](err); !known && (err != nil || measurement.Failed > 0) {
		if crash := t.running.Crash(ctx); crash != nil {
			if measurement != nil {
				measurement.Partial = true
			}
			return measurement, crash
		}
	}
	return measurement, err
}

// Close removes the lab. It may be repeated.
func (t *Temporary) Close() error {
	running := t.running
	t.running = nil
	if running == nil {
		return nil
	}
	return running.Stop(context.Background())
}
