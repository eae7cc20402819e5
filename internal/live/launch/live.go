package launch

import (
	"context"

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
	if err := t.host(e); err != nil {
		return nil, err
	}
	if t.running == nil {
		var err error
		if t.running, err = Start(ctx, t.Lab); err != nil {
			return nil, err
		}
	}
	watched, stop := t.running.Watch(ctx)
	defer stop()
	measurement, err := t.running.Measure(watched, e, true, progress)
	return measurement, t.running.blame(ctx, measurement, err)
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
