package dashboard

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/topology/layout"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// A frame is a View with its places and colours worked out, so that the page only has to draw.
type frame struct {
	Name     string               `json:"name"`
	Policy   string               `json:"policy"`
	Version  uint64               `json:"version"`
	Height   float64              `json:"height"`
	Nodes    []nodeFrame          `json:"nodes"`
	Groups   []groupFrame         `json:"groups"`
	Origins  []disc               `json:"origins"`
	Wires    []string             `json:"wires"`
	Links    []linkFrame          `json:"links"`
	Columns  []column             `json:"columns"`
	Scale    []string             `json:"scale"`
	Timeline []result.Interval    `json:"timeline"`
	Faults   []result.FaultReport `json:"faults"`
	Traffic  *trafficFrame        `json:"traffic"`
}

type disc struct {
	X      float64 `json:"x"`
	Y      float64 `json:"y"`
	Radius float64 `json:"radius"`
}

type nodeFrame struct {
	Name  string `json:"name"`
	Label string `json:"label"`
	State string `json:"state"`
	Shard bool   `json:"shard"`
	// Layer is 0 for the origin, and for a node that no route crosses.
	Layer    int     `json:"layer"`
	Lookups  int64   `json:"lookups"`
	Hits     int64   `json:"hits"`
	Rate     float64 `json:"rate"`
	HitRatio float64 `json:"hitRatio"`
	Fill     string  `json:"fill"`
	Ink      string  `json:"ink"`
	// Disc is nil for the origin.
	Disc *disc `json:"disc"`
}

// A groupFrame is the outline round a node's shards.
type groupFrame struct {
	Label string `json:"label"`
	Disc  disc   `json:"disc"`
}

type linkFrame struct {
	From     string  `json:"from"`
	To       string  `json:"to"`
	Requests float64 `json:"requests"`
	Path     string  `json:"path"`
	Detour   bool    `json:"detour"`
}

type column struct {
	Name  string `json:"name"`
	Color string `json:"color"`
}

const (
	// sheetWidth is the width of the page's drawing, in its own units.
	sheetWidth = 600
	// A lab can stand for days, so the page gets only its recent past.
	recentSeconds = 120
	recentFaults  = 50
)

func newFrame(view View, sheet *layout.Map) frame {
	f := frame{
		Name: view.Name, Policy: view.Policy, Version: view.Version,
		Timeline: recent(view.Timeline), Faults: view.Faults[max(0, len(view.Faults)-recentFaults):],
	}
	if sheet == nil {
		return f
	}
	f.Height = sheet.Height * sheetWidth
	f.Nodes = nodeFrames(view, sheet)
	f.Wires, f.Traffic = wires(view.Network, sheet), newTrafficFrame(view.Traffic, sheet)
	for first := range view.Network.Groups {
		name := view.Network.SiteOf(first)
		f.Groups = append(f.Groups, groupFrame{plain.Shorten(plain.Text(name), 12), discOf(sheet.Site(name))})
	}
	for _, spot := range sheet.Origins {
		f.Origins = append(f.Origins, discOf(spot))
	}
	for _, link := range view.Links {
		if path, ok := sheet.Path(link.From, link.To); ok && finite(link.Requests) > 0 {
			f.Links = append(f.Links, linkFrame{link.From, link.To, link.Requests, pathData(path), path.Detour})
		}
	}
	columns := view.Network.Layers + 1
	for i := range columns {
		f.Columns = append(f.Columns, column{plain.Column(i, columns), palette.Hex(palette.Column(i, columns))})
	}
	for step := range 9 {
		f.Scale = append(f.Scale, palette.Hex(palette.Sequential(float64(step)/8)))
	}
	return f
}

func nodeFrames(view View, sheet *layout.Map) []nodeFrame {
	known := make(map[string]NodeView, len(view.Nodes))
	for _, node := range view.Nodes {
		known[node.Name] = node
	}
	var frames []nodeFrame
	for i, planned := range view.Network.Nodes {
		node, ok := known[planned.Name]
		if !ok {
			node = NodeView{Name: planned.Name, State: "starting"}
		}
		shown := newNodeFrame(node, new(discOf(sheet.Servers[i])))
		shown.Shard = planned.Group != ""
		if planned.Layer <= view.Network.Layers {
			shown.Layer = planned.Layer
		}
		frames = append(frames, shown)
	}
	// A graph lists its nodes as its file does. The page goes from the edge inward, as a request does.
	slices.SortStableFunc(frames, func(a, b nodeFrame) int {
		return cmp.Compare(cmp.Or(a.Layer, math.MaxInt), cmp.Or(b.Layer, math.MaxInt))
	})
	if node, ok := known[topology.Origin]; ok {
		frames = append(frames, newNodeFrame(node, nil))
	}
	return frames
}

func newNodeFrame(node NodeView, place *disc) nodeFrame {
	fill := palette.Sequential(finite(node.HitRatio))
	return nodeFrame{
		Name: node.Name, Label: plain.Shorten(plain.Text(node.Name), 12), State: node.State,
		Lookups: node.Lookups, Hits: node.Hits, Rate: finite(node.Rate), HitRatio: finite(node.HitRatio),
		Fill: palette.Hex(fill), Ink: palette.Hex(palette.TextOn(fill)), Disc: place,
	}
}

func wires(network *topology.Network, sheet *layout.Map) []string {
	var paths []string
	for _, path := range sheet.Wires(network) {
		paths = append(paths, pathData(path))
	}
	return paths
}

func recent(timeline []result.Interval) []result.Interval {
	first := len(timeline)
	for first > 0 && timeline[len(timeline)-1].Start-timeline[first-1].Start < recentSeconds {
		first--
	}
	return timeline[first:]
}

func discOf(spot layout.Spot) disc {
	return disc{spot.X * sheetWidth, spot.Y * sheetWidth, spot.Radius * sheetWidth}
}

func pathData(p layout.Path) string {
	const w = sheetWidth
	return fmt.Sprintf("M%.1f %.1fQ%.1f %.1f %.1f %.1f", p.From.X*w, p.From.Y*w, p.Control.X*w, p.Control.Y*w, p.To.X*w, p.To.Y*w)
}

// finite turns the 0/0 of an idle second, which JSON cannot hold, into 0.
func finite(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	return x
}

// A mapCache keeps the layout of the last network that it saw.
type mapCache struct {
	mu      sync.Mutex
	network *topology.Network
	sheet   *layout.Map
}

func (c *mapCache) of(network *topology.Network) *layout.Map {
	if network == nil {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if network != c.network {
		c.network, c.sheet = network, layout.Of(network)
	}
	return c.sheet
}
