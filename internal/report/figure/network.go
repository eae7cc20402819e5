package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachenet/cachenet/internal/core/topology/layout"
	"github.com/cachenet/cachenet/internal/result/palette"
)

// A Network is a map with its nodes shaded and its links drawn by their load.
type Network struct {
	Legend Legend
	Map    *layout.Map
	// Nodes is in the order of the map's.
	Nodes []Node
	// Wires are dotted, except where one of the Links carries a load.
	Wires []layout.Path
	Links []Link
	// Origin says how the origin failed, if it did. It is crossed out if it was Down altogether.
	Origin     string
	OriginDown bool
	// Faults are on links, which get a mark at their middle.
	Faults []LinkFault
	Gauges []Gauge
	Scale  Scale
}

// A Node is a shaded disc. An Idle one is small and hollow, and has no Value.
type Node struct {
	Name  string
	Value float64
	Fill  color.NRGBA
	Idle  bool
	// Down, if not empty, says how the node failed. It is then crossed out, and named before the others.
	Down   string
	Shards []Shard
}

// A Link has a Load from 0 to 1.
type Link struct {
	layout.Path
	Load float64
}

// LinkColor is the colour of a link that is not a detour.
var LinkColor = palette.Mix(palette.Muted, palette.Paper, 0.2)

const (
	sheetWidth = Column - 2*rim
	nameSize   = 7
	widestName = 56
	// crowd is the number of nodes past which lines get finer.
	crowd = 200
	// Nodes smaller than these radii, on a full sheet, have no room for their name or their value.
	namedRadius, valuedRadius = 4, 9
)

func (n Network) height(width vg.Length) vg.Length {
	return n.Legend.height(width) + min(width, sheetWidth)*vg.Length(n.Map.Height) + scaleHeight
}

// A sheet is a canvas on which a map's places can be found.
type sheet struct{ draw.Canvas }

// span gives the size on the sheet of a length on the map, which is 1 wide.
func (s sheet) span(length float64) vg.Length { return min(s.Size().X, sheetWidth) * vg.Length(length) }

func (s sheet) at(v r2.Vec) vg.Point {
	return snap(s.Center().X+s.span(v.X-0.5), s.Max.Y-s.span(v.Y))
}

func (s sheet) course(p layout.Path) vg.Path {
	if p.Control == r2.Scale(0.5, r2.Add(p.From, p.To)) {
		return segment(s.at(p.From), s.at(p.To))
	}
	var path vg.Path
	path.Move(s.at(p.From))
	quadTo(&path, s.at(p.Control), s.at(p.To))
	return path
}

func (n Network) radius(s sheet, node int) vg.Length {
	radius := max(s.span(n.Map.Nodes[node].Radius), 0.6)
	switch {
	case n.Nodes[node].Down != "":
		return max(radius, 3.5)
	case n.Nodes[node].Idle:
		return 0.55 * radius
	case len(n.Nodes[node].Shards) > 0:
		return 0.85 * radius
	}
	return radius
}

func (n Network) draw(c draw.Canvas) {
	s := sheet{n.Scale.draw(n.Legend.draw(c))}
	n.drawLinks(s)
	var discs batch[color.NRGBA]
	var outlines vg.Path
	for i, node := range n.Nodes {
		shape := disc(s.at(n.Map.Nodes[i].Vec), n.radius(s, i))
		discs.add(node.Fill, shape)
		outlines = append(outlines, shape...)
	}
	for _, spot := range n.Map.Origins {
		at, half := s.at(spot.Vec), s.span(spot.Radius)
		shape := box(at.X-half, at.Y-half, at.X+half, at.Y+half)
		discs.add(palette.Origin, shape)
		outlines = append(outlines, shape...)
	}
	discs.each(func(shade color.NRGBA, shapes vg.Path) { fill(c, shade, shapes) })
	outline := draw.LineStyle{Color: palette.Ink, Width: 0.5}
	if len(n.Nodes) > crowd {
		outline.Width = 0.15
	}
	stroke(c, outline, outlines)
	n.drawShards(s)
	n.crossOut(s)
	for _, mark := range n.marks(s) {
		mark.paint(c, mark.marker(mark.at))
	}
	n.drawLabels(s)
}

