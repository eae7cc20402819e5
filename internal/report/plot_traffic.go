package report

import (
	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// trafficCard has the bits a second to the clients and from the origin over time, above the fullest link's load.
func trafficCard(run *result.Run) *card {
	if !hasPeak(run) || len(run.Timeline) < 2 {
		return nil
	}
	steps := timeline(pooled(run.Timeline, len(run.Share)))
	factor, letter := plain.Prefix(run.TrafficBits)
	transitStyle := figure.Style{Mark: figure.Line, Color: palette.Policy(0), Pattern: figure.Dashed}
	chart := figure.Chart{
		Legend: figure.Legend{withKey(withKey(nil, "to the clients", meanStyle), "transit", transitStyle)},
		Panels: []figure.Panel{{Y: figure.Axis{Label: letter + "bit/s"}, Height: 70, Series: []figure.Series{
			steps.series(meanStyle, func(step result.Interval) float64 { return step.TrafficBits / factor }),
			steps.series(transitStyle, func(step result.Interval) float64 { return step.TransitBits / factor }),
		}}},
	}
	caption := "The gap between the two curves is the transit that the caches save."
	if hasBandwidth(run) {
		chart.Panels = append(chart.Panels, figure.Panel{Y: figure.Axis{Label: "link (%)"}, Height: 45, Series: []figure.Series{
			steps.series(meanStyle, func(step result.Interval) float64 { return 100 * step.Utilization }),
		}})
		caption += " Below them is the fullest link, " + linkName(run.Fullest) + "."
	}
	caption += steps.over(run, &chart)
	data := newDataset("start", "seconds", "traffic_bits_per_second", "transit_bits_per_second", "utilization")
	for _, step := range steps {
		data.add(nil, step.Start, step.Seconds, step.TrafficBits, step.TransitBits, step.Utilization)
	}
	return wideCardOf(exhibit{
		name: fileName("traffic", run.Point, run.Policy), title: "Traffic under " + run.Policy + ", " + runLabel(run),
		caption: caption, figure: chart, data: data,
	})
}
