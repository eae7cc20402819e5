package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// maxSteps is the most steps of a timeline that a figure can keep apart.
const maxSteps = 150

// timelineRuns picks a trial's most real timeline, and the simulator's too if there were faults.
func (t *trial) timelineRuns() []*result.Run {
	var runs []*result.Run
	for _, run := range t.runs {
		if len(run.Timeline) > 1 && (len(runs) == 0 || len(run.Faults) > 0) {
			runs = append(runs, run)
		}
	}
	return runs
}

func servedIn(step result.Interval) int64 {
	var sum int64
	for _, served := range step.Served {
		sum += served
	}
	return sum
}

// pooled joins neighbouring steps until there are at most maxSteps. No count and no peak is lost.
func pooled(timeline []result.Interval, columns int) []result.Interval {
	var steps []result.Interval
	for chunk := range slices.Chunk(timeline, (len(timeline)+maxSteps-1)/maxSteps) {
		step := result.Interval{Start: chunk[0].Start, Served: make([]int64, columns)}
		for _, part := range chunk {
			step.Seconds += part.Seconds
			step.Failed += part.Failed
			step.MeanMillis += part.MeanMillis * float64(servedIn(part))
			step.MaxMillis = max(step.MaxMillis, part.MaxMillis)
			for column := range columns {
				step.Served[column] += at(part.Served, column)
			}
		}
		step.MeanMillis /= float64(max(servedIn(step), 1))
		steps = append(steps, step)
	}
	return steps
}

// A timeline turns steps into the series of a chart.
type timeline []result.Interval

func (steps timeline) series(style figure.Style, value func(result.Interval) float64) figure.Series {
	series := figure.Series{Style: style}
	for _, step := range steps {
		series.Points = append(series.Points, figure.Point{X: step.Start + step.Seconds/2, Y: value(step)})
	}
	return series
}

// sharesPanel has gaps where no request ended.
func (steps timeline) sharesPanel(columns int) (figure.Panel, []figure.Key) {
	panel := figure.Panel{Y: figure.Axis{Label: "share of requests", Max: 1}, Height: 105}
	var keys []figure.Key
	add := func(name string, style figure.Style, count func(result.Interval) float64) {
		keys = append(keys, figure.Key{Label: name, Style: style})
		panel.Series = append(panel.Series, steps.series(style, func(step result.Interval) float64 {
			return count(step) / float64(servedIn(step)+step.Failed)
		}))
	}
	for _, layer := range strata(columns) {
		add(layer.name, figure.Style{Color: layer.color}, func(step result.Interval) float64 { return sumOver(layer, step.Served) })
	}
	if slices.ContainsFunc(steps, func(step result.Interval) bool { return step.Failed > 0 }) {
		add("failed", figure.Style{Mark: figure.Dashed, Color: palette.Alarm}, func(step result.Interval) float64 { return float64(step.Failed) })
	}
	return panel, keys
}

var (
	totalStyle = figure.Style{Mark: figure.Solid, Color: palette.Ink}
	peakStyle  = figure.Style{Mark: figure.Dotted, Color: palette.Ink}
)

func (steps timeline) ratePanel() figure.Panel {
	return figure.Panel{Y: figure.Axis{Label: "served/s"}, Height: 55, Series: []figure.Series{
		steps.series(figure.Style{Color: palette.Origin}, func(step result.Interval) float64 {
			return float64(step.Served[len(step.Served)-1]) / step.Seconds
		}),
		steps.series(totalStyle, func(step result.Interval) float64 { return float64(servedIn(step)) / step.Seconds }),
	}}
}

func (steps timeline) latencyPanel(measured bool) figure.Panel {
	ifServed := func(step result.Interval, millis float64) float64 {
		if servedIn(step) == 0 {
			return math.NaN()
		}
		return millis
	}
	return figure.Panel{Y: figure.Axis{Label: "latency (ms)", Log: measured}, Height: 65, Series: []figure.Series{
		steps.series(totalStyle, func(step result.Interval) float64 { return ifServed(step, step.MeanMillis) }),
		steps.series(peakStyle, func(step result.Interval) float64 { return ifServed(step, step.MaxMillis) }),
	}}
}

func timelineExhibit(run *result.Run) exhibit {
	columns := len(run.Share)
	steps := timeline(pooled(run.Timeline, columns))
	end := steps[len(steps)-1].Start + steps[len(steps)-1].Seconds
	shares, keys := steps.sharesPanel(columns)
	chart := figure.Chart{
		Legend: figure.Legend{keys, {{Label: "all requests", Style: totalStyle}}},
		X:      figure.Axis{Label: "time since the measurement began (s)", Max: end},
		Panels: []figure.Panel{shares, steps.ratePanel()},
		Spans:  faultSpans(run.Faults, end),
	}
	if slices.ContainsFunc(steps, func(step result.Interval) bool { return step.MaxMillis > 0 }) {
		chart.Panels = append(chart.Panels, steps.latencyPanel(run.Engine == result.Live))
		chart.Legend[1] = []figure.Key{{Label: "all requests (their mean latency)", Style: totalStyle}, {Label: "the slowest", Style: peakStyle}}
	}
	caption := fmt.Sprintf("A step is %s.", seconds(&steps[0].Seconds))
	if run.Engine == result.Sim {
		caption += " Time is the workload's clock."
	}
	if len(run.Faults) > 0 {
		caption += " A fault starts at a dashed line and lasts while the chart is shaded."
	}
	return exhibit{
		name: fileName("timeline", run.Point, run.Policy, sourceOf(run)), title: run.Policy + ", " + runLabel(run),
		caption: caption, figure: chart, data: steps.dataset(columns, run.Faults, end),
	}
}

// faultSpans lets a fault that was never healed last to the end, and a flush no time at all.
func faultSpans(faults []result.FaultReport, end float64) []figure.Span {
	var spans []figure.Span
	for _, f := range faults {
		span := figure.Span{From: f.Start, To: end, Label: faultName(f)}
		if f.Do == string(fault.Flush) {
			span.To = f.Start
		} else if f.End != nil {
			span.To = *f.End
		}
		spans = append(spans, span)
	}
	slices.SortStableFunc(spans, func(a, b figure.Span) int { return cmp.Compare(a.From, b.From) })
	return spans
}

func (steps timeline) dataset(columns int, faults []result.FaultReport, end float64) *dataset {
	header := []string{"faults", "start", "seconds"}
	for column := range columns {
		header = append(header, "served_"+shortColumn(column, columns))
	}
	data := newDataset(append(header, "failed", "mean_ms", "max_ms")...)
	spans := faultSpans(faults, end)
	for _, step := range steps {
		var active []string
		for _, span := range spans {
			if span.From < step.Start+step.Seconds && (span.To > step.Start || span.From >= step.Start) {
				active = append(active, span.Label)
			}
		}
		numbers := []float64{step.Start, step.Seconds}
		for _, served := range step.Served {
			numbers = append(numbers, float64(served))
		}
		data.add([]string{strings.Join(active, " | ")}, append(numbers, float64(step.Failed), step.MeanMillis, step.MaxMillis)...)
	}
	return data
}
