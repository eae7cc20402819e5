package curve

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	engine "github.com/cachenet/cachenet/internal/engine/curve"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/input/textio"
	"github.com/cachenet/cachenet/internal/input/trace"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// topologyKey matches the key that every scenario has, in YAML, TOML or JSON.
var topologyKey = regexp.MustCompile(`(?im)^\[?topology\s*[:=\]]|"topology"\s*:\s*\{`)

// NamesScenario reports whether a file has an extension that no trace has.
func NamesScenario(path string) bool {
	return slices.Contains([]string{".yaml", ".yml", ".toml"}, strings.ToLower(filepath.Ext(textio.Unpacked(path))))
}

// HoldsScenario tells a scenario from a trace by its start. It reads from no pipe.
func HoldsScenario(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := textio.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(textio.NewReader(file), 16<<10)) // the trace's reader reports an error
	return topologyKey.Match(start)
}

// OfScenario sends all of a scenario's requests to one cache. Without Evictions it takes those of its policies.
func OfScenario(ctx context.Context, s *scenario.Scenario, registry *cache.Registry, o Options) (*Job, error) {
	e := s.Experiments[0]
	if slices.ContainsFunc(s.Experiments, func(other *experiment.Experiment) bool {
		return other.Workload != e.Workload || other.Seed != e.Seed || other.Warmup != e.Warmup || other.Requests != e.Requests
	}) {
		return nil, errors.New("the sweep changes the workload, and curves are of one: pick a value with --set, or drop the sweep with --set sweep=")
	}
	if e.Expires() {
		return nil, errors.New("workload.max_age: a curve is of objects that never go stale: " +
			"leave it out with --set max_age=, or sweep the capacity with `cachenet sim`")
	}
	w := e.Workload
	if err := w.CheckStream(); err != nil {
		return nil, fmt.Errorf("workload: %w", err)
	}
	j := &Job{
		Question: engine.Question{Workload: w, Seed: e.Seed, Requests: e.Requests, Evictions: o.Evictions},
		name:     s.Name, objects: int64(w.Objects()), bytes: float64(w.Objects()) * w.MeanSize(), notes: s.Notes, warnings: s.Warnings,
	}
	if j.Evictions == nil {
		j.Evictions = evictionsIn(s, registry)
	}
	if j.Evictions == nil {
		return nil, errors.New("the scenario has no eviction that a capacity bounds: give --eviction")
	}
	j.Evictions = o.admitting(j.Evictions)
	if slices.ContainsFunc(s.Experiments, isMoreThanACache) {
		stored := "every object"
		if slices.ContainsFunc(j.Evictions, func(e engine.Eviction) bool { return e.Policy.MaxObjectSize > 0 }) {
			stored += " that is not too large"
		}
		j.notes = append(j.notes, "one cache gets every request and stores "+stored+": the scenario's network, placements, q, k and faults play no part")
	}
	objects, inBytes := reach(e)
	j.choose(o.Sizes, objects, inBytes)
	if err := j.settle(ctx, e); err != nil {
		return nil, err
	}
	if o.Sample > 0 {
		return j, explain(j.sample(ctx, o.Sample))
	}
	return j, nil
}

func evictionsIn(s *scenario.Scenario, registry *cache.Registry) (evictions []engine.Eviction) {
	for _, e := range s.Experiments {
		for _, policy := range e.Policies {
			if eviction, hasCurve := evictionOf(policy, registry); hasCurve {
				evictions = withNew(evictions, eviction)
			}
		}
	}
	return evictions
}

func isMoreThanACache(e *experiment.Experiment) bool {
	p := e.Policies[0]
	return len(e.Policies) > 1 || len(e.Faults) > 0 || p.Placement != cache.Placements()[0] || p.Q < 1 || p.K > 1 || p.Coalesce
}

// reach is how many objects the default sizes go up to: those that the run asks for, or well past the
// scenario's own caches. It also gives the unit of those.
func reach(e *experiment.Experiment) (objects float64, inBytes bool) {
	const past = 4
	objects = e.Workload.Distinct(float64(max(0, e.Warmup) + e.Requests))
	for _, node := range e.Network.Nodes {
		room := float64(node.Capacity.Amount)
		if node.Capacity.InBytes {
			room, inBytes = room/e.Workload.MeanSize(), true
		}
		objects = max(objects, past*room)
	}
	return min(objects, float64(e.Workload.Objects())), inBytes
}

// settle finds one warm-up for all the caches: the longest that the simulator gives one of the largest size.
func (j *Job) settle(ctx context.Context, e *experiment.Experiment) error {
	largest := engine.Network(topology.Capacity{Amount: slices.Max(j.Capacities), InBytes: j.InBytes})
	largest.Routes = slices.Repeat(largest.Routes, len(e.Network.Routes))
	for _, eviction := range j.Evictions {
		warmup, err := sim.Settle(ctx, &experiment.Experiment{
			Seed: e.Seed, Network: largest, Policies: []cache.Policy{eviction.Policy}, Workload: e.Workload, Warmup: e.Warmup, Requests: e.Requests,
		})
		if err != nil {
			return err
		}
		j.Warmup = max(j.Warmup, warmup)
	}
	return nil
}

// sample replaces the requests by a recording of a part of them.
func (j *Job) sample(ctx context.Context, rate float64) error {
	stream, err := j.Workload.Stream(workload.StreamOptions{Seed: j.Seed, Warmup: j.Warmup, Length: j.Warmup + j.Requests})
	if err != nil {
		return err
	}
	defer stream.Close()
	whole := j.Workload.Spec().Trace
	spec := workload.TraceSpec{Paths: []string{j.name}, OwnSizes: whole != nil && whole.OwnSizes}
	j.Sampler = engine.NewSampler(rate, j.Seed, j.Warmup)
	recorded, err := trace.RecordSubset(ctx, stream, spec.OwnSizes, j.Sampler.Keep)
	if err != nil {
		return err
	}
	return j.replays(recorded, spec)
}
