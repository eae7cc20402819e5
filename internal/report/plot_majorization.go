package report

import (
	"fmt"
	"image/color"
	"strconv"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
)

// leadClasses are the borders between the shades of a lead. One fixed scale serves every pair.
var leadClasses = []float64{0.001, 0.01, 0.1}

// leadColor is blue where side is 1, red where it is -1 and neutral at 0. A larger lead is darker.
func leadColor(side, lead float64) color.NRGBA {
	class := 1.0
	for _, border := range leadClasses {
		if side*lead >= border {
			class++
		}
	}
	return palette.Diverging(side * class / float64(len(leadClasses)+1))
}

func leadScale() figure.Scale {
	scale := figure.Scale{Label: "lead, as a share of all requests", Ticks: []figure.Tick{{Value: 0.5, Label: "none shown"}}}
	classes := len(leadClasses) + 1
	for class := -classes; class <= classes; class++ {
		scale.Colors = append(scale.Colors, palette.Diverging(float64(class)/float64(classes)))
	}
	for i, border := range leadClasses {
		offset, label := (float64(i)+1.5)/float64(len(scale.Colors)), strconv.FormatFloat(border, 'f', -1, 64)
		scale.Ticks = append(scale.Ticks, figure.Tick{Value: 0.5 - offset, Label: label}, figure.Tick{Value: 0.5 + offset, Label: label})
	}
	return scale
}

// leads returns, for each band's last rank k and each layer h, P's share of requests for the top k
// objects served within h layers, minus Q's: condition (3) of Ramadan et al.
func leads(p, q []band, columns int) [][]float64 {
	byColumn := make([][]float64, columns)
	within := make([]float64, columns)
	for i := range max(len(p), len(q)) {
		var sum float64
		for column := range columns {
			sum += paddedShare(p, i, column, columns) - paddedShare(q, i, column, columns)
			within[column] += sum
			byColumn[column] = append(byColumn[column], within[column])
		}
	}
	return byColumn
}

// paddedShare reads a matrix as if empty layers stood before its origin, and empty rows after its last.
func paddedShare(bands []band, i, column, columns int) float64 {
	if i >= len(bands) {
		return 0
	}
	origin := len(bands[i].shares) - 1
	if column == columns-1 {
		return bands[i].shares[origin]
	}
	return at(bands[i].shares[:origin], column)
}

// majorizationExhibit is red and hatched exactly where the comparison matrix X of Ramadan et al., §V-A, is 0.
func (s *study) majorizationExhibit(both pair) exhibit {
	d, bands := both.verdict, both.pBehind.bands
	columns := len(bands[0].shares)
	data := newDataset("top_objects", "first_layers", "p_minus_q", "p_reaches_q", "q_reaches_p")
	keys := []figure.Key{
		{Label: d.Q + " leads", Style: figure.Style{Mark: figure.HatchedBar, Color: leadColor(-1, -0.01)}},
		{Label: d.P + " leads", Style: figure.Style{Mark: figure.Bar, Color: leadColor(1, 0.01)}},
	}
	heat := figure.HeatMap{XLabel: "the k most popular objects", YLabel: "up to layer h", Edges: cellEdges(bands), Scale: leadScale()}
	for column, row := range leads(both.p.bands, both.q.bands, columns) {
		heat.Rows = append(heat.Rows, figure.HeatRow{Label: shortColumn(column, columns)})
		for i, lead := range row {
			side, pReaches, qReaches := 0.0, 1.0, 1.0
			if both.qBehind.bands[i].shares[column] > 0 {
				side, qReaches = 1, 0
			}
			if bands[i].shares[column] > 0 {
				side, pReaches = -1, 0
			}
			heat.Rows[column].Cells = append(heat.Rows[column].Cells, figure.Cell{Color: leadColor(side, lead), Hatched: side < 0})
			data.add(nil, float64(bands[i].last), float64(column+1), lead, pReaches, qReaches)
		}
	}
	caption := "Verdict: " + verdictSentence(d) + "."
	if d.Margin < -d.Allowance && d.Objects >= 1 && d.Layers >= 1 && d.Layers <= columns {
		heat.Marked = []figure.Point{{X: float64(d.Objects), Y: float64(d.Layers - 1)}}
		keys = withKey(keys, d.P+" at worst", inked(figure.Spokes))
		caption += fmt.Sprintf(" At the cross, %s. A lag of up to %.2g would not count there.",
			result.Standing(d.P, d.Q, matrix.Margin{Value: d.Margin, Objects: d.Objects, Layers: d.Layers}), d.Allowance)
	}
	heat.Legend = figure.Legend{keys}
	return exhibit{
		name:  fileName("majorization", d.Point, d.P, "vs", d.Q),
		title: fmt.Sprintf("%s against %s, %s", d.P, d.Q, s.judge(d)), caption: caption, figure: heat, data: data,
	}
}
