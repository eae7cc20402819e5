package report

import (
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
)

var meanLatency = metric{name: "mean latency (ms)", value: func(run *result.Run) float64 { return run.Latency.Mean }}

// A sweepMetric is a metric with its axis's label.
type sweepMetric struct {
	metric
	label string
}

// sweepMetrics lists the metrics that have something to show.
func (s *study) sweepMetrics() []sweepMetric {
	var metrics []sweepMetric
	for _, m := range s.peakMetrics() {
		metrics = append(metrics, m.sweepMetric)
	}
	metrics = append(metrics, sweepMetric{hitRatio, "hit ratio (share of requests)"})
	metrics = append(metrics, s.freshnessMetrics()...)
	if s.hasSizes() {
		metrics = append(metrics, sweepMetric{byteHitRatio, "byte hit ratio (share of bytes served)"})
	}
	metrics = append(metrics, sweepMetric{meanHops, "mean hops (links a request)"})
	if slices.ContainsFunc(s.Runs, func(run result.Run) bool { return run.Engine == result.Sim && run.Latency.Mean > 0 }) {
		metrics = append(metrics, sweepMetric{meanLatency, meanLatency.name})
	}
	return metrics
}

// A sweepChart is one metric along the axis, in the making. A policy's bold curve runs through the
// most real engine's figures, and the other engines' stay light beside it.
type sweepChart struct {
	*study
	along  *sweepAxis
	metric metric
	// engine is the most real one.
	engine              result.Engine
	series              []figure.Series
	policyKeys, runKeys []figure.Key
	banded              bool
}

// sweepExhibit draws a metric for trials in which nothing varies but the axis's keys.
func (s *study) sweepExhibit(a *sweepAxis, trials []*trial, m sweepMetric) exhibit {
	chart := &sweepChart{study: s, along: a, metric: m.metric, engine: result.Model}
	data := newDataset("policy", "source", a.name, m.name, "interval_95")
	least, most := math.Inf(1), 0.0
	for _, t := range trials {
		if engineRank(t.lead().Engine) < engineRank(chart.engine) {
			chart.engine = t.lead().Engine
		}
		for _, run := range t.runs {
			least, most = min(least, m.value(run)), max(most, m.value(run))
			data.add([]string{t.policy, sourceOf(run), a.value(t)}, m.value(run), intervalOf(m.metric, run))
		}
	}
	for _, policy := range s.policies {
		chart.addPolicy(policy, slices.DeleteFunc(slices.Clone(trials), func(t *trial) bool { return t.policy != policy }))
	}
	// Garetto et al. plot the hit ratio against the capacity with both axes logarithmic.
	y := figure.Axis{Label: m.label, Log: a.axis.Log && m.name == hitRatio.name && least > 0 && most >= wideRange*least}
	caption := "Each point is a run."
	if m.interval != nil && chart.engine != result.Model {
		caption += " A whisker is a 95% interval, drawn where it is larger than its marker."
	}
	if chart.banded {
		caption += " A pale band is how far a model is likely to be off."
	}
	fixed := a.others(trials[0])
	return exhibit{
		name: fileName("sweep", fixed, m.name), title: capitalised(m.name) + " against " + a.name + atPoint(fixed), caption: caption, data: data,
		figure: figure.Chart{
			Legend: figure.Legend{chart.policyKeys, chart.runKeys}, X: a.axis,
			Panels: []figure.Panel{{Y: y, Height: 180, Series: chart.series}},
		},
	}
}

func (c *sweepChart) addPolicy(policy string, trials []*trial) {
	if len(trials) == 0 {
		return
	}
	marker := figure.Dot
	if c.engine == result.Model {
		marker = figure.Ring
	}
	line := figure.Stem
	if c.along.ordered {
		line = figure.Line
	}
	curve := figure.Series{Style: c.policyStyle(policy, line|marker)}
	c.policyKeys = withKey(c.policyKeys, policy, curve.Style)
	for _, t := range trials {
		if t.lead().Engine == c.engine {
			curve.Points = append(curve.Points, c.point(t, t.lead()))
		}
	}
	for _, source := range c.sources() {
		c.addSource(source, trials, marker)
	}
	c.series = append(c.series, curve)
}

// addSource adds what a policy's curve does not show of one source's runs.
func (c *sweepChart) addSource(source string, trials []*trial, curveMarker figure.Mark) {
	var run *result.Run
	var points []figure.Point
	onCurve := true
	for _, t := range trials {
		if here := t.runFrom(source); here != nil {
			run, points = here, append(points, c.point(t, here))
			onCurve = onCurve && here == t.lead() && here.Engine == c.engine
		}
	}
	if run == nil {
		return
	}
	add := func(style figure.Style) { c.series = append(c.series, figure.Series{Style: style, Points: points}) }
	c.addBands(run.Policy, source, trials)
	key := inked(curveMarker)
	switch {
	case onCurve && (run.Engine != result.Model || len(c.methods) == 1):
	case run.Engine != result.Model:
		key = inked(figure.Ring)
		add(c.policyStyle(run.Policy, figure.Ring))
	default:
		key = figure.Style{Mark: figure.Spokes, Color: palette.Ink, Pattern: figure.Pattern(slices.Index(c.methods, run.Method))}
		add(figure.Style{Mark: figure.Spokes, Color: c.policyStyle(run.Policy, 0).Color, Pattern: key.Pattern})
		if !onCurve && c.along.ordered {
			add(c.policyStyle(run.Policy, figure.Hairline))
		}
	}
	c.runKeys = withKey(c.runKeys, runLabel(run), key)
}

// addBands shows how far a model's hit ratios may be off.
func (c *sweepChart) addBands(policy, source string, trials []*trial) {
	var points []figure.Point
	for _, t := range trials {
		if run := t.runFrom(source); run != nil && run.Error != nil && c.metric.name == hitRatio.name {
			point := c.point(t, run)
			point.Error, c.banded = *run.Error, true
			points = append(points, point)
		}
	}
	length := 1
	if c.along.ordered {
		length = max(1, len(points))
	}
	for joined := range slices.Chunk(points, length) {
		c.series = append(c.series, figure.Series{Style: c.policyStyle(policy, figure.Band), Points: joined})
	}
}

func (c *sweepChart) point(t *trial, run *result.Run) figure.Point {
	x := c.along.place(t) + c.along.dodge(slices.Index(c.policies, t.policy), len(c.policies))
	return figure.Point{X: x, Y: c.metric.value(run), Error: intervalOf(c.metric, run)}
}
