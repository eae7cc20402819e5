package report

import (
	"cmp"
	"slices"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
)

// latencyRuns picks each policy's most real run, if anything in it took time.
func latencyRuns(trials []*trial) []*result.Run {
	var runs []*result.Run
	for _, t := range trials {
		if t.lead().Latency.Max > 0 && len(t.lead().Latency.Curve) > 0 {
			runs = append(runs, t.lead())
		}
	}
	return runs
}

// latencyExhibit draws the distribution function of each run's latency.
func (s *study) latencyExhibit(runs []*result.Run) exhibit {
	measured := !slices.ContainsFunc(runs, func(run *result.Run) bool { return run.Engine != result.Live })
	data := newDataset("policy", "source", "milliseconds", "share_at_most")
	panel := figure.Panel{Y: figure.Axis{Label: "share of requests at least this fast", Max: 1}, Height: panelHeight}
	x := figure.Axis{Label: "latency (ms)", Log: measured}
	var keys []figure.Key
	for i, run := range runs {
		series := figure.Series{Style: s.policyStyle(run.Policy, figure.Line)}
		keys = withKey(keys, run.Policy+", "+runLabel(run), s.policyStyle(run.Policy, figure.Line|figure.Dot))
		below := 0.0
		for _, quantile := range run.Latency.Curve {
			if run.Engine != result.Live { // Links' delays give a few exact values, with nothing between them.
				series.Points = append(series.Points, figure.Point{X: quantile.Millis, Y: below})
			}
			series.Points, below = append(series.Points, figure.Point{X: quantile.Millis, Y: quantile.Share}), quantile.Share
			data.add([]string{run.Policy, sourceOf(run)}, quantile.Millis, quantile.Share)
		}
		panel.Series = append(panel.Series, series, figure.Series{
			Style:  s.policyStyle(run.Policy, figure.Dot),
			Points: markerPlaces(run, (float64(i)+0.5)/float64(len(runs))),
		})
	}
	caption := "From a request's scheduled send to its reply."
	if !measured {
		caption = "Outside the live lab, latency is the round trip over the links' delays, with no queueing."
		x.Max = 1.04 * slices.MaxFunc(runs, byMaxLatency).Latency.Max
		x.Min = -0.02 * x.Max
	}
	return exhibit{
		name: fileName("latency", runs[0].Point), title: "Distribution of latency", caption: caption, data: data,
		figure: figure.Chart{Legend: figure.Legend{keys}, X: x, Panels: []figure.Panel{panel}},
	}
}

// markerPlaces picks a few points of a run's curve. Each run has its own offset, from 0 to 1, so
// that the markers of equal curves do not hide each other.
func markerPlaces(run *result.Run, offset float64) (points []figure.Point) {
	const markers = 4
	for i := range markers {
		level := (float64(i) + offset) / markers
		at := slices.IndexFunc(run.Latency.Curve, func(q result.Quantile) bool { return q.Share >= level })
		if at < 0 {
			break
		}
		if run.Engine == result.Live { // Its curve has no upright steps to stand on.
			level = run.Latency.Curve[at].Share
		}
		points = append(points, figure.Point{X: run.Latency.Curve[at].Millis, Y: level})
	}
	return points
}

func byMaxLatency(a, b *result.Run) int { return cmp.Compare(a.Latency.Max, b.Latency.Max) }

func latencyGrid(runs []*result.Run) grid {
	g := grid{Header: []string{"ms", "by", "mean", "p50", "p90", "p99", "p99.9", "max"}, Labels: 2}
	for _, run := range runs {
		l := run.Latency
		g.Rows = append(g.Rows, cells(run.Policy, string(run.Engine),
			rounded(l.Mean), rounded(l.P50), rounded(l.P90), rounded(l.P99), rounded(l.P999), rounded(l.Max)))
	}
	return g
}
