package study

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// compute answers every experiment on the simulator, if asked, and on the models.
func (st *Study) compute(ctx context.Context) error {
	if !st.Sim {
		return st.work(ctx, "solving", nil, st.trials)
	}
	err := st.work(ctx, "simulating", st.trials, st.trials)
	for _, t := range st.trials {
		if t.sim == nil && t.pooled > 0 {
			err = errors.Join(err, st.endSimulation(t, true))
		}
	}
	if err == nil && st.complete() {
		err = st.lengthen(ctx)
	}
	return errors.Join(err, st.saveLengthened())
}

// work runs the simulations, and then the models, which are short and so fill the last gaps.
func (st *Study) work(ctx context.Context, title string, simulated, solved []*trial) error {
	replications, runs := 0, len(solved)
	for _, t := range simulated {
		replications, runs = max(replications, t.replications), runs+t.replications
	}
	bar := newProgress(st.Progress, title, runs)
	defer bar.close()
	jobs, ctx := errgroup.WithContext(ctx)
	jobs.SetLimit(st.workers())
	start := func(t *trial, job func(e *experiment.Experiment, step *step) error) {
		if ctx.Err() != nil {
			return
		}
		jobs.Go(func() error {
			e, err := t.prepare(ctx, st.Sim || st.Live != nil)
			if err != nil {
				return err
			}
			step := bar.step(e.Warmup + e.Requests)
			defer step.finish()
			return job(e, step)
		})
	}
	for index := range replications {
		for _, t := range simulated {
			if index < t.replications {
				start(t, func(e *experiment.Experiment, step *step) error { return st.simulate(ctx, t, e, index, step) })
			}
		}
	}
	for _, t := range solved {
		start(t, func(e *experiment.Experiment, _ *step) error { return st.solve(ctx, t, e) })
	}
	return jobs.Wait()
}

func (st *Study) simulate(ctx context.Context, t *trial, e *experiment.Experiment, index int, step *step) error {
	if st.Live != nil {
		e = t.scaled // so that a lab in lockstep equals it
	}
	m, err := sim.Run(ctx, replication(e, index), step.reach)
	if m != nil && st.Live != nil {
		m.Unscale(e.Scale)
	}
	if err != nil {
		if m != nil && m.Requests > 0 {
			m.Partial = true
			t.addSimulation(index, m, st.head)
		}
		return fmt.Errorf("simulating %s: %w", t, err)
	}
	if t.addSimulation(index, m, st.head) < t.replications {
		return nil
	}
	return st.endSimulation(t, false)
}

func (st *Study) endSimulation(t *trial, partial bool) error {
	t.sim = t.pool.Outcome()
	t.sim.Run.Partial = t.sim.Run.Partial || partial
	if st.mayLengthen(t) {
		return nil
	}
	return st.save(t, t.sim)
}

// measure runs the experiments in the lab, one after the other.
func (st *Study) measure(ctx context.Context) error {
	replications := st.scenario.Replications
	bar := newProgress(st.Progress, "live", len(st.trials)*replications)
	defer bar.close()
	if !st.Verbose {
		bar.log("live: " + plain.Counted(len(st.trials)*replications, "run") + st.liveLength())
	}
	for _, t := range st.trials {
		if err := ctx.Err(); err != nil {
			return err
		}
		e, pool := t.scaled, result.NewPool(result.Live, t.prepared, st.head)
		var err error
		replays := map[int][]fault.Fault{}
		for index := 0; index < replications && err == nil; index++ {
			bar.rename("live: " + t.String())
			if st.Verbose {
				bar.log("live: " + t.String())
			}
			step := bar.step(e.Warmup + e.Requests)
			var m *result.Measurement
			m, err = st.Live.Run(ctx, replication(e, index), step.reach)
			if m != nil && m.Requests > 0 {
				m.Partial = m.Partial || err != nil
				if m.Replay != nil {
					replays[index] = m.Replay
				}
				m.Unscale(e.Scale)
				pool.Add(m)
			}
			step.finish()
		}
		if err != nil {
			err = fmt.Errorf("running %s live: %w", t, err)
		}
		t.live = pool.Outcome()
		if t.live != nil {
			t.live.Run.Partial = t.live.Run.Partial || err != nil
			// What equals a simulation with no chance in it has none either.
			t.live.Run.Certain = t.sim != nil && t.sim.Run.Certain && result.Agree(t.live, t.sim).Identical
			err = errors.Join(err, st.save(t, t.live))
		}
		if err == nil && st.Sim && len(replays) > 0 {
			err = st.replay(ctx, t, replays)
		} else if err == nil && st.Sim && whole(t.live) {
			err = st.resemble(ctx, t)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// liveLength warns of open loops that take long, as a whole day of a profile does.
func (st *Study) liveLength() string {
	var total time.Duration
	for _, t := range st.trials {
		if e := t.scaled; e.OpenLoop {
			total += time.Duration(t.replications) * (e.Workload.Lasts(e.Requests) + time.Duration(float64(e.Warmup)/e.Workload.Rate())*time.Second)
		}
	}
	if total < 2*time.Minute {
		return ""
	}
	return fmt.Sprintf(", for about %.0f minutes: fewer workload.requests or a higher workload.time_scale take less", total.Minutes())
}
