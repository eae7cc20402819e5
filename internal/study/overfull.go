package study

import (
	"context"
	"fmt"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/engine/model"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// wellOver is the multiple of its capacity from which a cache's content earns a warning.
const wellOver = 1.1

// overfull warns of the cache that holds most over its capacity, as one that runs on timers can.
func overfull(e *experiment.Experiment, runs ...*result.Run) []string {
	worst, warning := wellOver, []string(nil)
	for _, run := range runs {
		for i, node := range e.Network.Nodes {
			if !cache.Needs(e.Policies[i:i+1]).Clock || node.Capacity.Amount == 0 {
				continue
			}
			held := run.Nodes[i].Held
			if node.Capacity.InBytes {
				held *= e.Workload.MeanSize()
			}
			if over := held / float64(node.Capacity.Amount); over > worst {
				worst, warning = over, []string{fmt.Sprintf(
					"under %s, %s holds %.0f objects on average, %.1f times its capacity (%s): the eviction ttl keeps an object "+
						"until its timer runs out, whatever the room. `ttl: fit` finds the timer that fills the cache at the scenario's rate",
					title(e), node.Name, run.Nodes[i].Held, over, run.Engine)}
			}
		}
	}
	return warning
}

// Overfull foresees that warning for a standing lab, which has no results yet. The experiment is tuned.
func Overfull(ctx context.Context, e *experiment.Experiment) ([]string, error) {
	if !cache.Needs(e.Policies).Clock {
		return nil, nil
	}
	engine := result.Model
	m, err := model.Solve(ctx, e, "ttl")
	if err != nil {
		engine = result.Sim
		brief := *e
		brief.Requests, brief.Faults = min(e.Requests, 1_000_000), nil
		if m, err = sim.Run(ctx, &brief, nil); err != nil {
			return nil, err
		}
	}
	pool := result.NewPool(engine, e, 0)
	pool.Add(m)
	return overfull(e, &pool.Outcome().Run), nil
}
