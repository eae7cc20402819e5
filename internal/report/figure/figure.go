// Package figure draws charts with gonum/plot, and writes them as SVG, PDF or PNG. It knows nothing
// of caches. Every text that it is given may be a user's.
package figure

import (
	"bytes"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/cachenet/cachenet/internal/result/palette"
)

// Format is a file format, spelt as its extension.
type Format string

// The formats of a figure.
const (
	SVG Format = "svg"
	PDF Format = "pdf"
	PNG Format = "png"
)

// The widths of a figure.
const (
	// Paper fits one column of a two-column paper.
	Paper vg.Length = 240
	// Column fills half a row of a page on a desktop, and keeps the text legible on a phone.
	Column vg.Length = 340
	// Wide fills a row of a page on a desktop.
	Wide vg.Length = 760
)

const (
	pngDPI = 300
	// leastRoom is the least width that a figure is laid out for. A narrower one is that one reduced,
	// which at the width of Paper gives axes 9 and 8 pt, a little below a paper's own text.
	leastRoom vg.Length = 270
	// rim is the empty space around a figure.
	rim vg.Length = 4
)

// A Figure is a Chart, a HeatMap, a Network or Stacks.
type Figure interface {
	height(width vg.Length) vg.Length
	draw(c draw.Canvas)
}

// Render returns a figure as the content of a file.
func Render(f Figure, format Format, width vg.Length) ([]byte, error) {
	room := max(width, leastRoom)
	height, scale := f.height(room-2*rim)+2*rim, width/room
	var canvas interface {
		vg.Canvas
		io.WriterTo
	}
	switch format {
	case SVG:
		canvas = vgsvg.New(width, scale*height)
	case PDF:
		canvas = pdfCanvas{vgpdf.New(width, scale*height)}
	case PNG: // A picture is reduced by its resolution, since vgimg would not scale the lines' widths.
		dpi := int(math.Ceil(pngDPI * float64(scale)))
		canvas, scale = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(room, height), vgimg.UseDPI(dpi))}, 1
	default:
		return nil, fmt.Errorf("a figure cannot be saved as %q", format)
	}
	canvas.Push()
	if scale != 1 {
		canvas.Scale(float64(scale), float64(scale))
	}
	c := draw.NewCanvas(canvas, room, height)
	fill(c, palette.Paper, c.Path())
	f.draw(draw.Crop(c, rim, -rim, rim, -rim))
	canvas.Pop()
	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil {
		return nil, err
	}
	if format == SVG {
		return bytes.ReplaceAll(file.Bytes(), []byte(gonumFont), []byte(portableFont)), nil
	}
	return file.Bytes(), nil
}

// Few machines have Liberation Sans, but Arial and Helvetica have the same widths. No text can hold
// gonumFont, since its quotation marks are escaped.
const (
	gonumFont    = `style="font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`
	portableFont = `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`
)
