package controller

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// run is one experiment under way.
type run struct {
	*Conductor
	experiment *experiment.Experiment
	window     uint32
	generation uint64
	// starts is the time of its first request, on the workload's clock.
	starts   time.Duration
	clients  []string
	schedule *schedule
	progress func(done int64)
}

// Measure deploys an experiment, sends its load, acts out its faults and collects the counts. If the
// run is cut short it returns what was measured, marked as partial, with the error.
func (c *Conductor) Measure(ctx context.Context, e *experiment.Experiment, cold bool, progress func(done int64)) (*result.Measurement, error) {
	plan, err := planOf(e)
	if err != nil {
		return nil, err
	}
	window := 1 + rand.Uint32N(math.MaxUint32)
	deployed, err := deployEndpoint.call(ctx, c, deployRequest{Plan: plan, Cold: cold, Window: window})
	if err != nil {
		return nil, err
	}
	r := &run{Conductor: c, experiment: e, generation: deployed.Version, starts: deployed.Now, window: window, progress: progress}
	r.clients = lab.Names(c.options.Lab.Members, wire.RoleClient)
	if !e.OpenLoop {
		r.clients = r.clients[:min(len(r.clients), e.Concurrency)]
	}
	r.schedule = newSchedule(r, e, r.window, c.options.Lab)
	defer c.attend(ctx, r.window)()
	began := time.Now()
	var collected account.Collected
	if err = r.load(ctx); err == nil {
		collected, err = r.collect(ctx)
	}
	if err != nil {
		if ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		collected = r.salvage(ctx)
	}
	changed := slices.ContainsFunc(collected.Reports, func(report wire.Report) bool { return report.Generation != deployed.Version })
	if !changed {
		collected.Caches = plan.Caches
	}
	measurement := account.Measure(e, collected)
	if c.options.Lab.Supervised {
		measurement.Load.Unplanned = collected.Unplanned(began)
	}
	if !deployed.Emptied {
		measurement.Notes = append(measurement.Notes, "the caches kept whatever they held before this run, and the simulator's start empty: --cold empties them")
	}
	if c.process == nil && slices.ContainsFunc(e.Faults, takesBus) {
		measurement.Notes = append(measurement.Notes, "a controller in a container cannot isolate the bus, so that fault did nothing: use `cachenet run --runtime docker`")
	}
	if changed {
		measurement.Notes = append(measurement.Notes, "the policy was changed during this run, so its figures are of a mixture")
	}
	measurement.Partial = err != nil
	return measurement, err
}

func lockstep(e *experiment.Experiment) bool { return !e.OpenLoop && e.Concurrency == 1 }

func (r *run) load(ctx context.Context) error {
	e, needs := r.experiment, cache.Needs(r.experiment.Policies)
	job := wire.Job{
		Window: r.window, Generation: r.generation, Conductor: r.id, Workload: e.Workload.Spec(), Objects: e.Workload.Objects(),
		Seed: e.Seed, Warmup: e.Warmup, Requests: e.Requests,
		OpenLoop: e.OpenLoop, Lockstep: lockstep(e), Foresee: needs.Foresight,
		Start: r.starts, Rings: lockstep(e) && needs.Clock && needs.Pushes,
		Shards: len(r.clients), Holds: r.schedule.clientHolds(), Metered: e.IsMetered(),
	}
	for shard, client := range r.clients {
		job.Shard, job.Concurrency = shard, (e.Concurrency+len(r.clients)-1-shard)/len(r.clients)
		if _, err := r.members.start(ctx, client, job); err != nil {
			return fmt.Errorf("starting the load: %w", err)
		}
	}
	for warm := false; !warm; {
		progress, err := r.steer(ctx, wire.Steering{Await: never})
		if err != nil {
			return err
		}
		warm = progress.Holding || progress.Finished
	}
	if err := r.Count(ctx, r.window); err != nil {
		return err
	}
	return r.schedule.play(ctx)
}

// steer returns the progress of the load generator that is furthest behind.
func (r *run) steer(ctx context.Context, steering wire.Steering) (wire.Progress, error) {
	steering.Window = r.window
	each, err := callEach(ctx, r.members.steer, r.clients, steering)
	all := wire.Progress{Sent: math.MaxInt64, Holding: true, Finished: true}
	for _, progress := range each {
		if progress.Error != "" {
			err = errors.Join(err, errors.New("the load generator: "+progress.Error))
		}
		all.Sent = min(all.Sent, progress.Sent)
		all.Holding, all.Finished = all.Holding && progress.Holding, all.Finished && progress.Finished
	}
	if err == nil && r.progress != nil {
		r.progress(all.Sent)
	}
	return all, err
}

// callEach asks several members at once. It returns the replies that came, even if some did not.
func callEach[Reply, Request any](
	ctx context.Context, call func(context.Context, string, Request) (Reply, error), members []string, request Request,
) ([]Reply, error) {
	replies := make([]*Reply, len(members))
	var calls errgroup.Group
	for i, member := range members {
		calls.Go(func() error {
			reply, err := call(ctx, member, request)
			if err != nil {
				return fmt.Errorf("asking %q: %w", member, err)
			}
			replies[i] = &reply
			return nil
		})
	}
	err := calls.Wait()
	var came []Reply
	for _, reply := range replies {
		if reply != nil {
			came = append(came, *reply)
		}
	}
	return came, err
}

// reporters lists the servers and the load generators of this run, less some that are absent.
func (r *run) reporters(absent []string) []string {
	members := r.options.Lab.Members
	names := slices.Concat(r.clients, lab.Names(members, wire.RoleOrigin), lab.Names(members, wire.RoleNode))
	return slices.DeleteFunc(names, func(name string) bool { return slices.Contains(absent, name) })
}

func (r *run) collect(ctx context.Context) (collected account.Collected, err error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if cache.Needs(r.experiment.Policies).Clock { // one round to hear when the load ended, so that the next tells every timer
		if err := r.Count(ctx, r.window); err != nil {
			return collected, err
		}
	}
	absent, err := windowEndpoint.call(ctx, r.Conductor, r.window)
	if err != nil {
		return collected, err
	}
	reporters := r.reporters(absent)
	if _, err := callEach(ctx, r.members.drain, reporters, r.window); err != nil {
		return collected, err
	}
	if collected.Reports, err = callEach(ctx, r.members.report, reporters, r.window); err != nil {
		return collected, err
	}
	known, err := faultsEndpoint.call(ctx, r.Conductor, true)
	if err != nil {
		return collected, err
	}
	collected.Scheduled, collected.ByHand = r.schedule.sort(known)
	return collected, r.Count(ctx, 0)
}
