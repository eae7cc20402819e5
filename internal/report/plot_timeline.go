package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// maxSteps is the most steps of a timeline that a figure can keep apart.
const maxSteps = 150

const timeLabel = "time since the measurement began (s)"

func servedIn(step result.Interval) int64 {
	var sum int64
	for _, served := range step.Served {
		sum += served
	}
	return sum
}

func lengthOf(steps []result.Interval) (seconds float64) {
	for _, step := range steps {
		seconds += step.Seconds
	}
	return seconds
}

// pooled joins neighbouring steps until there are at most maxSteps. No count and no peak is lost.
func pooled(timeline []result.Interval, columns int) []result.Interval {
	size := (len(timeline) + maxSteps - 1) / maxSteps
	chunks := slices.Collect(slices.Chunk(timeline, size))
	// The run's end cuts its last step short, and the rate in a sliver of time is noise.
	if last := len(chunks) - 1; last > 0 && lengthOf(chunks[last]) < lengthOf(chunks[0])/2 {
		chunks = append(chunks[:last-1], timeline[(last-1)*size:])
	}
	var steps []result.Interval
	for _, chunk := range chunks {
		step := result.Interval{Start: chunk[0].Start, Seconds: lengthOf(chunk), Served: make([]int64, columns)}
		for _, part := range chunk {
			step.Failed += part.Failed
			step.MeanMillis += part.MeanMillis * float64(servedIn(part))
			weight := part.Seconds / step.Seconds
			step.TrafficBits, step.TransitBits = step.TrafficBits+weight*part.TrafficBits, step.TransitBits+weight*part.TransitBits
			step.Utilization += weight * part.Utilization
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

// series holds each value for the length of its step.
func (steps timeline) series(style figure.Style, value func(result.Interval) float64) figure.Series {
	series := figure.Series{Style: style}
	for _, step := range steps {
		y := value(step)
		series.Points = append(series.Points, figure.Point{X: step.Start, Y: y}, figure.Point{X: step.Start + step.Seconds, Y: y})
	}
	return series
}

// ratePanel stacks the requests by who served them: the edge at the bottom, and the failed on top.
func (steps timeline) ratePanel(columns int) (figure.Panel, []figure.Key) {
	panel := figure.Panel{Y: figure.Axis{Label: "requests a second"}, Height: 105}
	var keys []figure.Key
	stack := func(name string, style figure.Style, upTo func(result.Interval) float64) {
		keys = withKey(keys, name, style)
		panel.Series = slices.Insert(panel.Series, 0, steps.series(style, func(step result.Interval) float64 { return upTo(step) / step.Seconds }))
	}
	for _, layer := range strata(columns) {
		stack(layer.name, layer.style(figure.Area), func(step result.Interval) float64 { return sumOver(stratum{last: layer.last}, step.Served) })
	}
	if slices.ContainsFunc(steps, func(step result.Interval) bool { return step.Failed > 0 }) {
		stack("failed", inked(figure.Area), func(step result.Interval) float64 { return float64(servedIn(step) + step.Failed) })
	}
	return panel, keys
}

var (
	meanStyle = inked(figure.Line)
	peakStyle = figure.Style{Mark: figure.Hairline, Color: palette.Muted}
)

// hitRatioPanel has gaps where no request ended.
func (steps timeline) hitRatioPanel() figure.Panel {
	return figure.Panel{Y: figure.Axis{Label: "hit ratio"}, Height: 42, Series: []figure.Series{
		steps.series(meanStyle, func(step result.Interval) float64 {
			return float64(servedIn(step)-step.Served[len(step.Served)-1]) / float64(servedIn(step)+step.Failed)
		}),
	}}
}

func (steps timeline) latencyPanel(measured bool) figure.Panel {
	ifServed := func(step result.Interval, millis float64) float64 {
		if servedIn(step) == 0 {
			return math.NaN()
		}
		return millis
	}
	return figure.Panel{Y: figure.Axis{Label: "latency (ms)", Log: measured}, Height: 48, Series: []figure.Series{
		steps.series(meanStyle, func(step result.Interval) float64 { return ifServed(step, step.MeanMillis) }),
		steps.series(peakStyle, func(step result.Interval) float64 { return ifServed(step, step.MaxMillis) }),
	}}
}

// peakPanels has the traffic and the transit, and the fullest link's load.
func (steps timeline) peakPanels(run *result.Run) ([]figure.Panel, []figure.Key) {
	factor, letter := plain.Prefix(run.TrafficBits)
	transitStyle := figure.Style{Mark: figure.Line, Color: palette.Alarm, Pattern: figure.Dashed}
	panels := []figure.Panel{{Y: figure.Axis{Label: letter + "bit/s"}, Height: 70, Series: []figure.Series{
		steps.series(meanStyle, func(step result.Interval) float64 { return step.TrafficBits / factor }),
		steps.series(transitStyle, func(step result.Interval) float64 { return step.TransitBits / factor }),
	}}}
	if hasBandwidth(run) {
		panels = append(panels, figure.Panel{Y: figure.Axis{Label: "fullest link (%)"}, Height: 55, Series: []figure.Series{
			steps.series(meanStyle, func(step result.Interval) float64 { return 100 * step.Utilization }),
		}})
	}
	return panels, withKey(withKey(nil, "to the clients", meanStyle), "transit", transitStyle)
}

// inHours relabels a chart of a long run.
func inHours(chart *figure.Chart) {
	const hour = 3600
	chart.X = figure.Axis{Label: strings.Replace(timeLabel, "(s)", "(h)", 1), Max: chart.X.Max / hour}
	for i := range chart.Spans {
		chart.Spans[i].From /= hour
		chart.Spans[i].To /= hour
	}
	for _, panel := range chart.Panels {
		for _, series := range panel.Series {
			for i := range series.Points {
				series.Points[i].X /= hour
			}
		}
	}
}

func timelineExhibit(run *result.Run, forecast *result.Forecast) exhibit {
	columns := len(run.Share)
	steps := timeline(pooled(run.Timeline, columns))
	end := steps[len(steps)-1].Start + steps[len(steps)-1].Seconds
	rates, keys := steps.ratePanel(columns)
	chart := figure.Chart{
		Legend: figure.Legend{keys},
		X:      figure.Axis{Label: timeLabel, Max: end},
		Panels: []figure.Panel{rates, steps.hitRatioPanel()},
		Spans:  faultSpans(run.Faults, end),
	}
	if foreseen := predicted(forecast, run); len(foreseen.Points) > 0 {
		keys = withKey(keys, "predicted hit ratio", foreseen.Style)
		chart.Legend[0], chart.Panels[1].Series = keys, append(chart.Panels[1].Series, foreseen)
	}
	if slices.ContainsFunc(steps, func(step result.Interval) bool { return step.MaxMillis > 0 }) {
		chart.Panels = append(chart.Panels, steps.latencyPanel(run.Engine == result.Live))
		chart.Legend[0] = withKey(withKey(keys, "mean latency", meanStyle), "slowest", peakStyle)
	}
	caption := fmt.Sprintf("Requests are stacked by who served them, layer 1 at the bottom. A step is %s.", seconds(&steps[0].Seconds))
	if hasPeak(run) {
		panels, keys := steps.peakPanels(run)
		chart.Panels, chart.Legend = append(panels, chart.Panels...), append(figure.Legend{keys}, chart.Legend...)
	}
	if hasBandwidth(run) {
		caption += " The fullest link is " + linkName(run.Fullest) + "."
	}
	if end > (2 * time.Hour).Seconds() {
		inHours(&chart)
	}
	if run.Engine == result.Sim {
		caption += " Time is the workload's clock."
	}
	if len(run.Faults) > 0 {
		caption += " A fault starts at a dashed line and lasts while the chart is shaded."
	}
	return exhibit{
		name: fileName("timeline", run.Point, run.Policy, sourceOf(run)), title: run.Policy + " over time, " + runLabel(run),
		caption: caption, figure: chart, data: steps.dataset(run, end),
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

func (steps timeline) dataset(run *result.Run, end float64) *dataset {
	columns, header := len(run.Share), []string{"faults", "start", "seconds"}
	for column := range columns {
		header = append(header, "served_"+shortColumn(column, columns))
	}
	header = append(header, "failed", "mean_ms", "max_ms")
	if hasPeak(run) {
		header = append(header, "traffic_bits_per_second", "transit_bits_per_second", "utilization")
	}
	data, spans := newDataset(header...), faultSpans(run.Faults, end)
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
		numbers = append(numbers, float64(step.Failed), step.MeanMillis, step.MaxMillis, step.TrafficBits, step.TransitBits, step.Utilization)
		data.add([]string{strings.Join(active, " | ")}, numbers[:len(header)-1]...)
	}
	return data
}
