package result

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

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
	network := e.Network
	run := Run{
		Engine: p.engine, Method: m.Method, Exactness: m.Exactness, Policy: e.Policy, Point: e.Point,
		Partial: m.Partial, Notes: m.Notes, Warmup: m.Warmup, Requests: m.Requests, Failed: m.Failed,
		Served: make([]int64, network.Layers+1), Share: sharesOf(network, m),
		Copies: m.Copies, Redundancy: ratio(m.Copies-m.Distinct, m.Copies), Availability: ratio(m.Distinct, float64(e.Workload.Objects())),
		Links: m.Links, Load: m.Load, Reconciliation: m.Reconciliation, Timeline: m.Timeline, Faults: m.Faults,
	}
	if p.engine != Model {
		run.Replications = len(p.shares)
		for column, served := range servedByColumn(network, m.Routes) {
			run.Served[column] = int64(math.Round(served))
		}
		run.Interval, run.HitRatioInterval = intervals(p.samples())
	}
	run.HitRatio = floats.Sum(run.Share[:network.Layers])
	run.addParts(network, m)
	run.Latency = p.latency()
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

// samples gives the shares of each replication or, where there is one, of each of its batches.
func (p *Pool) samples() [][]float64 {
	if len(p.shares) > 1 {
		return p.shares
	}
	var samples [][]float64
	answered := 1 - float64(p.sum.Failed)/p.sum.total()
	for _, batch := range p.sum.Batches {
		counts := make([]float64, len(batch))
		for column, count := range batch {
			counts[column] = float64(count)
		}
		if served := floats.Sum(counts); served > 0 {
			samples = append(samples, divided(counts, served/answered))
		}
	}
	return samples
}

// intervals gives the half widths of Student's 95% intervals, for each share and for the hit ratio.
func intervals(samples [][]float64) (shares []float64, hitRatio float64) {
	if len(samples) < 2 {
		return nil, 0
	}
	n := float64(len(samples))
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975)
	halfWidth := func(first, stop int) float64 {
		values := make([]float64, len(samples))
		for i, sample := range samples {
			values[i] = floats.Sum(sample[first:stop])
		}
		return t * stat.StdErr(math.Sqrt(max(0, stat.Variance(values, nil))), n)
	}
	columns := len(samples[0])
	for column := range columns {
		shares = append(shares, halfWidth(column, column+1))
	}
	return shares, halfWidth(0, columns-1)
}
