package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachenet/cachenet/internal/result/plain"
)

// The sizes of text.
const (
	titleSize vg.Length = 10
	labelSize vg.Length = 9
	smallSize vg.Length = 8
)

func textStyle(size vg.Length, ink color.Color) text.Style {
	return text.Style{
		Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler,
	}
}

// textWidth allows for the wide characters that the font lacks and a browser finds elsewhere.
func textWidth(size vg.Length, s string) vg.Length {
	measured := textStyle(size, nil).Width(s)
	if columns := plain.Width(s); columns > len([]rune(s)) {
		return max(measured, vg.Length(columns)*size*0.6)
	}
	return measured
}

// fitted makes a user's text safe, and no wider than room.
func fitted(s string, size, room vg.Length) string {
	const mostColumns = 100
	s = plain.Text(s)
	short := s
	for columns := min(plain.Width(s)-1, mostColumns); columns > 1 && textWidth(size, short) > room; columns-- {
		short = plain.Shorten(s, columns)
	}
	return short
}

// write puts text beside a point, with the middle of its digits level with it.
func write(c draw.Canvas, s string, size vg.Length, ink color.Color, at vg.Point, align text.XAlignment) {
	if s == "" {
		return
	}
	style := textStyle(size, ink)
	c.SetColor(ink)
	c.FillString(style.Handler.Cache().Lookup(style.Font, size),
		vg.Point{X: at.X + vg.Length(align)*textWidth(size, s), Y: at.Y - 0.35*size}, s)
}

func fill(c draw.Canvas, ink color.Color, path vg.Path) {
	if len(path) > 0 {
		c.SetColor(ink)
		c.Fill(path)
	}
}

func stroke(c draw.Canvas, style draw.LineStyle, path vg.Path) {
	if len(path) > 0 {
		c.SetLineStyle(style)
		c.Stroke(path)
	}
}

// snap drops the digits that no eye can see, which are a fifth of an SVG file.
func snap(x, y vg.Length) vg.Point {
	return vg.Point{X: vg.Length(math.Round(float64(x)*10) / 10), Y: vg.Length(math.Round(float64(y)*10) / 10)}
}

func box(x0, y0, x1, y1 vg.Length) vg.Path {
	return vg.Rectangle{Min: snap(x0, y0), Max: snap(x1, y1)}.Path()
}

func segment(from, to vg.Point) vg.Path {
	var path vg.Path
	path.Move(from)
	path.Line(to)
	return path
}

func disc(centre vg.Point, radius vg.Length) vg.Path {
	radius = snap(radius, 0).X
	var path vg.Path
	path.Move(vg.Point{X: centre.X + radius, Y: centre.Y})
	path.Arc(centre, radius, 0, 2*math.Pi)
	path.Close()
	return path
}

// A batch gathers the shapes of each style into one path, in the order in which the styles came.
type batch[Style comparable] struct {
	styles []Style
	paths  map[Style]vg.Path
}

func (b *batch[Style]) add(style Style, path vg.Path) {
	if b.paths == nil {
		b.paths = map[Style]vg.Path{}
	}
	if _, seen := b.paths[style]; !seen {
		b.styles = append(b.styles, style)
	}
	b.paths[style] = append(b.paths[style], path...)
}

func (b *batch[Style]) each(paint func(Style, vg.Path)) {
	for _, style := range b.styles {
		paint(style, b.paths[style])
	}
}

// painter adapts a function to plot.Plotter.
type painter func(draw.Canvas, *plot.Plot)

func (paint painter) Plot(c draw.Canvas, p *plot.Plot) { paint(c, p) }
