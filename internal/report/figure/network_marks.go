package figure

import (
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachenet/cachenet/internal/core/topology/layout"
	"github.com/cachenet/cachenet/internal/result/palette"
)

// A LinkFault says in a word what was wrong with a link.
type LinkFault struct {
	layout.Path
	Word string
}

// FaultMark is the mark of a LinkFault, and of an origin that failed in part.
var FaultMark = Style{Mark: Dot, Color: palette.Alarm, Pattern: 2}

// A Gauge says how full a link is, and whether it is Over its bandwidth.
type Gauge struct {
	layout.Path
	Reading string
	Over    bool
}

// GaugeMark is the mark of a Gauge.
func GaugeMark(over bool) Style {
	if over {
		return Style{Mark: Dot, Color: palette.Alarm, Pattern: 1}
	}
	return Style{Mark: Ring, Color: palette.Ink, Pattern: 1}
}

// A placedMark is that of a fault or a gauge, with its label.
type placedMark struct {
	Style
	at    vg.Point
	label string
}

func (n Network) marks(s sheet) (marks []placedMark) {
	along := func(p layout.Path, t float64) vg.Point {
		return s.at(r2.Add(r2.Add(r2.Scale((1-t)*(1-t), p.From), r2.Scale(t*t, p.To)), r2.Scale(2*t*(1-t), p.Control)))
	}
	for _, fault := range n.Faults {
		marks = append(marks, placedMark{FaultMark, along(fault.Path, 0.5), fault.Word})
	}
	for _, spot := range n.Map.Origins {
		if n.Origin != "" && !n.OriginDown {
			marks = append(marks, placedMark{Style: FaultMark, at: s.at(spot.Vec)})
		}
	}
	for _, gauge := range n.Gauges {
		marks = append(marks, placedMark{GaugeMark(gauge.Over), along(gauge.Path, 0.4), gauge.Reading})
	}
	return marks
}

// crossOut marks the nodes that failed, large enough to be found among a thousand.
func (n Network) crossOut(s sheet) {
	var outlines, crosses vg.Path
	cross := func(at vg.Point, radius vg.Length) {
		for _, degrees := range []float64{45, 135} {
			crosses = append(crosses, segment(toward(at, degrees, 0.65*radius), toward(at, degrees+180, 0.65*radius))...)
		}
	}
	for i, node := range n.Nodes {
		if at := s.at(n.Map.Nodes[i].Vec); node.Down != "" {
			outlines = append(outlines, disc(at, n.radius(s, i))...)
			cross(at, n.radius(s, i))
		}
	}
	for _, spot := range n.Map.Origins {
		if at, half := s.at(spot.Vec), s.span(spot.Radius); n.OriginDown {
			outlines = append(outlines, around(at, half, half).Path()...)
			cross(at, half)
		}
	}
	fill(s.Canvas, palette.Paper, outlines)
	stroke(s.Canvas, draw.LineStyle{Color: palette.Alarm, Width: 1.4}, append(outlines, crosses...))
}
