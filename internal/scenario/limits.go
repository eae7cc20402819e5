package scenario

import (
	"fmt"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Limits on any scenario.
const (
	maxObjects      = workload.MaxObjects
	maxObjectBytes  = workload.MaxSize
	maxRequests     = 1_000_000_000_000
	maxCapacity     = topology.MaxCapacityObjects
	maxCacheBytes   = topology.MaxCapacityBytes
	maxConcurrency  = 1_000_000
	maxRate         = 1e9
	maxScale        = 1e12
	maxPrice        = 1e15
	maxAlpha        = 20
	maxStages       = 64
	maxTime         = 10_000 * time.Hour
	maxReplications = 1000
	maxExperiments  = 5000
	// maxWork bounds the nodes of all experiments together, and the values of all points' documents.
	maxWork = 5_000_000
)

// Limits of the simulator and of a live lab.
const (
	maxSimCells        = 250_000_000
	maxLiveNodes       = 512
	maxLivePaths       = 20_000
	maxLiveHops        = 63
	maxLiveObjects     = 10_000_000
	maxLiveObjectBytes = 64 << 20
	maxLiveConcurrency = 1024
)

// CheckSim refuses a scenario that is too large to simulate.
func (s *Scenario) CheckSim() error {
	for _, e := range s.Experiments {
		if columns := e.Network.Layers + 1; e.Workload.Objects()*columns > maxSimCells {
			return fmt.Errorf("%s: workload.objects: %d objects × %d layers pass the simulator's limit of %d matrix cells: "+
				"give fewer, or use `cachenet model`", s.file, e.Workload.Objects(), columns, maxSimCells)
		}
		if err := e.Workload.CheckStream(); err != nil {
			return fmt.Errorf("%s: workload: %w", s.file, err)
		}
	}
	return nil
}

// Scaled lists the experiments as a live lab runs them.
func (s *Scenario) Scaled() ([]*experiment.Experiment, error) {
	var all []*experiment.Experiment
	for _, e := range s.Experiments {
		scaled, err := e.Scaled()
		if err != nil {
			return nil, fmt.Errorf("%s: workload.scale: %w", s.file, err)
		}
		all = append(all, scaled)
	}
	return all, nil
}

// CheckLive refuses a scenario that is too large for a live lab.
func (s *Scenario) CheckLive() error {
	scaled, err := s.Scaled()
	if err != nil {
		return err
	}
	for _, e := range scaled {
		switch trace := e.Workload.Spec().Trace; {
		case trace == nil:
		case trace.ReadsStandardInput():
			return fmt.Errorf("%s: workload.trace: a live lab's load generator cannot read standard input: save it to a file, or use `cachenet sim`", s.file)
		case trace.OwnSizes:
			return fmt.Errorf("%s: workload.trace.size_rule: in a live lab an object has one size, so that its body can be checked: "+
				"give largest, or use `cachenet sim`", s.file)
		}
		if size := largestObject(e); size > maxLiveObjectBytes {
			return fmt.Errorf("%s: workload.size: an object of %s is past a live lab's limit of %s: divide the sizes with workload.scale, "+
				"or use `cachenet sim` or `cachenet model`", s.file, units.FormatBytes(float64(size)), units.FormatBytes(maxLiveObjectBytes))
		}
		if problem := pastServerLimits(e); problem != "" {
			return fmt.Errorf("%s: policy %s: %s", s.file, e.Policy, problem)
		}
		if problem := pastLiveLimits(e); problem != "" {
			return fmt.Errorf("%s: %s: give less, or use `cachenet sim` or `cachenet model`", s.file, problem)
		}
		if err := e.Workload.CheckStream(); err != nil {
			return fmt.Errorf("%s: workload: %w", s.file, err)
		}
	}
	return nil
}

func pastLiveLimits(e *experiment.Experiment) string {
	_, hops := topology.NewAtlas(e.Network).Extent()
	const past = "%s: %v is past a live lab's limit of %v"
	switch {
	case len(e.Network.Nodes) > maxLiveNodes:
		return fmt.Sprintf(past, "topology", words.Counted(len(e.Network.Nodes), "node"), maxLiveNodes)
	case e.Network.CountPaths() > maxLivePaths:
		return fmt.Sprintf(past, "topology", words.Counted(e.Network.CountPaths(), "path")+" through its shards, or to its caches,", maxLivePaths)
	case hops > maxLiveHops:
		return fmt.Sprintf(past, "topology", "a route of "+words.Counted(hops, "hop"), maxLiveHops)
	case e.Workload.Objects() > maxLiveObjects:
		return fmt.Sprintf(past, "workload.objects", e.Workload.Objects(), maxLiveObjects)
	case e.Concurrency > maxLiveConcurrency:
		return fmt.Sprintf(past, "workload.concurrency", e.Concurrency, maxLiveConcurrency)
	}
	return ""
}

func largestObject(e *experiment.Experiment) (largest int64) {
	if spec := e.Workload.Spec(); spec.Trace == nil && spec.Sizes.Kind == "" {
		return e.Workload.Size(0)
	}
	for object := range uint32(e.Workload.Objects()) {
		largest = max(largest, e.Workload.Size(object))
	}
	return largest
}
