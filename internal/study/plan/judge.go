package plan

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/engine/model"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// The methods that are no formula.
const (
	bySim    = string(result.Sim)
	byTimers = "timers"
)

// allUp stands in the place of a node that is down.
const allUp = -1

// A judge answers for one policy under any capacities, and remembers its answers. Its work is counted
// in simulated requests and not by a clock, so that one scenario gives one plan.
type judge struct {
	e         *experiment.Experiment
	method    string
	estimator *model.Estimator

	mu    sync.Mutex
	runs  map[question]*result.Run
	work  int64
	tried int
	// refusal is why some layout had no answer.
	refusal error
}

type question struct {
	capacities string
	down       int
}

func newJudge(e *experiment.Experiment, method string, estimator *model.Estimator) *judge {
	return &judge{e: e, method: method, estimator: estimator, runs: map[question]*result.Run{}}
}

// isNoisy reports whether the answers are drawn by chance, so that a small difference means nothing.
func (j *judge) isNoisy() bool { return j.method == bySim || j.method == byTimers }

// ask gives nil where there is no answer.
func (j *judge) ask(ctx context.Context, network *topology.Network, down int) *result.Run {
	q := question{capacitiesOf(network), down}
	j.mu.Lock()
	run, known := j.runs[q]
	j.mu.Unlock()
	if known || ctx.Err() != nil {
		return run
	}
	run, work, err := j.answer(ctx, withLayout(j.e, network, down))
	j.mu.Lock()
	defer j.mu.Unlock()
	if _, known := j.runs[q]; known { // asked twice at once
		return run
	}
	j.runs[q], j.work = run, j.work+int64(work)
	if down == allUp {
		j.tried++
	}
	if j.refusal == nil {
		j.refusal = err
	}
	return run
}

func capacitiesOf(network *topology.Network) string {
	var text []byte
	for _, node := range network.Nodes {
		text = fmt.Append(text, node.Capacity)
	}
	return string(text)
}

func (j *judge) answer(ctx context.Context, e *experiment.Experiment) (run *result.Run, work float64, err error) {
	if err := cache.Check(e.Network, e.Policies); err != nil {
		return nil, 0, err
	}
	if e.Tuning != (experiment.Tuning{}) {
		const tuningWork = 2e6
		if e, err = model.Tune(ctx, e); err != nil {
			return nil, 0, err
		}
		work = tuningWork
	}
	var m *result.Measurement
	const slowPolicy = 1.5 // those without a formula take longer than LRU
	engine, more := result.Model, slowPolicy*float64(e.Warmup+e.Requests)+float64(e.Workload.Objects())
	if j.method == bySim {
		engine = result.Sim
		m, err = sim.Run(ctx, withoutCourse(e), nil)
	} else {
		m, more, err = j.estimator.Estimate(ctx, e, e.Faults...)
	}
	if err != nil {
		return nil, work + more, err
	}
	if e.Faults != nil && e.Peak.Window == 0 { // so that the outage counts at the peak, and not at the hour that was simulated
		m.Timeline = nil
	}
	pool := result.NewPool(engine, e, 0)
	pool.Add(m)
	run = new(pool.Outcome().Run)
	run.Nodes, run.Edges, run.Timeline = nil, nil, nil // no goal reads them, and a search keeps thousands of runs
	return run, work + more, nil
}

// withoutCourse spares a simulation the bytes of each hour, where the whole run's shares give the peak.
func withoutCourse(e *experiment.Experiment) *experiment.Experiment {
	own := *e
	if e.Peak.Window == 0 && len(e.Workload.Spec().Changes) == 0 {
		own.Peak = workload.Peak{}
	}
	return &own
}

// withLayout copies an experiment onto other capacities, with one node dead from the start unless that is allUp.
func withLayout(e *experiment.Experiment, network *topology.Network, down int) *experiment.Experiment {
	own := *e
	own.Network = network
	if down != allUp {
		own.Faults = []fault.Fault{{Do: fault.Kill, Targets: []string{network.Nodes[down].Name}}}
	}
	return &own
}

// cachesAmong keeps the nodes that have a cache.
func cachesAmong(nodes []int, network *topology.Network) []int {
	return slices.DeleteFunc(slices.Clone(nodes), func(node int) bool { return network.Nodes[node].Capacity.Amount == 0 })
}

// mostWorkers bounds the memory that simulations take side by side.
const mostWorkers = 8

// each applies a function to every item, on all cores.
func each[In, Out any](items []In, do func(In) Out) []Out {
	results := make([]Out, len(items))
	var jobs errgroup.Group
	jobs.SetLimit(min(runtime.GOMAXPROCS(0), mostWorkers))
	for i, item := range items {
		jobs.Go(func() error { results[i] = do(item); return nil })
	}
	_ = jobs.Wait() // no job fails
	return results
}
