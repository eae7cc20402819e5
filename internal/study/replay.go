package study

import (
	"context"
	"fmt"

	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// replay simulates a trial again, with the faults that some of its live replications really had.
func (st *Study) replay(ctx context.Context, t *trial, faults map[int][]fault.Fault) error {
	if err := t.sim.RemoveMatrices(st.Out); err != nil {
		return err
	}
	t.sim = nil                  // it answers another question than the lab did
	for _, o := range t.models { // and so do they
		o.Run.Error, o.Run.Forecast = nil, nil
		o.Run.Notes = result.AppendNotes(o.Run.Notes, "The model leaves out the faults that the scenario does not have.")
	}
	pool := result.NewPool(result.Sim, t.prepared, st.head)
	for index := range t.replications {
		e := replication(t.scaled, index)
		if played, found := faults[index]; found {
			e.Faults = played
		}
		m, err := sim.Run(ctx, e, func(int64) {})
		if err != nil {
			return fmt.Errorf("simulating %s with the live run's faults: %w", t, err)
		}
		m.Notes = append(m.Notes, "the live run's faults were not only the scenario's, and the simulator replays them all at the same counts of requests")
		m.Unscale(e.Scale)
		pool.Add(m)
	}
	t.sim = pool.Outcome()
	return st.save(t, t.sim)
}
