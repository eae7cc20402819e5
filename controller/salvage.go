package controller

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// salvageTime bounds each step of saving what a run has measured when it is cut short.
const salvageTime = 10 * time.Second

// salvage stops the load, and takes the reports of whoever still answers. It asks only once:
// a member that is gone has no listener, and that shows at once.
func (r *run) salvage(ctx context.Context) (collected account.Collected) {
	ctx = context.WithoutCancel(ctx)
	stopping, stopped := context.WithCancel(ctx)
	if r.experiment.Network.HasBandwidths() {
		go r.emptyQueues(stopping)
	}
	tryEach(ctx, r.clients, func(ctx context.Context, client string) {
		stop := wire.Steering{Window: r.window, Stop: true, Await: never}
		for {
			if progress, err := r.membersOnce.steer(ctx, client, stop); err != nil || progress.Finished {
				return
			}
		}
	})
	stopped()

	var known []account.Fault
	tryEach(ctx, []string{fault.Controller}, func(ctx context.Context, _ string) {
		known, _ = faultsEndpoint.callOnce(ctx, r.Conductor, true) // the schedule has a record too
	})
	collected.Scheduled, collected.ByHand = r.schedule.sort(known)

	var mu sync.Mutex
	active := faultLog(known).active()
	reachable := slices.DeleteFunc(r.reporters(nil), func(member string) bool { return fault.Down(active, member) })
	tryEach(ctx, reachable, func(ctx context.Context, member string) {
		if report, err := r.membersOnce.report(ctx, member, r.window); err == nil {
			mu.Lock()
			defer mu.Unlock()
			collected.Reports = append(collected.Reports, report)
		}
	})
	return collected
}

// emptyQueues spares a load that was stopped the wait for an overloaded link, which can take minutes.
// It keeps at it until ctx ends, since what leaves one queue may join the next.
func (r *run) emptyQueues(ctx context.Context) {
	tryEach(ctx, r.reporters(nil), func(ctx context.Context, member string) {
		for wait.For(ctx, 100*time.Millisecond) == nil {
			_, _ = r.membersOnce.drain(ctx, member, r.window) // a member that is gone has no queue
		}
	})
}

func tryEach(ctx context.Context, members []string, try func(ctx context.Context, member string)) {
	ctx, cancel := context.WithTimeout(ctx, salvageTime)
	defer cancel()
	var tries sync.WaitGroup
	for _, member := range members {
		tries.Go(func() { try(ctx, member) })
	}
	tries.Wait()
}
