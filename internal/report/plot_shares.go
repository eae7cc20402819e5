package report

import (
	"math"
	"strings"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// panelHeight is the height of a chart's only panel, in points.
const panelHeight = 150

var barMarks = map[result.Engine]figure.Mark{result.Live: figure.Bar, result.Sim: figure.PaleBar, result.Model: figure.OpenBar}

// sharesExhibit has a group of bars for each layer, with a bar for each run. Its axis reaches top.
func sharesExhibit(t *trial, top float64) exhibit {
	columns := len(t.lead().Share)
	data := newDataset("source", "layer", "share", "interval_95")
	x := figure.Axis{Label: "served at layer", Min: -0.5, Max: float64(columns) - 0.5}
	for column := range columns {
		x.Ticks = append(x.Ticks, figure.Tick{Value: float64(column), Label: shortColumn(column, columns)})
	}
	panel := figure.Panel{Y: figure.Axis{Label: "share of requests", Max: top}, Height: panelHeight}
	var keys []figure.Key
	var order []string
	pitch := 0.8 / float64(len(t.runs))
	for i, run := range t.runs {
		style := figure.Style{Mark: barMarks[run.Engine], Color: palette.Muted}
		style.Pattern = figure.Pattern(count(t.runs[:i], func(earlier *result.Run) bool { return earlier.Engine == run.Engine }))
		keys, order = withKey(keys, runLabel(run), style), append(order, sourceOf(run))
		for column, value := range run.Share {
			style.Color = palette.Column(column, columns)
			panel.Series = append(panel.Series, figure.Series{
				Style:  style,
				Points: []figure.Point{{X: float64(column) - 0.4 + pitch*(float64(i)+0.5), Y: value, Error: doubtOf(run, column)}},
				Width:  0.85 * pitch,
			})
			data.add([]string{sourceOf(run), shortColumn(column, columns)}, value, intervalOf(shareMetric(column, columns), run))
		}
	}
	caption := ""
	if len(order) > 1 {
		caption = "From the left in each group: " + plain.List(order, len(order)) + ". "
	}
	if len(t.lead().Interval) > 0 {
		caption += "Whiskers are 95% intervals. "
	}
	if model := t.run(result.Model); model != nil && model.Error != nil {
		caption += "A model's whisker is how far it is likely to be off."
	}
	return exhibit{
		name: fileName("shares", t.point, t.policy), title: t.policy + ": each engine's shares", caption: strings.TrimSpace(caption) + t.faultCaveat(), data: data,
		figure: figure.Chart{Legend: figure.Legend{keys}, X: x, Panels: []figure.Panel{panel}},
	}
}

// doubtOf is a share's interval or, for a model, its error.
func doubtOf(run *result.Run, column int) float64 {
	if run.Error != nil {
		return *run.Error
	}
	return at(run.Interval, column)
}

// intervalOf is NaN where a run has no interval for a metric.
func intervalOf(m metric, run *result.Run) float64 {
	if m.interval == nil || len(run.Interval) == 0 {
		return math.NaN()
	}
	return m.interval(run)
}

// largestShare lets the charts of several policies share one scale.
func largestShare(trials []*trial) float64 {
	var top float64
	for _, t := range trials {
		for _, run := range t.runs {
			for column, value := range run.Share {
				top = max(top, value+doubtOf(run, column))
			}
		}
	}
	return min(top, 1)
}
