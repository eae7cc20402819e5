package figure

import (
	"image/color"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// pdfCanvas draws text beyond ASCII as outlines, because vgpdf reads UTF-8 as Windows-1252.
type pdfCanvas struct{ *vgpdf.Canvas }

// SetColor passes the channels on without their opacity, which vgpdf would apply twice.
func (c pdfCanvas) SetColor(ink color.Color) {
	if straight, ok := ink.(color.NRGBA); ok {
		ink = color.RGBA(straight)
	}
	c.Canvas.SetColor(ink)
}

func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		c.Canvas.FillString(face, at, text)
		return
	}
	for _, r := range text {
		if outline := glyphOutline(face, r, at); len(outline) > 0 {
			c.Fill(outline)
		}
		at.X += face.Width(string(r))
	}
}

func glyphOutline(face font.Face, r rune, at vg.Point) vg.Path {
	const em = 1024
	index, err := face.Face.GlyphIndex(nil, r)
	if err != nil {
		return nil
	}
	segments, err := face.Face.LoadGlyph(nil, index, fixed.I(em), nil)
	if err != nil {
		return nil
	}
	scale := face.Font.Size / vg.Length(fixed.I(em))
	var outline vg.Path
	for _, segment := range segments {
		var points [3]vg.Point
		for i, p := range segment.Args {
			points[i] = vg.Point{X: at.X + scale*vg.Length(p.X), Y: at.Y - scale*vg.Length(p.Y)}
		}
		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			outline.Move(points[0])
		case sfnt.SegmentOpLineTo:
			outline.Line(points[0])
		case sfnt.SegmentOpQuadTo:
			quadTo(&outline, points[0], points[1])
		case sfnt.SegmentOpCubeTo:
			outline.CubeTo(points[0], points[1], points[2])
		}
	}
	return outline
}

// quadTo adds a quadratic curve as the equal cubic one, since vgpdf bends quadratic ones wrongly.
func quadTo(path *vg.Path, control, to vg.Point) {
	from := (*path)[len(*path)-1].Pos
	toward := func(end vg.Point) vg.Point { return end.Add(control.Sub(end).Scale(2.0 / 3)) }
	path.CubeTo(toward(from), toward(to), to)
}
