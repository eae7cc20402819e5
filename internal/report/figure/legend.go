package figure

import (
	"image/color"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachenet/cachenet/internal/result/palette"
)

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
	sampleWidth vg.Length = 12
	// lineSample is long enough to show a dash on both sides of a marker.
	lineSample vg.Length = 30
)

func (k Key) sampleWidth() vg.Length {
	if k.has(lines) {
		return lineSample
	}
	return sampleWidth
}

// flow calls place for each key, with its distance from the top left, and returns the height.
func (l Legend) flow(room vg.Length, place func(key Key, right, down vg.Length)) vg.Length {
	const gap, longestLabel = 10, 170
	var down vg.Length
	for _, group := range l {
		var right vg.Length
		for _, key := range group {
			key.Label = fitted(key.Label, labelSize, longestLabel)
			needs := key.sampleWidth() + 3 + textWidth(labelSize, key.Label)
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

func (l Legend) height(width vg.Length) vg.Length {
	return l.flow(width, func(Key, vg.Length, vg.Length) {})
}

// draw returns the part of the canvas that is left.
func (l Legend) draw(c draw.Canvas) draw.Canvas {
	height := l.flow(c.Size().X, func(key Key, right, down vg.Length) {
		x, y, length := c.Min.X+right, c.Max.Y-down-legendLine/2, key.sampleWidth()
		if key.has(lines) {
			stroke(c, key.line(), segment(snap(x, y), snap(x+length, y)))
		}
		if key.has(markers) {
			key.paint(c, key.marker(snap(x+length/2, y)))
		}
		if key.has(bars | Area) {
			key.paint(c, box(x, y-4, x+length, y+4))
		}
		if key.has(HatchedBar) {
			Cell{key.Color, true}.draw(c, x, y-4, x+length, y+4)
		}
		write(c, key.Label, labelSize, palette.Ink, snap(x+length+3, y), text.XLeft)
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
	inset := 16 + max(0, c.Size().X-sheetWidth)/2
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
