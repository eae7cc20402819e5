package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachenet/cachenet/internal/result/palette"
)

// A HeatMap is rows of coloured cells over a logarithmic axis. Its cells differ in width, which
// gonum's own heat map cannot draw.
type HeatMap struct {
	Legend         Legend
	XLabel, YLabel string
	// Edges are the borders of the cells: one more than a row has cells.
	Edges []float64
	// Rows go from the bottom up.
	Rows  []HeatRow
	Scale Scale
	// Marked points get a cross. Their Y counts rows from 0.
	Marked []Point
}

// A HeatRow is one labelled row of a heat map.
type HeatRow struct {
	Label string
	Cells []Cell
}

// A Cell may be Hatched, which tells it in grey print from another colour that is as dark.
type Cell struct {
	Color   color.NRGBA
	Hatched bool
}

func (h HeatMap) dataHeight() vg.Length { return min(max(22*vg.Length(len(h.Rows)), 105), 200) }

func (h HeatMap) height(width vg.Length) vg.Length {
	return h.Legend.height(width) + h.dataHeight() + axisHeight + scaleHeight
}

func (h HeatMap) draw(c draw.Canvas) {
	c = h.Scale.draw(h.Legend.draw(c))
	y := Axis{Label: h.YLabel, Min: -0.5, Max: float64(len(h.Rows)) - 0.5}
	for i, row := range h.Rows {
		y.Ticks = append(y.Ticks, Tick{float64(i), row.Label})
	}
	p := newPlot(Axis{Log: true}.spanning(h.Edges), y, c.Size().X, h.dataHeight())
	p.Add(painter(h.drawCells))
	drawPlot(p, c, h.XLabel, h.YLabel)
}

func (h HeatMap) drawCells(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	for i, row := range h.Rows {
		bottom, top := toY(float64(i)-0.5), toY(float64(i)+0.5)
		for first, last := 0, 0; first < len(row.Cells); first = last {
			for last < len(row.Cells) && row.Cells[last] == row.Cells[first] {
				last++
			}
			// Each cell runs a little under the next, so that no seam shows.
			row.Cells[first].draw(c, toX(h.Edges[first]), bottom, min(toX(h.Edges[last])+0.6, c.Max.X), top)
		}
	}
	const mostRuledRows = 16
	rules := box(c.Min.X, c.Min.Y, c.Max.X, c.Max.Y)
	for i := 1; i < len(h.Rows) && len(h.Rows) <= mostRuledRows; i++ {
		rules = append(rules, segment(snap(c.Min.X, toY(float64(i)-0.5)), snap(c.Max.X, toY(float64(i)-0.5)))...)
	}
	stroke(c, draw.LineStyle{Color: palette.Muted, Width: 0.4}, rules)
	for _, point := range h.Marked {
		at, cross := snap(toX(point.X), toY(point.Y)), Style{Mark: Spokes, Color: palette.Ink}
		fill(c, palette.Paper, disc(at, 5))
		cross.paint(c, cross.marker(at))
	}
}

func (cell Cell) draw(c draw.Canvas, left, bottom, right, top vg.Length) {
	const pitch = 4
	fill(c, cell.Color, box(left, bottom, right, top))
	var hatching vg.Path
	for x := pitch * vg.Length(math.Ceil(float64(left/pitch))); cell.Hatched && x < right; x += pitch {
		hatching = append(hatching, segment(snap(x, bottom), snap(x, top))...)
	}
	stroke(c, draw.LineStyle{Color: palette.TextOn(cell.Color), Width: 0.35}, hatching)
}
