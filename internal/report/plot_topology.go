package report

import (
	"cmp"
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

// topologyScales are the hit ratio of the darkest shade, and the load of the widest link.
type topologyScales struct{ topRatio, busiest float64 }

// scalesOf lets the networks of the policies at one point be compared by eye.
func scalesOf(trials []*trial) topologyScales {
	var bestRatio, busiest float64
	for _, t := range trials {
		for _, node := range t.lead().Nodes {
			bestRatio = max(bestRatio, node.HitRatio)
		}
		busiest = max(busiest, busiestLoad(t.lead()))
	}
	topRatio := 1.0
	for _, top := range []float64{0.8, 0.6, 0.4, 0.2, 0.12, 0.08, 0.04, 0.02, 0.004} { // each has round quarters
		if bestRatio <= top {
			topRatio = top
		}
	}
	return topologyScales{topRatio, busiest}
}

func busiestLoad(run *result.Run) (load float64) {
	for _, link := range drawnLinks(run) {
		load = max(load, linkLoad(run, link))
	}
	return load
}

// linkLoad is the requests that cross a link, for each request that a client sends, or else its bits a second.
func linkLoad(run *result.Run, link result.Link) float64 {
	if hasPeak(run) {
		return link.Bits
	}
	return link.Requests / float64(max(run.Requests, 1))
}

func topologyExhibit(t *trial, network *topology.Network, scales topologyScales) exhibit {
	network = network.Sites()
	run, sheet := t.lead(), layout.Of(network)
	data := newDataset("kind", "name", "to", "lookups", "hits", "hit_ratio", "requests", "load")
	var ticks []figure.Tick
	for quarter := range 5 {
		ticks = append(ticks, figure.Tick{Value: float64(quarter) / 4, Label: fmt.Sprintf("%.2g", scales.topRatio*float64(quarter)/4)})
	}
	originDown := befell(run, topology.Origin, downWords)
	drawing := figure.Network{
		Map: sheet, Wires: sheet.Wires(network), Nodes: shadedNodes(run, network, scales.topRatio, data),
		Origin: cmp.Or(originDown, befell(run, topology.Origin, ailingWords)), OriginDown: originDown != "", Faults: faultyLinks(run, network, sheet),
		Scale: sequentialScale("hit ratio of a cache (its hits over its lookups)", ticks),
	}
	keys := withKey(nil, topology.Origin, figure.Style{Mark: figure.Bar, Color: palette.Origin})
	widest := fmt.Sprintf("widest link: %s%% of requests", rounded(100*busiestLoad(run)))
	if hasPeak(run) {
		widest = "widest link: " + plain.Bits(busiestLoad(run)) + " at the peak"
	}
	for _, link := range drawnLinks(run) {
		load := linkLoad(run, link)
		data.add([]string{"link", link.From, link.To}, math.NaN(), math.NaN(), math.NaN(), link.Requests, load)
		if path, ok := sheet.Path(link.From, link.To); ok && load > 0 {
			drawing.Links = append(drawing.Links, figure.Link{Path: path, Load: load / scales.busiest})
			keys = withKey(keys, widest, figure.Style{Mark: figure.Line, Color: figure.LinkColor})
			if path.Detour {
				keys = withKey(keys, "detour", figure.Style{Mark: figure.Line, Color: palette.Alarm, Pattern: figure.Dashed})
			}
		}
	}
	keys = withShardKeys(keys, drawing.Nodes)
	if len(network.Links) > 0 {
		keys = withKey(keys, "unused link", figure.Style{Mark: figure.Hairline, Color: palette.Origin, Pattern: figure.Dotted})
	}
	if slices.ContainsFunc(drawing.Nodes, func(node figure.Node) bool { return node.Idle && node.Down == "" }) {
		keys = withKey(keys, "no cache or no lookups", inked(figure.Ring))
	}
	if drawing.OriginDown || slices.ContainsFunc(drawing.Nodes, func(node figure.Node) bool { return node.Down != "" }) {
		keys = withKey(keys, "down during a fault", figure.Style{Mark: figure.Spokes, Color: palette.Alarm})
	}
	if len(drawing.Faults) > 0 || drawing.Origin != originDown {
		keys = withKey(keys, "impaired during a fault", figure.FaultMark)
	}
	if drawing.Gauges = gauges(run, sheet); hasBandwidth(run) {
		keys = withKey(keys, "fullest link, and any overloaded", figure.GaugeMark(run.Utilization > 1))
	}
	drawing.Legend = figure.Legend{keys}
	return exhibit{
		name: fileName("topology", t.point, t.policy), title: t.policy + " on the network, " + runLabel(run),
		caption: topologyCaption(network, sheet) + " A link is as wide as its load, on one scale for all policies." + clientFaults(run),
		figure:  drawing, data: data,
	}
}

// gauges marks the fullest link and the overloaded ones, the fullest first.
func gauges(run *result.Run, sheet *layout.Map) (marked []figure.Gauge) {
	for i, link := range fullestFirst(run) {
		if path, ok := sheet.Path(link.From, link.To); ok && (isOverloaded(link) || i == 0 && link.Utilization > 0) {
			marked = append(marked, figure.Gauge{Path: path, Reading: plain.Percent(link.Utilization), Over: isOverloaded(link)})
		}
	}
	return marked
}

func topologyCaption(network *topology.Network, sheet *layout.Map) string {
	caption := plain.Counted(len(network.Nodes), "node")
	switch {
	case network.Lookup != topology.OnPath && !sheet.Geographic:
		return caption + ". Requests take the shortest way to an object's cache, so a link's load is that of both directions."
	case network.Kind == topology.KindRing:
		return caption + ". Requests go clockwise, then to the origin."
	case !sheet.Geographic && network.Kind == topology.KindGraph:
		return caption + ", each hung from its next hop."
	case !sheet.Geographic:
		return caption + "."
	}
	caption += ", placed by their coordinates, with crowded regions enlarged."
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
	groups := map[string]*result.ShardGroup{}
	for i, group := range run.Groups {
		traffic[group.Name], groups[group.Name] = group.Traffic, &run.Groups[i]
	}
	nodes := make([]figure.Node, len(network.Nodes))
	for i, node := range network.Nodes {
		seen := traffic[node.Name]
		nodes[i] = figure.Node{Name: node.Name, Value: seen.HitRatio, Fill: shade(seen.HitRatio / topRatio), Down: befell(run, node.Name, downWords)}
		if seen.Lookups == 0 || node.Capacity.Amount == 0 && seen.Hits == 0 {
			nodes[i].Idle, nodes[i].Fill = true, palette.Paper
		}
		if group := groups[node.Name]; group != nil {
			nodes[i] = withShards(nodes[i], run, group, traffic)
		}
	}
	return nodes
}
