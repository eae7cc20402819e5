package figure

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachenet/cachenet/internal/result/palette"
)

// Stacks is bars that lie above each other, each a whole divided into parts.
type Stacks struct {
	Legend Legend
	XLabel string
	Rows   []Stack
}

// A Stack has its Name and a Note above its left end, and its Figure above its right end.
type Stack struct {
	Name, Note, Figure string
	Parts              []Part
}

// A Part is a Share of its stack, from 0 to 1.
type Part struct {
	Name  string
	Share float64
	Color color.NRGBA
}

const (
	stackHeading vg.Length = 17
	stackBar     vg.Length = 20
)

func (s Stacks) height(width vg.Length) vg.Length {
	return s.Legend.height(width) + vg.Length(len(s.Rows))*(stackHeading+stackBar+3) + axisHeight - 4
}

func (s Stacks) draw(c draw.Canvas) {
	c = s.Legend.draw(c)
	top := c.Max.Y
	for _, row := range s.Rows {
		row.drawHeading(c, top-stackHeading/2-1)
		row.drawBar(c, top-stackHeading)
		top -= stackHeading + stackBar + 3
	}
	axis := segment(snap(c.Min.X, top), snap(c.Max.X, top))
	for i, align := range []text.XAlignment{text.XLeft, text.XCenter, text.XCenter, text.XCenter, text.XCenter, text.XRight} {
		x := c.Min.X + c.Size().X*vg.Length(i)/5
		axis = append(axis, segment(snap(x, top), snap(x, top-4))...)
		write(c, number(float64(i)/5), labelSize, palette.Ink, snap(x, top-10), align)
	}
	stroke(c, draw.LineStyle{Color: palette.Muted, Width: 0.5}, axis)
	write(c, fitted(s.XLabel, titleSize, c.Size().X), titleSize, palette.Ink, snap(c.Center().X, c.Min.Y+titleSize/2), text.XCenter)
}

func (s Stack) drawHeading(c draw.Canvas, level vg.Length) {
	const gap, nameSize = 7, 11
	write(c, s.Figure, titleSize, palette.Ink, snap(c.Max.X, level), text.XRight)
	room := c.Size().X - textWidth(titleSize, s.Figure) - gap
	name := fitted(s.Name, nameSize, room)
	write(c, name, nameSize, palette.Ink, snap(c.Min.X, level), text.XLeft)
	// A note that is cut short could say something else.
	if indent := textWidth(nameSize, name) + gap; indent+textWidth(labelSize, s.Note) <= room {
		write(c, fitted(s.Note, labelSize, room), labelSize, palette.Muted, snap(c.Min.X+indent, level-0.6), text.XLeft)
	}
}

// drawBar parts its colours by white lines, since neighbours may be the same grey in print.
func (s Stack) drawBar(c draw.Canvas, top vg.Length) {
	var seams vg.Path
	left := c.Min.X
	for _, part := range s.Parts {
		length := c.Size().X * vg.Length(max(part.Share, 0))
		fill(c, part.Color, box(left, top-stackBar, left+length, top))
		if left > c.Min.X {
			seams = append(seams, segment(snap(left, top-stackBar), snap(left, top))...)
		}
		figure := fmt.Sprintf("%.2f", part.Share)
		for _, label := range []string{part.Name + ": " + figure, figure} {
			if textWidth(labelSize, label)+4 <= length {
				write(c, label, labelSize, palette.TextOn(part.Color), snap(left+length/2, top-stackBar/2), text.XCenter)
				break
			}
		}
		left += length
	}
	stroke(c, draw.LineStyle{Color: palette.Paper, Width: 0.8}, seams)
}
