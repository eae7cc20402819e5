package study

import (
	"context"
	"fmt"
	"sync"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// trial is one experiment and the engines' answers to it.
type trial struct {
	asked        *experiment.Experiment
	replications int

	once sync.Once
	// scaled is prepared as a live lab runs it.
	prepared, scaled *experiment.Experiment
	prepareErr       error

	live, sim *result.Outcome
	models    []*result.Outcome
	modelled  bool
	// refusals say why models do not apply, and modelErr why one that does has no answer.
	refusals []string
	modelErr error

	// Replications end in any order, but are pooled in their own, so that one seed gives one result.
	mu      sync.Mutex
	pool    *result.Pool
	waiting map[int]*result.Measurement
	pooled  int
}

func (t *trial) String() string { return title(t.asked) }

func title(e *experiment.Experiment) string {
	if len(e.Point) == 0 {
		return e.Policy
	}
	return fmt.Sprintf("%s at %s", e.Policy, e.Point)
}

// prepare works the experiment out once. Models alone need no warm-up.
func (t *trial) prepare(ctx context.Context, warmup bool) (*experiment.Experiment, error) {
	t.once.Do(func() {
		if warmup {
			t.prepared, t.prepareErr = Prepare(ctx, t.asked)
		} else {
			t.prepared, t.prepareErr = tune(ctx, t.asked)
		}
		if t.prepareErr == nil {
			t.scaled, t.prepareErr = t.prepared.Scaled()
		}
		if t.prepareErr != nil {
			t.prepareErr = fmt.Errorf("%s: %w", t, t.prepareErr)
		}
	})
	return t.prepared, t.prepareErr
}

// replication is the experiment under its index-th seed. The catalogue stays the same.
func replication(e *experiment.Experiment, index int) *experiment.Experiment {
	own := *e
	own.Seed += uint64(index)
	return &own
}

// addSimulation pools a replication, and returns how many are pooled.
func (t *trial) addSimulation(index int, m *result.Measurement, head int) int {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.pool == nil {
		t.pool, t.waiting = result.NewPool(result.Sim, t.prepared, head), map[int]*result.Measurement{}
	}
	for t.waiting[index] = m; t.waiting[t.pooled] != nil; t.pooled++ {
		t.pool.Add(t.waiting[t.pooled])
		delete(t.waiting, t.pooled)
	}
	return t.pooled
}

// outcomes lists the answers in the order of result.json.
func (t *trial) outcomes() []*result.Outcome {
	var all []*result.Outcome
	for _, o := range []*result.Outcome{t.live, t.sim} {
		if o != nil {
			all = append(all, o)
		}
	}
	return append(all, t.models...)
}
