package result

import (
	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// Batches is the number of equal, consecutive parts of a run whose spread gives its intervals.
const Batches = 20

// Measurement is an engine's raw answer to one experiment. The live lab and the simulator fill it
// with counts; a model fills it with expected values for one request.
type Measurement struct {
	// Requests includes the Failed ones. Both are 0 for a model.
	Requests, Failed int64
	Warmup           int64
	// Certain is set where no chance went into the counts: see Run.
	Certain bool
	// Unsettled is set where the caches were seen to be short of their steady state.
	Unsettled bool
	// Method, Exactness, Error, Iterations and Notes describe a model: see Run.
	Method     string
	Exactness  string
	Error      *float64
	Iterations int
	Notes      []string

	Matrix *matrix.Matrix
	// Edges has a matrix for each route, in shares of that route's requests, or is nil.
	Edges []*matrix.Matrix
	// Routes is indexed by the path that a request took, which a failover, a shard or a lookup changes. Any detours
	// that were taken follow the network's own routes.
	Routes []RouteCounts
	// Moved is set where clients handed in requests elsewhere than at their own edge.
	Moved bool
	// Outage is that of a model's steady state under faults, unless the failover is Skip.
	Outage *Outage
	// Nodes and Links may be nil where no hop was skipped or merged and nothing was pushed:
	// they then follow from Routes.
	Nodes []NodeCounts
	Links []Link
	// Written has the bytes that each node stored. It is nil where that is not known, or not asked for.
	Written []float64
	// Batches holds the requests served in each column, for each of the run's Batches.
	Batches [][]int64
	// Occupancy has a column for each Node.Layer, and none for the origin. A cell is the share of
	// the time that the object spent in a cache of that layer, averaged over the layer's caches.
	Occupancy *matrix.Matrix
	// Copies and Distinct count the objects held when the run ended, with and without repeats.
	Copies, Distinct float64

	// Freshness is nil where objects neither go stale nor change.
	Freshness *Freshness

	// Latency is nil where it is not measured but follows from the links' delays.
	Latency        *Latency
	Load           *Load
	Reconciliation *Reconciliation
	Timeline       []Interval
	Servers        []Server
	LatencyParts   *LatencyParts
	// Faults lacks the fields that follow from Timeline.
	Faults []FaultReport
	// Replay is set where faults were given or healed by hand during a live run. It lists all of the
	// run's faults, as the simulator needs them to go through the same.
	Replay []fault.Fault
	// Partial marks a run that ended early.
	Partial bool
}

// RouteCounts says where one route's requests were served, by position, the origin last.
type RouteCounts struct {
	// Detour is nil for an edge's own route.
	Detour *topology.Detour
	Served []float64
	Bytes  []float64
	// Coalesced counts the requests that joined another's fetch at each position. They are in
	// Served too, at the position that answered the fetch. It may be nil.
	Coalesced []float64
}

// NewRouteCounts returns zeros for one path of a network.
func NewRouteCounts(network *topology.Network, path int) RouteCounts {
	positions := len(network.Path(path).Hops) + 1
	return RouteCounts{
		Detour: network.Detour(path), Served: make([]float64, positions), Bytes: make([]float64, positions), Coalesced: make([]float64, positions),
	}
}

// pathsOf returns the network with the detours of some counts, so that their indexes are its paths.
func pathsOf(network *topology.Network, routes []RouteCounts) *topology.Network {
	var detours []topology.Detour
	for _, counts := range routes {
		if counts.Detour != nil {
			detours = append(detours, *counts.Detour)
		}
	}
	return network.WithDetours(detours)
}

// NodeCounts is what one node saw.
type NodeCounts struct {
	Lookups, Hits, Coalesced float64
	LookupBytes, HitBytes    float64
	// Held is the mean number of objects in the cache.
	Held float64
	// Hottest is set for a shard.
	Hottest Hottest
}
