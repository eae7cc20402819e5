package report

import (
	"math"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
)

var forecastStyle = figure.Style{Mark: figure.Line, Color: palette.Alarm, Pattern: figure.Dashed}

// forecast is the course that a model predicts for the trial's faults, or nil.
func (t *trial) forecast() *result.Forecast {
	for _, run := range t.runsOf(result.Model) {
		if run.Forecast != nil {
			return run.Forecast
		}
	}
	return nil
}

// predicted lays a forecast over a run's timeline, request for request, since a live lab keeps its own
// pace. It is empty unless the faults met the same requests in both.
func predicted(forecast *result.Forecast, run *result.Run) figure.Series {
	series := figure.Series{Style: forecastStyle}
	if forecast == nil || !sameFaults(forecast, run) {
		return series
	}
	var expected, sent float64
	steps := run.Timeline
	for _, step := range forecast.Timeline {
		middle := expected + step.Requests/2
		expected += step.Requests
		for ; len(steps) > 0; steps = steps[1:] {
			ended := float64(servedIn(steps[0]) + steps[0].Failed)
			if sent+ended > middle {
				series.Points = append(series.Points, figure.Point{X: steps[0].Start + steps[0].Seconds*(middle-sent)/ended, Y: step.HitRatio})
				break
			}
			sent += ended
		}
	}
	return series
}

func sameFaults(forecast *result.Forecast, run *result.Run) bool {
	const slack = 0.02
	near := func(a, b int64) bool {
		return math.Abs(float64(a-b)) <= slack*float64(run.Requests)/float64(max(1, run.Replications))
	}
	if len(forecast.Faults) != len(run.Faults) {
		return false
	}
	for i, a := range forecast.Faults {
		b := run.Faults[i]
		if !near(a.StartRequest, b.StartRequest) || (a.End == nil) != (b.End == nil) || a.EndRequest != nil && b.EndRequest != nil && !near(*a.EndRequest, *b.EndRequest) {
			return false
		}
	}
	return true
}

// forecastExhibit stands in for the timeline where only a model has run.
func forecastExhibit(run *result.Run) exhibit {
	series, data := figure.Series{Style: meanStyle}, newDataset("start", "seconds", "hit_ratio")
	var end float64
	for _, step := range run.Forecast.Timeline {
		series.Points, end = append(series.Points, figure.Point{X: step.Start + step.Seconds/2, Y: step.HitRatio}), step.Start+step.Seconds
		data.add(nil, step.Start, step.Seconds, step.HitRatio)
	}
	return exhibit{
		name: fileName("timeline", run.Point, run.Policy, sourceOf(run)), title: run.Policy + " over time, " + runLabel(run), data: data,
		caption: "The hit ratio that the model predicts. A fault starts at a dashed line and lasts while the chart is shaded.",
		figure: figure.Chart{
			X: figure.Axis{Label: timeLabel, Max: end}, Spans: faultSpans(run.Forecast.Faults, end),
			Panels: []figure.Panel{{Y: figure.Axis{Label: "hit ratio"}, Height: 105, Series: []figure.Series{series}}},
		},
	}
}
