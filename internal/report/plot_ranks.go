package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
)

const rankLabel = "popularity rank of the object"

// curves picks what a trial's rank figure shows: its most real run, over its first model.
func (t *trial) curves() []*result.Run {
	if model := t.run(result.Model); model != nil && model != t.lead() {
		return []*result.Run{model, t.lead()}
	}
	return t.runs[:1]
}

// rankExhibit plots the chance that a request for an object is served at each layer.
func rankExhibit(t *trial, matrices profiles) exhibit {
	data := newDataset("source", "layer", "first_rank", "last_rank", "probability")
	panel := figure.Panel{Y: figure.Axis{Label: "share of its requests", Max: 1}, Height: panelHeight}
	var layerKeys, runKeys []figure.Key
	caption := ""
	marks := map[*result.Run]figure.Mark{t.run(result.Model): figure.Hairline, t.lead(): figure.Dot}
	if t.lead().Engine == result.Model {
		marks[t.lead()] = figure.Line
	}
	for _, run := range t.curves() {
		bands, mark := matrices[run].bands, marks[run]
		if run.Engine != result.Model {
			bands, caption = matrices[run].coarse(), "A point pools the requests for a band of neighbouring ranks."
		}
		runKeys = withKey(runKeys, runLabel(run), inked(mark))
		for _, layer := range strata(len(run.Share)) {
			layerKeys = withKey(layerKeys, layer.name, layer.style(marks[t.curves()[0]]|marks[t.lead()]))
			series := figure.Series{Style: layer.style(mark)}
			for _, b := range bands {
				probability := sumOver(layer, b.shares) / b.popularity()
				series.Points = append(series.Points, figure.Point{X: b.middle(), Y: probability})
				data.add([]string{sourceOf(run), layer.name}, float64(b.first), float64(b.last), probability)
			}
			panel.Series = append(panel.Series, series)
		}
	}
	caption += t.faultCaveat()
	bands := matrices[t.lead()].bands
	x := figure.Axis{Label: rankLabel, Log: true, Min: 0.85, Max: 1.1 * float64(bands[len(bands)-1].last)}
	return exhibit{
		name: fileName("rank", t.point, t.policy), title: t.policy + ": where each object is served", caption: caption, data: data,
		figure: figure.Chart{Legend: figure.Legend{layerKeys, runKeys}, X: x, Panels: []figure.Panel{panel}},
	}
}

// decades is the range of a logarithmic colour scale, as powers of ten.
type decades struct{ low, high float64 }

// cellRange reaches from the most popular object to a hundredth of the least popular, under any policy.
func cellRange(trials []*trial, matrices profiles) decades {
	const mostDecades = 12
	least, most := 1.0, math.SmallestNonzeroFloat64
	for _, t := range trials {
		if matrices[t.lead()] == nil {
			continue
		}
		for _, b := range matrices[t.lead()].bands {
			if each := b.popularity() / b.objects(); each > 0 {
				least, most = min(least, each), max(most, each)
			}
		}
	}
	high := math.Ceil(math.Log10(max(least, most)) - 1e-9)
	return decades{max(math.Floor(math.Log10(least))-2, high-mostDecades), high}
}

func (d decades) place(exponent float64) float64 { return (exponent - d.low) / (d.high - d.low) }

// matrixExhibit shows the hit matrix of a trial's most real run.
func matrixExhibit(t *trial, matrices profiles, scale decades) exhibit {
	run := t.lead()
	bands, columns := matrices[run].bands, len(run.Share)
	data := newDataset("layer", "first_rank", "last_rank", "share_per_object")
	var ticks []figure.Tick
	for exponent := scale.low; exponent <= scale.high; exponent++ {
		ticks = append(ticks, figure.Tick{Value: scale.place(exponent), Label: powerOfTen(int(exponent))})
	}
	heat := figure.HeatMap{
		XLabel: rankLabel, YLabel: "served at layer", Edges: cellEdges(bands),
		Scale: sequentialScale("share of all requests, for one object at one layer", ticks),
	}
	for column := range columns {
		row := figure.HeatRow{Label: shortColumn(column, columns)}
		for _, b := range bands {
			cell, ink := b.shares[column]/b.objects(), palette.Paper
			if cell > 0 {
				ink = shade(scale.place(math.Log10(cell)))
			}
			row.Cells = append(row.Cells, figure.Cell{Color: ink})
			data.add([]string{row.Label}, float64(b.first), float64(b.last), cell)
		}
		heat.Rows = append(heat.Rows, row)
	}
	return exhibit{
		name: fileName("matrix", t.point, t.policy), title: fmt.Sprintf("%s: hit matrix, %s", t.policy, runLabel(run)),
		caption: "A cell is the mean over a band of ranks. White is zero.", figure: heat, data: data,
	}
}

func powerOfTen(exponent int) string {
	if exponent < -2 {
		return "1e" + strconv.Itoa(exponent)
	}
	return strconv.FormatFloat(math.Pow10(exponent), 'f', -1, 64)
}
