package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// After the first, each round of `requests: auto` measures autoGrowth times as much as the one before,
// in replications of about autoLength requests. Replications, unlike one long run, also average out
// what a policy never forgets.
const (
	autoGrowth          = 4
	autoLength          = 1_000_000
	autoMinReplications = 8
	autoMaxReplications = 1000
)

// mayLengthen reports whether a trial's simulation may yet be replaced by a longer one. Beside a live
// lab it stays as it is, so that both get the same requests.
func (st *Study) mayLengthen(t *trial) bool {
	return t.asked.MaxRequests > 0 && st.Sim && st.Live == nil
}

// lengthen simulates each point again, for longer, until its verdicts are decided or its budget ends.
// If a round is cut short, the one before stands.
func (st *Study) lengthen(ctx context.Context) error {
	for open := st.points(); ; {
		var rivals, longer []*trial
		open = slices.DeleteFunc(open, func(point []*trial) bool { return !st.mayLengthen(point[0]) || st.isDecided(point) })
		open = slices.DeleteFunc(open, func(point []*trial) bool {
			next := nextRound(point)
			if next == nil {
				st.notes = result.AppendNotes(st.notes, fmt.Sprintf("requests: auto ended at its budget, max_requests: %s, with a verdict undecided.",
					plain.Count(point[0].asked.MaxRequests)))
				return true
			}
			rivals, longer = append(rivals, point...), append(longer, next...)
			return false
		})
		if len(open) == 0 {
			return nil
		}
		err := st.work(ctx, "simulating for longer", longer, nil)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		for i, t := range rivals {
			t.sim = longer[i].sim
		}
	}
}

// isDecided reports whether the simulator has decided every verdict on the whole network at a point.
func (st *Study) isDecided(point []*trial) bool {
	var outcomes []*result.Outcome
	for _, t := range point {
		outcomes = append(outcomes, &result.Outcome{Run: t.sim.Run, Matrix: t.sim.Matrix})
	}
	return !slices.ContainsFunc(pairsOf(outcomes), func(both pair) bool { return !st.judge(both).Decided })
}

// nextRound gives a point's trials at their next length, or nil where the budget allows no more. They
// share a warm-up, so that they measure the same requests.
func nextRound(point []*trial) (next []*trial) {
	asked, last := point[0].asked, point[0].sim.Run
	var warmup int64
	for _, t := range point {
		warmup = max(warmup, t.sim.Run.Warmup)
	}
	total := min(asked.MaxRequests, max(autoGrowth*last.Requests, autoMinReplications*autoLength))
	replications := min(autoMaxReplications, max(total/max(autoLength, warmup), autoMinReplications, int64(last.Replications)))
	length := total / replications
	if !asked.IsSteady() { // a longer run would dilute what happens in it
		length, replications = asked.Requests, min(autoMaxReplications, total/asked.Requests)
	} else if asked.Warmup == experiment.AutoWarmup { // what is left of the start must shrink with the noise
		warmup = max(warmup, length)
	}
	if length*replications <= last.Requests {
		return nil
	}
	for _, t := range point {
		e := *t.asked
		e.Warmup, e.Requests = warmup, length
		next = append(next, &trial{asked: &e, replications: int(replications)})
	}
	return next
}

// saveLengthened saves the simulations that were held back, since a longer one might have come.
func (st *Study) saveLengthened() (err error) {
	for _, t := range st.trials {
		if st.mayLengthen(t) && t.sim != nil {
			err = errors.Join(err, st.save(t, t.sim))
		}
	}
	return err
}
