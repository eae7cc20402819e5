package figure

import (
	"image/color"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachenet/cachenet/internal/result/palette"
)

// A Mark is a way to draw a series.
type Mark int

// The marks: lines, points and bars.
const (
	Solid Mark = iota
	Dashed
	Dotted
	DashDot
	// Guide is a faint line that only leads the eye from one point to the next.
	Guide
	Dot
	Ring
	Cross
	Bar
	PaleBar
	OpenBar
)

// A Style is a mark in a colour.
type Style struct {
	Mark  Mark
	Color color.NRGBA
}

func (s Style) isLine() bool { return s.Mark <= Guide }
func (s Style) isBar() bool  { return s.Mark >= Bar }

func (s Style) line() draw.LineStyle {
	line := draw.LineStyle{Color: s.Color, Width: 1.3}
	switch s.Mark {
	case Dashed:
		line.Dashes = []vg.Length{5, 2.5}
	case Dotted:
		line.Dashes = []vg.Length{1.3, 2}
	case DashDot:
		line.Dashes = []vg.Length{6, 2, 1.3, 2}
	case Guide:
		line.Width, line.Color = 0.6, palette.Mix(s.Color, palette.Paper, 0.45)
	}
	return line
}

// glyph is the shape of a point.
func (s Style) glyph(at vg.Point) vg.Path {
	const arm = 3
	switch s.Mark {
	case Dot:
		return disc(at, 2)
	case Ring:
		return disc(at, 2.9)
	}
	return append(segment(snap(at.X-arm, at.Y-arm), snap(at.X+arm, at.Y+arm)),
		segment(snap(at.X-arm, at.Y+arm), snap(at.X+arm, at.Y-arm))...)
}

// paint draws the shapes of points or bars.
func (s Style) paint(c draw.Canvas, shapes vg.Path) {
	switch s.Mark {
	case Dot, Bar:
		fill(c, s.Color, shapes)
		return
	case PaleBar:
		fill(c, palette.Mix(s.Color, palette.Paper, 0.6), shapes)
	}
	stroke(c, draw.LineStyle{Color: s.Color, Width: 0.9}, shapes)
}

// A Key is one entry of a legend.
type Key struct {
	Label string
	Style
}

// A Legend has groups of keys, each of which starts a line. It stands above its figure, where it
// can hide no data.
type Legend [][]Key

const (
	legendLine  vg.Length = 13
	sampleWidth vg.Length = 16
)

// flow calls place for each key, with its distance from the top left, and returns the height.
func (l Legend) flow(place func(key Key, right, down vg.Length)) vg.Length {
	const room, gap = width - 2*rim, 9
	var down vg.Length
	for _, group := range l {
		var right vg.Length
		for _, key := range group {
			key.Label = fitted(key.Label, labelSize, room/2-sampleWidth-gap)
			needs := sampleWidth + 3 + textWidth(labelSize, key.Label)
			if right+needs > room {
				right, down = 0, down+legendLine
			}
			place(key, right, down)
			right += needs + gap
		}
		if len(group) > 0 {
			down += legendLine
		}
	}
	return down + 4
}

func (l Legend) height() vg.Length { return l.flow(func(Key, vg.Length, vg.Length) {}) }

// draw returns the part of the canvas that is left.
func (l Legend) draw(c draw.Canvas) draw.Canvas {
	height := l.flow(func(key Key, right, down vg.Length) {
		x, y := c.Min.X+right, c.Max.Y-down-legendLine/2
		switch {
		case key.isLine():
			stroke(c, key.line(), segment(snap(x, y), snap(x+sampleWidth, y)))
		case key.isBar():
			key.paint(c, box(x+4, y-4, x+sampleWidth, y+4))
		default:
			key.paint(c, key.glyph(snap(x+sampleWidth-5, y)))
		}
		write(c, key.Label, labelSize, palette.Ink, snap(x+sampleWidth+3, y), text.XLeft)
	})
	return draw.Crop(c, 0, 0, 0, -height)
}

// A Scale is a bar of colours that explains a figure's shading.
type Scale struct {
	Label  string
	Colors []color.NRGBA
	// Ticks have values from 0 to 1, along the bar.
	Ticks []Tick
}

const scaleHeight vg.Length = 38

// draw puts the scale at the bottom, and returns the part of the canvas that is left.
func (s Scale) draw(c draw.Canvas) draw.Canvas {
	const inset = 16
	left, length, bottom := c.Min.X+inset, c.Size().X-2*inset, c.Min.Y+12
	step := length / vg.Length(len(s.Colors))
	for i, shade := range s.Colors {
		// Each step runs under the next, so that no seam shows.
		fill(c, shade, box(left+step*vg.Length(i), bottom, left+min(length, step*vg.Length(i+2)), bottom+7))
	}
	stroke(c, draw.LineStyle{Color: palette.Muted, Width: 0.4}, box(left, bottom, left+length, bottom+7))
	for _, tick := range s.Ticks {
		write(c, tick.Label, smallSize, palette.Ink, snap(left+length*vg.Length(tick.Value), bottom-7), text.XCenter)
	}
	write(c, fitted(s.Label, labelSize, c.Size().X), labelSize, palette.Ink, snap(c.Center().X, bottom+15), text.XCenter)
	return draw.Crop(c, 0, 0, scaleHeight, 0)
}