func (n Network) drawLinks(s sheet) {
	loaded := make(map[layout.Path]bool, len(n.Links))
	type pen struct {
		width  vg.Length
		detour bool
	}
	var links batch[pen]
	widest, thinnest := 7.0, 0.45
	if len(n.Nodes) > crowd {
		widest, thinnest = 5, 0.15
	}
	widest = min(widest, 1.2*float64(s.span(n.Map.Origins[0].Radius)))
	for _, link := range n.Links {
		loaded[link.Path] = true
		links.add(pen{vg.Length(max(math.Round(link.Load*widest*10)/10, thinnest)), link.Detour}, s.course(link.Path))
	}
	var wires vg.Path
	for _, wire := range n.Wires {
		if !loaded[wire] {
			wires = append(wires, s.course(wire)...)
		}
	}
	stroke(s.Canvas, draw.LineStyle{Color: palette.Origin, Width: 0.4, Dashes: []vg.Length{1, 1.5}}, wires)
	links.each(func(p pen, paths vg.Path) {
		line := draw.LineStyle{Color: LinkColor, Width: p.width}
		if p.detour {
			line = draw.LineStyle{Color: palette.Alarm, Width: max(p.width, 0.7), Dashes: []vg.Length{5, 2.5}}
		}
		stroke(s.Canvas, line, paths)
	})
}

func (n Network) drawLabels(s sheet) {
	var taken []vg.Rectangle
	for i := range n.Nodes {
		taken = append(taken, around(s.at(n.Map.Nodes[i].Vec), 0.85*n.reach(s, i), 0.85*n.reach(s, i)))
	}
	for _, spot := range n.Map.Origins {
		taken = append(taken, around(s.at(spot.Vec), s.span(spot.Radius), s.span(spot.Radius)))
	}
	const markRadius = 4
	marks := n.marks(s)
	for _, mark := range marks {
		taken = append(taken, around(mark.at, markRadius, markRadius))
	}
	for i, node := range n.Nodes {
		if node.Down != "" {
			label := fitted(node.Name, nameSize, widestName) + " " + node.Down
			taken = s.name(label, palette.Alarm, s.at(n.Map.Nodes[i].Vec), n.reach(s, i)+1, taken)
		}
	}
	for _, spot := range n.Map.Origins {
		if n.Origin != "" {
			taken = s.name("origin "+n.Origin, palette.Alarm, s.at(spot.Vec), s.span(spot.Radius)+1, taken)
		}
	}
	for _, mark := range marks {
		if mark.label != "" {
			taken = s.name(mark.label, mark.Color, mark.at, markRadius, taken)
		}
	}
	for i, node := range n.Nodes {
		if node.Down != "" {
			continue
		}
		at := s.at(n.Map.Nodes[i].Vec)
		full := sheetWidth * vg.Length(n.Map.Nodes[i].Radius)
		if full >= valuedRadius && !node.Idle {
			write(s.Canvas, fmt.Sprintf("%.2f", node.Value), smallSize*min(1, n.radius(s, i)/valuedRadius), palette.TextOn(node.Fill), at, text.XCenter)
		}
		if full >= namedRadius {
			taken = s.name(fitted(node.Name, nameSize, widestName), palette.Ink, at, n.reach(s, i), taken)
		}
	}
}

// name writes a label at the first free place beside a node, or nowhere.
func (s sheet) name(name string, ink color.NRGBA, node vg.Point, radius vg.Length, taken []vg.Rectangle) []vg.Rectangle {
	wide, high := textWidth(nameSize, name)/2+0.8, vg.Length(nameSize)/2+0.6
	across, up := radius+wide+0.7, radius+high+0.7
	for _, offset := range []vg.Point{{Y: -up}, {X: across}, {X: -across}, {Y: up}} {
		place := around(node.Add(offset), wide, high)
		if s.Contains(place.Min) && s.Contains(place.Max) && !slices.ContainsFunc(taken, func(other vg.Rectangle) bool {
			return place.Min.X < other.Max.X && other.Min.X < place.Max.X && place.Min.Y < other.Max.Y && other.Min.Y < place.Max.Y
		}) {
			fill(s.Canvas, color.NRGBA{R: 0xff, G: 0xff, B: 0xff, A: 0xc8}, place.Path())
			write(s.Canvas, name, nameSize, ink, node.Add(offset), text.XCenter)
			return append(taken, place)
		}
	}
	return taken
}

func around(centre vg.Point, wide, high vg.Length) vg.Rectangle {
	half := vg.Point{X: wide, Y: high}
	return vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}
}
