// Package figure draws charts with gonum/plot, and writes them as SVG, PDF or PNG. It knows nothing
// of caches. Every text that it is given may be a user's.
package figure

import (
	"bytes"
	"fmt"
	"io"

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
	// Column keeps the text legible both on a phone and in one column of a paper.
	Column vg.Length = 340
	// Wide fills a row of a page on a desktop.
	Wide vg.Length = 760
)

const (
	pngDPI = 300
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
	height := f.height(width-2*rim) + 2*rim
	var canvas interface {
		vg.CanvasSizer
		io.WriterTo
	}
	switch format {
	case SVG:
		canvas = vgsvg.New(width, height)
	case PDF:
		canvas = pdfCanvas{vgpdf.New(width, height)}
	case PNG:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngDPI))}
	default:
		return nil, fmt.Errorf("a figure cannot be saved as %q", format)
	}
	c := draw.New(canvas)
	fill(c, palette.Paper, c.Path())
	f.draw(draw.Crop(c, rim, -rim, rim, -rim))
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
