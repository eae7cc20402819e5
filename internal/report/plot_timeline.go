package report

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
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
	panel := figure.Panel{Y: figure.Axis{Label: "requests a second"}, Height: 88}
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
	return figure.Panel{Y: figure.Axis{Label: "latency (ms)", Log: measured}, Height: 44, Series: []figure.Series{
		steps.series(meanStyle, func(step result.Interval) float64 { return ifServed(step, step.MeanMillis) }),
		steps.series(peakStyle, func(step result.Interval) float64 { return ifServed(step, step.MaxMillis) }),
	}}
}

func (steps timeline) end() float64 { return steps[len(steps)-1].Start + steps[len(steps)-1].Seconds }

// over lays a chart's panels along a run's time, and says how to read that.
func (steps timeline) over(run *result.Run, chart *figure.Chart) (caption string) {
	chart.X, chart.Spans = figure.Axis{Label: timeLabel, Max: steps.end()}, faultSpans(run.Faults, steps.end())
	if steps.end() > (2 * time.Hour).Seconds() {
		inHours(chart)
	}
	caption = " A step is " + seconds(&steps[0].Seconds) + "."
	if run.Engine == result.Sim {
		caption += " Time is the workload's clock."
	}
	if len(run.Faults) > 0 {
		caption += " A fault starts at a dashed line and lasts while the chart is shaded."
	}
	return caption
}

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
	rates, keys := steps.ratePanel(columns)
	chart := figure.Chart{Legend: figure.Legend{keys}, Panels: []figure.Panel{rates, steps.hitRatioPanel()}}
	if foreseen := predicted(forecast, run); len(foreseen.Points) > 0 {
		keys = withKey(keys, "predicted hit ratio", foreseen.Style)
		chart.Legend[0], chart.Panels[1].Series = keys, append(chart.Panels[1].Series, foreseen)
	}
	if slices.ContainsFunc(steps, func(step result.Interval) bool { return step.MaxMillis > 0 }) {
		chart.Panels = append(chart.Panels, steps.latencyPanel(run.Engine == result.Live))
		chart.Legend[0] = withKey(withKey(keys, "mean latency", meanStyle), "slowest", peakStyle)
	}
	caption := "Requests are stacked by who served them, layer 1 at the bottom." + steps.over(run, &chart)
	return exhibit{
		name: fileName("timeline", run.Point, run.Policy, sourceOf(run)), title: run.Policy + " over time, " + runLabel(run),
		caption: caption, figure: chart, data: steps.dataset(run),
	}
}

// faultSpans lets a fault that was never healed last to the end, and a flush no time at all.
func faultSpans(faults []result.FaultReport, end float64) []figure.Span {
	var spans []figure.Span
	for _, f := range faults {
		span := figure.Span{From: f.Start, To: end, Label: faultName(f)}
		if fault.Kind(f.Do).IsInstant() {
			span.To = f.Start
		} else if f.End != nil {
			span.To = *f.End
		}
		spans = append(spans, span)
	}
	slices.SortStableFunc(spans, func(a, b figure.Span) int { return cmp.Compare(a.From, b.From) })
	return spans
}

func (steps timeline) dataset(run *result.Run) *dataset {
	columns, header := len(run.Share), []string{"faults", "start", "seconds"}
	for column := range columns {
		header = append(header, "served_"+shortColumn(column, columns))
	}
	data, spans := newDataset(append(header, "failed", "mean_ms", "max_ms")...), faultSpans(run.Faults, steps.end())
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
