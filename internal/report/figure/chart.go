package figure

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachenet/cachenet/internal/result/palette"
)

// A Chart is one or more panels above one horizontal axis.
type Chart struct {
	Legend Legend
	X      Axis
	Panels []Panel
	// Spans are shaded across every panel.
	Spans []Span
}

// A Panel is series that share a vertical axis.
type Panel struct {
	Y      Axis
	Height vg.Length
	Series []Series
}

// A Series is points in one style. A point that its axes cannot show breaks a line.
type Series struct {
	Style
	Points []Point
	// Width is a bar's, on the horizontal axis.
	Width float64
}

// A Point has a whisker from Y-Error to Y+Error.
type Point struct{ X, Y, Error float64 }

// A Span is a labelled stretch of the horizontal axis, or a moment on it.
type Span struct {
	From, To float64
	Label    string
}

const (
	axisHeight vg.Length = 32
	panelGap   vg.Length = 12
	spanLabels vg.Length = 11
)

func (ch Chart) height() vg.Length {
	height := ch.Legend.height() + axisHeight - panelGap
	if len(ch.Spans) > 0 {
		height += spanLabels
	}
	for _, panel := range ch.Panels {
		height += panel.Height + panelGap
	}
	return height
}

func (ch Chart) draw(c draw.Canvas) {
	c = ch.Legend.draw(c)
	if len(ch.Spans) > 0 {
		c.Max.Y -= spanLabels
	}
	var xs []float64
	for _, panel := range ch.Panels {
		for _, series := range panel.Series {
			for _, point := range series.Points {
				xs = append(xs, point.X)
			}
		}
	}
	x := ch.X.spanning(xs)
	plots, canvases := make([]*plot.Plot, len(ch.Panels)), make([]draw.Canvas, len(ch.Panels))
	for i, panel := range ch.Panels {
		plots[i], canvases[i] = ch.plot(panel, x, i == 0), c
		if i < len(ch.Panels)-1 {
			plots[i].HideX()
			plots[i].X.Label.Text = ""
			canvases[i].Min.Y = c.Max.Y - panel.Height - panelGap/2
			c.Max.Y -= panel.Height + panelGap
		}
	}
	drawAligned(plots, canvases, x.Label)
}

// drawAligned narrows the plots until their data lie exactly above each other.
func drawAligned(plots []*plot.Plot, canvases []draw.Canvas, xLabel string) {
	left, right := vg.Length(0), width
	for i, p := range plots {
		data := p.DataCanvas(canvases[i])
		left, right = max(left, data.Min.X), min(right, data.Max.X)
	}
	for i, p := range plots {
		data := p.DataCanvas(canvases[i])
		if c := draw.Crop(canvases[i], left-data.Min.X, right-data.Max.X, 0, 0); i < len(plots)-1 {
			p.Draw(c)
		} else {
			drawPlot(p, c, xLabel)
		}
	}
}

func (ch Chart) plot(panel Panel, x Axis, top bool) *plot.Plot {
	var ys []float64
	for _, series := range panel.Series {
		for _, point := range series.Points {
			ys = append(ys, point.Y)
			if point.Error > 0 && !series.isBar() {
				ys = append(ys, point.Y+point.Error)
			}
		}
	}
	y := panel.Y.spanning(ys).roundedOut(panel.Height)
	p := newPlot(x, y, panel.Height)
	p.Add(painter(func(c draw.Canvas, p *plot.Plot) { ch.drawSpans(c, p, top) }))
	rule := draw.LineStyle{Color: palette.Rule, Width: 0.5}
	p.Add(&plotter.Grid{Horizontal: rule})
	for _, series := range panel.Series {
		p.Add(painter(func(c draw.Canvas, p *plot.Plot) { series.draw(c, p, x, y) }))
	}
	return p
}

func (s Series) draw(c draw.Canvas, p *plot.Plot, xAxis, yAxis Axis) {
	toX, toY := p.Transforms(&c)
	place := func(x, y float64) vg.Point { return snap(toX(x), toY(min(max(y, yAxis.Min), yAxis.Max))) }
	var shapes, whiskers vg.Path
	joined := false
	for _, point := range s.Points {
		if !xAxis.shows(point.X) || !yAxis.shows(point.Y) {
			joined = false
			continue
		}
		at := place(point.X, point.Y)
		switch {
		case s.isBar():
			foot := place(point.X-s.Width/2, yAxis.Min)
			shapes = append(shapes, box(foot.X, foot.Y, toX(point.X+s.Width/2), at.Y)...)
		case !s.isLine():
			shapes = append(shapes, s.glyph(at)...)
		case joined:
			shapes.Line(at)
		default:
			shapes.Move(at)
		}
		joined = true
		if point.Error > 0 && !s.isLine() {
			whiskers = append(whiskers, whisker(place(point.X, point.Y-point.Error), place(point.X, point.Y+point.Error))...)
		}
	}
	if s.isLine() {
		stroke(c, s.line(), shapes)
		return
	}
	s.paint(c, shapes)
	ink := s.Color
	if s.isBar() {
		ink = palette.Ink
	}
	stroke(c, draw.LineStyle{Color: ink, Width: 0.6}, whiskers)
}

func whisker(low, high vg.Point) vg.Path {
	const serif = 1.6
	path := segment(low, high)
	for _, end := range []vg.Point{low, high} {
		path = append(path, segment(snap(end.X-serif, end.Y), snap(end.X+serif, end.Y))...)
	}
	return path
}

// drawSpans expects them in order of their starts. It leaves out a label that has no room.
func (ch Chart) drawSpans(c draw.Canvas, p *plot.Plot, labelled bool) {
	toX, _ := p.Transforms(&c)
	place := func(x float64) vg.Length { return toX(min(max(x, p.X.Min), p.X.Max)) }
	var shades, starts vg.Path
	free := vg.Length(math.Inf(-1))
	for i, span := range ch.Spans {
		from := place(span.From)
		shades = append(shades, box(from, c.Min.Y, place(span.To), c.Max.Y)...)
		starts = append(starts, segment(snap(from, c.Min.Y), snap(from, c.Max.Y))...)
		room := c.Max.X - from
		if i+1 < len(ch.Spans) {
			room = place(ch.Spans[i+1].From) - from - 4
		}
		const leastRoom = 50
		label := fitted(span.Label, smallSize, max(room, leastRoom))
		if left := min(from, c.Max.X-textWidth(smallSize, label)); labelled && left >= free {
			write(c, label, smallSize, palette.Alarm, snap(left, c.Max.Y+8), text.XLeft)
			free = left + textWidth(smallSize, label) + 3
		}
	}
	fill(c, palette.Mix(palette.Alarm, palette.Paper, 0.9), shades)
	stroke(c, draw.LineStyle{Color: palette.Alarm, Width: 0.5, Dashes: []vg.Length{2, 2}}, starts)
}
