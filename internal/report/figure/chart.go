package figure

import (
	"math"
	"slices"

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
	spanLabels vg.Length = 14
)

// heightAt lets a panel grow with its figure's width, but by less.
func (p Panel) heightAt(width vg.Length) vg.Length {
	return p.Height * vg.Length(math.Pow(float64(width/sheetWidth), 0.4))
}

func (ch Chart) height(width vg.Length) vg.Length {
	height := ch.Legend.height(width) + axisHeight + ch.X.names(width).extra - panelGap
	if len(ch.Spans) > 0 {
		height += spanLabels
	}
	for _, panel := range ch.Panels {
		height += panel.heightAt(width) + panelGap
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
		panel.Height = panel.heightAt(c.Size().X)
		plots[i], canvases[i] = ch.plot(panel, x, c.Size().X, i == 0), c
		if i < len(ch.Panels)-1 {
			plots[i].HideX()
			plots[i].X.Label.Text = ""
			canvases[i].Min.Y = c.Max.Y - panel.Height - panelGap/2
			c.Max.Y -= panel.Height + panelGap
		}
	}
	ch.drawAligned(plots, canvases)
}

// drawAligned narrows the plots until their data lie exactly above each other.
func (ch Chart) drawAligned(plots []*plot.Plot, canvases []draw.Canvas) {
	left, right := canvases[0].Min.X, canvases[0].Max.X
	for i, p := range plots {
		data := p.DataCanvas(canvases[i])
		left, right = max(left, data.Min.X), min(right, data.Max.X)
	}
	for i, p := range plots {
		data, xLabel := p.DataCanvas(canvases[i]), ""
		if i == len(plots)-1 {
			xLabel = ch.X.Label
		}
		drawPlot(p, draw.Crop(canvases[i], left-data.Min.X, right-data.Max.X, 0, 0), xLabel, ch.Panels[i].Y.Label)
	}
}

func (ch Chart) plot(panel Panel, x Axis, width vg.Length, top bool) *plot.Plot {
	var ys []float64
	for _, series := range panel.Series {
		for _, point := range series.Points {
			ys = append(ys, point.Y)
			if point.Error > 0 && !series.has(bars) {
				ys = append(ys, point.Y+point.Error)
			}
		}
	}
	y := panel.Y.spanning(ys).roundedOut(panel.Height)
	p := newPlot(x, y, width, panel.Height)
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: palette.Rule, Width: 0.5}})
	p.Add(painter(func(c draw.Canvas, p *plot.Plot) {
		toX, toY := p.Transforms(&c)
		f := frame{c, x, y, toX, toY}
		// No band is drawn over a line, and no line over a marker.
		for _, series := range panel.Series {
			series.drawBand(f)
		}
		for _, series := range panel.Series {
			series.drawLine(f)
		}
		for _, series := range panel.Series {
			series.drawPoints(f)
		}
		ch.drawSpans(c, p, top)
	}))
	return p
}

// A frame is a panel's canvas, on which the places of values can be found.
type frame struct {
	draw.Canvas
	x, y     Axis
	toX, toY func(float64) vg.Length
}

func (f frame) shows(p Point) bool { return f.x.shows(p.X) && f.y.shows(p.Y) }

func (f frame) at(x, y float64) vg.Point {
	return snap(f.toX(x), f.toY(min(max(y, f.y.Min), f.y.Max)))
}

func (s Series) drawBand(f frame) {
	points := slices.DeleteFunc(slices.Clone(s.Points), func(p Point) bool { return !f.shows(p) || !(p.Error > 0) })
	if !s.has(Band) || len(points) == 0 {
		return
	}
	var outline vg.Path
	for _, p := range points {
		outline.Line(f.at(p.X, p.Y+p.Error))
	}
	for _, p := range slices.Backward(points) {
		outline.Line(f.at(p.X, p.Y-p.Error))
	}
	outline[0].Type = vg.MoveComp
	if top, bottom := outline[0].Pos, outline[1].Pos; len(points) == 1 {
		const halfWidth = 6
		outline = box(top.X-halfWidth, bottom.Y, top.X+halfWidth, top.Y)
	}
	tint := s.Color
	tint.A = 0x38
	fill(f.Canvas, tint, outline)
}

func (s Series) drawLine(f frame) {
	var path vg.Path
	joined := false
	for _, point := range s.Points {
		switch {
		case !f.shows(point):
		case s.has(Stem):
			path = append(path, segment(f.at(point.X, f.y.Min), f.at(point.X, point.Y))...)
		case joined:
			path.Line(f.at(point.X, point.Y))
		default:
			path.Move(f.at(point.X, point.Y))
		}
		joined = f.shows(point)
	}
	switch {
	case s.has(lines):
		stroke(f.Canvas, s.line(), path)
	case s.has(Area) && len(path) > 0:
		area := slices.Clone(path)
		area.Line(snap(path[len(path)-1].Pos.X, f.Min.Y))
		area.Line(snap(path[0].Pos.X, f.Min.Y))
		area.Close()
		s.paint(f.Canvas, area)
		// Neighbouring areas may be the same grey in print.
		stroke(f.Canvas, draw.LineStyle{Color: palette.Paper, Width: 0.4}, path)
	}
}

func (s Series) drawPoints(f frame) {
	var outlines, whiskers vg.Path
	for _, point := range s.Points {
		if !s.has(markers|bars) || !f.shows(point) {
			continue
		}
		if at := f.at(point.X, point.Y); s.has(bars) {
			outlines = append(outlines, box(f.toX(point.X-s.Width/2), f.Min.Y, f.toX(point.X+s.Width/2), at.Y)...)
		} else {
			outlines = append(outlines, s.marker(at)...)
		}
		// A whisker within its marker would only blur the shape.
		low, high := f.at(point.X, point.Y-point.Error), f.at(point.X, point.Y+point.Error)
		if point.Error > 0 && (s.has(bars) || high.Y-low.Y > 5) {
			whiskers = append(whiskers, whisker(low, high)...)
		}
	}
	s.paint(f.Canvas, outlines)
	ink := s.Color
	if s.has(bars) {
		ink = palette.Ink
	}
	stroke(f.Canvas, draw.LineStyle{Color: ink, Width: 0.6}, whiskers)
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
	var shades, roofs, starts vg.Path
	free := vg.Length(math.Inf(-1))
	for i, span := range ch.Spans {
		from := place(span.From)
		shades = append(shades, box(from, c.Min.Y, place(span.To), c.Max.Y)...)
		roofs = append(roofs, box(from, c.Max.Y, place(span.To), c.Max.Y+2)...)
		starts = append(starts, segment(snap(from, c.Min.Y), snap(from, c.Max.Y))...)
		room := c.Max.X - from
		if i+1 < len(ch.Spans) {
			room = place(ch.Spans[i+1].From) - from - 4
		}
		const leastRoom = 50
		label := fitted(span.Label, labelSize, max(room, leastRoom))
		if left := min(from, c.Max.X-textWidth(labelSize, label)); labelled && left >= free {
			write(c, label, labelSize, palette.Alarm, snap(left, c.Max.Y+9), text.XLeft)
			free = left + textWidth(labelSize, label) + 3
		}
	}
	tint := palette.Alarm
	tint.A = 0x1a
	fill(c, tint, shades)
	if labelled {
		fill(c, palette.Alarm, roofs)
	}
	stroke(c, draw.LineStyle{Color: palette.Alarm, Width: 0.7, Dashes: []vg.Length{3, 2}}, starts)
}
