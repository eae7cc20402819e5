package result

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/cachenet/cachenet/internal/core/workload"
)

const (
	// frozen is the persistence past which a run says too little of how another would differ.
	frozen = 0.75
	// drifting is a correlation between neighbouring batches that 20 independent ones pass about once in 1,000 runs.
	drifting = 0.65
	// lastingRows weighs the rows' variance where objects' states outlast a batch. Some of the start is then left too.
	lastingRows = 1.5
	// burstyRows weighs it under bursty arrivals. It is read off as if normal, and bursts are skewed.
	burstyRows = 2
	// unseenRequests widens each interval, so that a layer which served none is not certain to serve none.
	unseenRequests = 3
)

// span is the columns from first up to, but without, stop.
type span struct{ first, stop int }

// addIntervals gives a run the half widths of its 95% intervals, or the reason why it has none.
func (p *Pool) addIntervals(run *Run) {
	columns := len(run.Share)
	var spans []span
	for column := range columns {
		spans = append(spans, span{column, column + 1})
	}
	spans = append(spans, span{0, columns - 1})
	var widths []float64
	if len(p.shares) > 1 {
		for _, s := range spans {
			widths = append(widths, halfWidth(s.sums(p.shares)))
		}
	} else if widths, run.NoInterval = p.withinRun(spans); widths == nil {
		return
	}
	floats.AddConst(unseenRequests/p.sum.total(), widths)
	run.Interval, run.HitRatioInterval = widths[:columns:columns], widths[columns]
}

// withinRun takes the half widths from one run: from its batches, which see what passes quickly,
// and from its matrix's rows, which see what lasts.
func (p *Pool) withinRun(spans []span) (widths []float64, whyNone string) {
	batches, spec := p.batchShares(), p.experiment.Workload.Spec()
	switch {
	case spec.Trace != nil:
		return nil, "a trace is one given sequence, not a sample"
	case len(batches) < Batches:
		return nil, "the run is too short"
	case slices.ContainsFunc(spec.Edges, hasNoVariance):
		return nil, "Pareto gaps of a shape below 2 have no variance, so one run does not show how far another would differ: use replications"
	}
	bursty := slices.ContainsFunc(spec.Edges, func(d workload.Demand) bool { return d.Arrivals.Bursty() })
	for _, s := range spans {
		values, persistence := s.sums(batches), p.sum.Matrix.Persistence(s.first, s.stop)
		if persistence > frozen {
			return nil, "objects of like popularity fared differently throughout, as they do under a policy that never forgets " +
				"its start, so one run does not show how far another would differ: use replications"
		}
		if neighbourCorrelation(values) > drifting {
			return nil, "the shares moved during the run, so its parts are not samples of one steady state: use replications"
		}
		// Longer batches are less correlated. What outlasts them too is left to the rows.
		width, missed := max(halfWidth(values), halfWidth(merged(values, 2))), min(lastingRows, persistence*Batches/2)
		if bursty {
			width, missed = max(width, halfWidth(merged(values, 4))), burstyRows
		}
		byRows := distuv.UnitNormal.Quantile(0.975) * p.sum.Matrix.ErrorByRows(s.first, s.stop)
		widths = append(widths, math.Sqrt(width*width+missed*byRows*byRows))
	}
	return widths, ""
}

func hasNoVariance(d workload.Demand) bool {
	return d.Arrivals.Kind == workload.Pareto && d.Arrivals.Shape < 2
}

// batchShares gives the shares of each batch in which a request was served.
func (p *Pool) batchShares() (shares [][]float64) {
	answered := 1 - float64(p.sum.Failed)/p.sum.total()
	for _, batch := range p.sum.Batches {
		counts := make([]float64, len(batch))
		for column, count := range batch {
			counts[column] = float64(count)
		}
		if served := floats.Sum(counts); served > 0 {
			shares = append(shares, divided(counts, served/answered))
		}
	}
	return shares
}

func (s span) sums(samples [][]float64) []float64 {
	values := make([]float64, len(samples))
	for i, sample := range samples {
		values[i] = floats.Sum(sample[s.first:s.stop])
	}
	return values
}

// merged averages each so many neighbours.
func merged(values []float64, each int) (means []float64) {
	for group := range slices.Chunk(values, each) {
		means = append(means, stat.Mean(group, nil))
	}
	return means
}

// halfWidth is that of Student's 95% interval for the mean of independent values.
func halfWidth(values []float64) float64 {
	n := float64(len(values))
	return distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * math.Sqrt(max(0, stat.Variance(values, nil))/n)
}

// neighbourCorrelation is Young's statistic, from von Neumann's ratio: about 0 for independent values, and 1 for a trend.
func neighbourCorrelation(values []float64) float64 {
	const roundOff = 1e-20
	variance, steps := stat.Variance(values, nil), floats.Distance(values[1:], values[:len(values)-1], 2)
	if variance < roundOff {
		return 0
	}
	return 1 - steps*steps/(2*float64(len(values)-1)*variance)
}
