package controller

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// stage is the lab as a schedule sees it.
type stage interface {
	// steer releases the load, and returns how far it is: at the count awaited, or after a moment.
	steer(ctx context.Context, steering wire.Steering) (wire.Progress, error)
	// prepare gets a member's restart ready.
	prepare(ctx context.Context, member string)
	// act starts or ends a fault, and returns once that is in force. Each fault calls it from its own goroutine.
	act(ctx context.Context, played *account.Fault, start bool) error
}

func (r *run) prepare(ctx context.Context, member string) {
	if r.options.Runtime != nil {
		_ = r.options.Runtime.Act(ctx, member, lab.Prepare) // or else the restart takes longer, and the result says so
	}
}

func (r *run) act(ctx context.Context, played *account.Fault, start bool) error {
	do := r.end
	if start {
		do = r.start
	}
	if err := do(ctx, played); err != nil {
		return fmt.Errorf("the fault %s on %q: %w", played.Do, played.Targets, err)
	}
	return nil
}

// start has the controller strike all targets but itself.
func (r *run) start(ctx context.Context, played *account.Fault) (err error) {
	if !slices.Equal(played.Targets, []string{fault.Controller}) {
		_, err = injectEndpoint.call(ctx, r.Conductor, injectRequest{
			Key: played.Key, Fault: played.Fault, Window: played.Window, Due: played.Due, Hurried: played.StartRequest == nil,
		})
	}
	if err == nil && onController(played.Fault) {
		err = r.strikeController(ctx, played.Fault, true)
	}
	return err
}

func (r *run) end(ctx context.Context, played *account.Fault) error {
	if onController(played.Fault) {
		err := r.spareController(ctx, played.Fault)
		played.End = time.Now()
		if err != nil || len(played.Targets) == 1 {
			return err
		}
	}
	record, err := healEndpoint.call(ctx, r.Conductor, healRequest{Key: played.Key, Hurried: played.EndRequest == nil})
	played.End = time.Now()
	if record.Key == played.Key {
		played.Adopt(record)
	}
	return err
}
