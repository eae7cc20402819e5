package report

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/topology/layout"
	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// shadeSteps is the number of colours in a continuous scale.
const shadeSteps = 40

func shade(value float64) color.NRGBA {
	return palette.Sequential(math.Round(value*shadeSteps) / shadeSteps)
}

func sequentialScale(label string, ticks []figure.Tick) figure.Scale {
	scale := figure.Scale{Label: label, Ticks: ticks}
	for step := range shadeSteps + 1 {
		scale.Colors = append(scale.Colors, shade(float64(step)/shadeSteps))
	}
	return scale
}

// topologyExhibits draws the network under each policy at one point, all on the same scales.
func (s *study) topologyExhibits(trials []*trial) []exhibit {
	var bestRatio, busiest float64
	for _, t := range trials {
		for _, node := range t.lead().Nodes {
			bestRatio = max(bestRatio, node.HitRatio)
		}
		for _, link := range t.lead().Links {
			busiest = max(busiest, linkLoad(t.lead(), link))
		}
	}
	topRatio := 1.0
	for _, top := range []float64{0.8, 0.6, 0.4, 0.2, 0.12, 0.08, 0.04, 0.02, 0.004} { // each has round quarters
		if bestRatio <= top {
			topRatio = top
		}
	}
	var exhibits []exhibit
	for _, t := range trials {
		if len(t.lead().Nodes) > 0 {
			exhibits = append(exhibits, topologyExhibit(t, s.Networks[t.lead().Network], topRatio, busiest))
		}
	}
	return exhibits
}

// linkLoad is the requests that cross a link, for each request that a client sends.
func linkLoad(run *result.Run, link result.Link) float64 {
	return link.Requests / float64(max(run.Requests, 1))
}

func topologyExhibit(t *trial, network *topology.Network, topRatio, busiest float64) exhibit {
	run, sheet := t.lead(), layout.Of(network)
	data := newDataset("kind", "name", "to", "lookups", "hits", "hit_ratio", "requests", "load")
	var ticks []figure.Tick
	for quarter := range 5 {
		ticks = append(ticks, figure.Tick{Value: float64(quarter) / 4, Label: fmt.Sprintf("%.2g", topRatio*float64(quarter)/4)})
	}
	drawing := figure.Network{
		Map: sheet, Wires: sheet.Wires(network), Nodes: shadedNodes(run, network, topRatio, data),
		Scale: sequentialScale("hit ratio of a cache (its hits over its lookups)", ticks),
	}
	keys := withKey(nil, topology.Origin, figure.Bar, palette.Origin)
	for _, link := range run.Links {
		load := linkLoad(run, link)
		data.add([]string{"link", link.From, link.To}, math.NaN(), math.NaN(), math.NaN(), link.Requests, load)
		if path, ok := sheet.Path(link.From, link.To); ok && load > 0 {
			drawing.Links = append(drawing.Links, figure.Link{Path: path, Load: load / busiest})
			keys = withKey(keys, fmt.Sprintf("widest link: %s%% of requests", rounded(100*busiest)), figure.Solid, figure.LinkColor)
			if path.Detour {
				keys = withKey(keys, "detour", figure.Dashed, palette.Alarm)
			}
		}
	}
	if len(network.Links) > 0 {
		keys = withKey(keys, "unused link", figure.Dotted, palette.Origin)
	}
	if slices.ContainsFunc(drawing.Nodes, func(node figure.Node) bool { return node.Idle }) {
		keys = withKey(keys, "no cache or no lookups", figure.Ring, palette.Ink)
	}
	drawing.Legend = figure.Legend{keys}
	return exhibit{
		name: fileName("topology", t.point, t.policy), title: t.policy + ", " + runLabel(run),
		caption: topologyCaption(network, sheet), figure: drawing, data: data,
	}
}

func topologyCaption(network *topology.Network, sheet *layout.Map) string {
	caption := plain.Counted(len(network.Nodes), "node")
	switch {
	case network.Kind == topology.KindRing:
		return caption + ". Requests go clockwise, then to the origin."
	case !sheet.Geographic && network.Kind == topology.KindGraph:
		return caption + ", each hung from its next hop."
	case !sheet.Geographic:
		return caption + "."
	}
	caption += ", placed by their coordinates and moved apart where they would overlap."
	var unplaced []string
	for _, node := range network.Nodes {
		if node.Place == nil {
			unplaced = append(unplaced, node.Name)
		}
	}
	if len(unplaced) > 0 {
		caption += " Without coordinates, and so drawn among their neighbours: " + plain.List(unplaced, 5) + "."
	}
	return caption
}

func shadedNodes(run *result.Run, network *topology.Network, topRatio float64, data *dataset) []figure.Node {
	traffic := make(map[string]result.Traffic, len(run.Nodes))
	for _, node := range run.Nodes {
		traffic[node.Name] = node.Traffic
		data.add([]string{"node", node.Name, ""}, node.Lookups, node.Hits, node.HitRatio, math.NaN(), math.NaN())
	}
	nodes := make([]figure.Node, len(network.Nodes))
	for i, node := range network.Nodes {
		seen := traffic[node.Name]
		nodes[i] = figure.Node{Name: node.Name, Value: seen.HitRatio, Fill: shade(seen.HitRatio / topRatio)}
		if seen.Lookups == 0 || node.Capacity.Amount == 0 && seen.Hits == 0 {
			nodes[i].Idle, nodes[i].Fill = true, palette.Paper
		}
	}
	return nodes
}
