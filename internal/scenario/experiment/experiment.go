// Package experiment defines the question that each of the three engines answers.
package experiment

import (
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// AutoWarmup as a warm-up length leaves it to the simulator to find one.
const AutoWarmup = -1

// Experiment is one policy at one point of a sweep, checked and fully resolved.
// Engines treat it as read-only: experiments share their networks and workloads.
type Experiment struct {
	// Policy is the name that the user gave it.
	Policy  string
	Point   Point
	Seed    uint64
	Network *topology.Network
	// Policies has one entry for each node of Network.
	Policies []cache.Policy
	// Tuning lists what a model has to work out before Policies can run.
	Tuning   Tuning
	Workload *workload.Workload
	Warmup   int64
	Requests int64
	// MaxRequests is above 0 where a study may simulate more than Requests, up to so many, to decide its verdicts.
	MaxRequests int64
	// Concurrency is the number of requests in flight in a closed loop; 1 is lockstep.
	Concurrency int
	// OpenLoop sends each request at its time on the workload's clock, whatever is in flight.
	OpenLoop bool
	Faults   []fault.Fault
	// Overlap has the simulator let requests overlap on the links, as it does anyway where a node
	// coalesces. A scenario sets it for every policy if one coalesces, so that they compare fairly.
	Overlap bool
	// NoOccupancy spares the simulator and the models the matrix of how long each object stays.
	NoOccupancy bool
	// Peak is zero unless the scenario speaks in an operator's units, and so gets its answers in them.
	Peak workload.Peak
	// Costs is nil where the scenario gives no prices.
	Costs *Costs
	Scale Scale
}

// Tuning marks the settings that the scenario leaves to a model.
type Tuning struct {
	// FitTimers asks for one timer for each ttl cache that has none, to fill it on average.
	FitTimers bool
	// OptimalTimers asks for the timers of the push paper's program (1).
	OptimalTimers bool
	// OptimalPartition asks for the answer to Ramadan et al.'s problem (10).
	OptimalPartition bool
}

// IsSteady reports whether nothing is set to happen during a run: no fault, and no change of popularity.
func (e *Experiment) IsSteady() bool {
	return len(e.Faults) == 0 && len(e.Workload.Spec().Changes) == 0
}

// Expires reports whether copies go stale.
func (e *Experiment) Expires() bool { return e.Workload.Spec().MaxAge.IsSet() }

// Purges reports whether one of the faults is a purge.
func (e *Experiment) Purges() bool {
	return slices.ContainsFunc(e.Faults, func(f fault.Fault) bool { return f.Do == fault.Purge })
}

// maxEdgeCells bounds the memory that the edges' own matrices take in one run.
const maxEdgeCells = 4 << 20

// KeepsEdgeMatrices reports whether engines return a matrix for each edge besides the sum.
func (e *Experiment) KeepsEdgeMatrices() bool {
	edges := len(e.Network.Routes)
	return edges > 1 && edges*e.Workload.Objects()*(e.Network.Layers+1) <= maxEdgeCells
}

// MostHeld estimates how many objects each node comes to hold: its capacity, unless the catalogue or
// the run ends first.
func (e *Experiment) MostHeld() []float64 {
	requests, distinct := math.Inf(1), float64(e.Workload.Objects())
	if e.Warmup != AutoWarmup {
		requests = float64(e.Warmup + e.Requests)
		distinct = e.Workload.Distinct(requests)
	}
	held := make([]float64, len(e.Network.Nodes))
	for route, path := range e.Network.Routes {
		for _, hop := range path.Hops {
			if share := e.Workload.Share(route); share > 0 {
				held[hop.Node] += requests * share
			}
		}
	}
	if !e.Network.IsPlain() { // any node may get any edge's requests
		held = slices.Repeat([]float64{requests}, len(held))
	}
	for i, node := range e.Network.Nodes {
		room := float64(node.Capacity.Amount)
		if node.Capacity.InBytes {
			room /= max(1, e.Workload.MeanSize())
		}
		held[i] = min(held[i], room, distinct)
	}
	return held
}

// IsCustom reports whether some node runs a policy that the program adds to cachenet's.
func (e *Experiment) IsCustom() bool {
	return slices.ContainsFunc(e.Policies, func(p cache.Policy) bool { return p.IsCustom() })
}

// Methods lists the analytic models that a scenario can ask for.
func Methods() []string {
	return []string{"big", "che", "che-small", "exact", "fluid", "fluid-unscaled", "lru-m", "macs", "poisson", "refined", "timers", "ttl"}
}
