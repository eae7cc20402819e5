package result

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/core/topology"
)

// Outcome is a run with its matrices.
type Outcome struct {
	Run       Run
	Matrix    *matrix.Matrix
	Occupancy *matrix.Matrix
	// Edges has a matrix for each of Run.Edges, or is nil.
	Edges []*matrix.Matrix
	// digest is of the counts in every cell before any banding, or 0.
	digest uint64
}

// Outcome works out every metric. It is nil if nothing was added.
func (p *Pool) Outcome() *Outcome {
	m, e := p.sum, p.experiment
	if m == nil {
		return nil
	}
	network := pathsOf(e.Network, m.Routes)
	run := Run{
		Engine: p.engine, Method: m.Method, Exactness: m.Exactness, Error: m.Error, Iterations: m.Iterations,
		Certain: m.Certain, Unsettled: m.Unsettled,
		Policy: e.Policy, Point: e.Point,
		Partial: m.Partial, Notes: m.Notes, Warmup: m.Warmup, Requests: m.Requests, Failed: m.Failed,
		Served: make([]int64, network.Layers+1), Share: sharesOf(network, m),
		Copies: m.Copies, Redundancy: ratio(m.Copies-m.Distinct, m.Copies), Availability: ratio(m.Distinct, float64(e.Workload.Objects())),
		Links: m.Links, Load: m.Load, Reconciliation: m.Reconciliation, Timeline: m.Timeline, Faults: m.Faults,
		Servers: m.Servers, LatencyParts: m.LatencyParts,
	}
	if p.engine != Model {
		run.Replications = len(p.shares)
		for column, served := range servedByColumn(network, m.Routes) {
			run.Served[column] = int64(math.Round(served))
		}
		p.addIntervals(&run)
	}
	if len(p.replications) >= matrix.MinReplications {
		m.Matrix.Replications = p.replications
	}
	run.HitRatio = floats.Sum(run.Share[:network.Layers])
	run.addParts(network, m)
	run.Cooperation = cooperationOf(network, m)
	run.addFreshness(m, e.Workload)
	run.Latency = p.latency(network)
	run.Strayed = (len(e.Faults) > 0 || p.engine == Live) && m.strayed(network)
	for i := range run.Faults {
		run.Faults[i].Loss = run.Faults[i].Outage.Loss(e)
	}
	if e.IsMetered() {
		p.newMeter().read(&run)
	}
	if e.Costs != nil {
		run.Bill = billOf(e, &run)
	}
	return &Outcome{Run: run, Matrix: m.Matrix, Occupancy: m.Occupancy, Edges: m.Edges, digest: p.digest}
}

func servedByColumn(network *topology.Network, routes []RouteCounts) []float64 {
	served := make([]float64, network.Layers+1)
	for route, counts := range routes {
		for position, count := range counts.Served {
			served[network.Column(route, position)] += count
		}
	}
	return served
}

// total is the number of requests, or 1 for a model.
func (m *Measurement) total() float64 { return float64(max(1, m.Requests)) }

func sharesOf(network *topology.Network, m *Measurement) []float64 {
	return divided(servedByColumn(network, m.Routes), m.total())
}

func divided(values []float64, whole float64) []float64 {
	for i, value := range values {
		values[i] = ratio(value, whole)
	}
	return values
}
