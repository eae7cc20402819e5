package report

import (
	"fmt"
	"image/color"
	"math"
	"strconv"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/report/palette"
	"github.com/cachenet/cachenet/internal/report/plain"
	"github.com/cachenet/cachenet/internal/result"
)

// leadClasses are the borders between the colours of a lead. One fixed scale serves every pair, and
// shows a small shortfall as clearly as a large one.
var leadClasses = []float64{0.0001, 0.001, 0.01, 0.1}

func leadColor(lead float64) color.NRGBA {
	class := 0.0
	for _, border := range leadClasses {
		if math.Abs(lead) >= border {
			class++
		}
	}
	return palette.Diverging(math.Copysign(class, lead) / float64(len(leadClasses)))
}

func leadScale() figure.Scale {
	scale := figure.Scale{Label: "lead, as a share of all requests"}
	classes := len(leadClasses)
	for class := -classes; class <= classes; class++ {
		scale.Colors = append(scale.Colors, palette.Diverging(float64(class)/float64(classes)))
	}
	for i, border := range leadClasses {
		offset, label := (float64(i)+0.5)/float64(len(scale.Colors)), strconv.FormatFloat(border, 'f', -1, 64)
		scale.Ticks = append(scale.Ticks, figure.Tick{Value: 0.5 - offset, Label: "-" + label}, figure.Tick{Value: 0.5 + offset, Label: label})
	}
	return scale
}

// leads returns, for each band's last rank k and each layer h, P's share of requests for the top k
// objects served within h layers, minus Q's: condition (3) of Ramadan et al.
func leads(p, q []band, layers int) [][]float64 {
	byLayer := make([][]float64, layers)
	within := make([]float64, layers)
	for i := range max(len(p), len(q)) {
		var sum float64
		for layer := range layers {
			sum += cacheShare(p, i, layer) - cacheShare(q, i, layer)
			within[layer] += sum
			byLayer[layer] = append(byLayer[layer], within[layer])
		}
	}
	return byLayer
}

// cacheShare is 0 beyond a matrix's objects or its cache layers.
func cacheShare(bands []band, i, layer int) float64 {
	if i >= len(bands) || layer >= len(bands[i].shares)-1 {
		return 0
	}
	return bands[i].shares[layer]
}

func majorizationExhibit(d result.Dominance, p, q *profile, layers int) exhibit {
	bands := p.bands
	if len(q.bands) > len(bands) {
		bands = q.bands
	}
	data := newDataset("top_objects", "first_layers", "p_minus_q", "x")
	keys := withKey(withKey(nil, d.P+" leads", figure.Bar, leadColor(0.01)), d.Q+" leads", figure.Bar, leadColor(-0.01))
	heat := figure.HeatMap{XLabel: "the k most popular objects", YLabel: "the first h layers", Edges: cellEdges(bands), Scale: leadScale()}
	for layer, row := range leads(p.bands, q.bands, layers) {
		heat.Rows = append(heat.Rows, figure.HeatRow{Label: strconv.Itoa(layer + 1)})
		for i, lead := range row {
			heat.Rows[layer].Cells = append(heat.Rows[layer].Cells, leadColor(lead))
			holds := 1.0
			if lead < -1e-12 {
				holds = 0
			}
			data.add(nil, float64(bands[i].last), float64(layer+1), lead, holds)
		}
	}
	caption := "Verdict: " + verdictSentence(d) + "."
	if d.Margin < 0 && d.Objects >= 1 && d.Layers >= 1 && d.Layers <= layers {
		heat.Marked = []figure.Point{{X: float64(d.Objects), Y: float64(d.Layers - 1)}}
		keys = withKey(keys, "lowest margin", figure.Cross, palette.Ink)
		caption += fmt.Sprintf(" The lowest margin of %s is %s, at k = %s and h = %d", d.P, signed(d.Margin), plain.Count(d.Objects), d.Layers)
		if d.Engine != result.Model {
			caption += ", where sampling error explains up to " + share(d.Allowance)
		}
		caption += "."
	}
	heat.Legend = figure.Legend{keys}
	return exhibit{
		name:  fileName("majorization", d.Point, d.P, "vs", d.Q),
		title: fmt.Sprintf("%s against %s, %s", d.P, d.Q, source(d.Engine, d.Method)), caption: caption, figure: heat, data: data,
	}
}
