package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// A peakMetric has a short title too, for a table. It is NaN in a run that lacks it.
type peakMetric struct {
	sweepMetric
	title string
}

// peakMetrics lists those that some run has.
func (s *study) peakMetrics() (metrics []peakMetric) {
	var traffic float64
	for _, run := range s.Runs {
		traffic = max(traffic, run.TrafficBits)
	}
	add := func(name, title, unit string, has func(*result.Run) bool, value func(*result.Run) float64) {
		m := metric{name: name + unit, value: func(run *result.Run) float64 {
			if !has(run) {
				return math.NaN()
			}
			return value(run)
		}}
		if len(s.leadsWith(has)) > 0 {
			metrics = append(metrics, peakMetric{sweepMetric{m, m.name}, title + unit})
		}
	}
	factor, letter := plain.Prefix(traffic)
	add("transit saved", "saved", " ("+letter+"bit/s)", hasPeak, func(run *result.Run) float64 { return run.TransitSavedBits / factor })
	add("fullest link", "fullest link", " (%)", hasBandwidth, func(run *result.Run) float64 { return 100 * run.Utilization })
	add("cost a month", "cost", "", hasBill, func(run *result.Run) float64 { return run.Cost })
	return metrics
}

const peakTitle = "At the peak, for the busiest cache and the fullest link of each layer"

// peakGrid says what each layer's hardware has to sustain.
func (t *trial) peakGrid() grid {
	g := grid{Header: []string{"layer", "caches", "disk reads", "disk writes", "link above", "used"}, Labels: 1}
	for layer := 1; hasPeak(t.lead()) && layer <= len(t.lead().Layers); layer++ {
		g.Rows = append(g.Rows, append(cells(fmt.Sprint(layer)), layerAtPeak(t.lead(), layer)...))
	}
	return g
}

func layerAtPeak(run *result.Run, layer int) []cell {
	var caches int
	var reads, writes float64
	inLayer := map[string]bool{}
	for _, node := range run.Nodes {
		inLayer[node.Name] = node.Layer == layer
		if node.Layer == layer && node.Disk != nil {
			caches, reads, writes = caches+1, max(reads, node.Reads), max(writes, *cmp.Or(node.Writes, new(math.NaN())))
		}
	}
	for _, group := range run.Groups {
		inLayer[group.Name] = group.Layer == layer
	}
	var fullest result.Link
	for _, link := range slices.Backward(fullestFirst(run)) {
		if inLayer[link.From] {
			fullest = link
		}
	}
	rate := func(bytes float64) string {
		if caches == 0 || math.IsNaN(bytes) {
			return absent
		}
		return plain.Bytes(bytes) + "/s"
	}
	return append(cells(plain.Count(caches), rate(reads), rate(writes), plain.Bits(fullest.Bits)), usedCell(fullest.Utilization))
}

func usedCell(utilization float64) cell {
	switch {
	case utilization == 0:
		return cell{absent, faint}
	case utilization > 1:
		return cell{plain.Percent(utilization) + "!", bad}
	}
	return cell{Text: plain.Percent(utilization)}
}

// peakFacts gives the parts of the cost, and what the other engines make of the peak.
func (t *trial) peakFacts() (facts []fact) {
	lead := t.lead()
	if hasBill(lead) {
		p := lead.Parts
		facts = append(facts, fact{Label: "cost", Text: fmt.Sprintf("%s a month: %s for storage, %s for nodes, %s for transit and %s for links",
			money(lead.Cost), money(p.Storage), money(p.Nodes), money(p.Transit), money(p.Links))})
	}
	if hasPeak(lead) && len(t.runs) > 1 {
		var figures []string
		for _, run := range t.runs {
			figures = append(figures, plain.Bits(run.TransitBits)+" in "+run.Engine.Phrase(""))
		}
		facts = append(facts, fact{Label: "transit", Text: strings.Join(figures, ", ")})
	}
	return facts
}

func peakCard(t *trial) *card {
	if !hasPeak(t.lead()) {
		return nil
	}
	return &card{
		Title: t.policy + " at the peak", Wide: true, Grids: []grid{t.peakGrid()}, Facts: t.peakFacts(),
		Caption: "Each row has the busiest cache and the fullest link of its layer. result.json has them all.",
	}
}
