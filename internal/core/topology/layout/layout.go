// Package layout places a network's nodes on a sheet, for the report and the live page.
package layout

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// Spot is a disc on the sheet.
type Spot struct {
	r2.Vec
	Radius float64
}

// Map is a network on a sheet of width 1, with y growing downward.
type Map struct {
	Height float64
	// Nodes is in the order of the network's Sites, and Servers in that of its own nodes.
	Nodes, Servers []Spot
	// Origins has several entries only on a geographic map: one beside each node that leads there.
	Origins    []Spot
	Geographic bool

	index map[string]int
	// originOf picks each node's entry in Origins.
	originOf []int
	// planned holds the steps that the routes take while nothing has failed.
	planned map[[2]int]bool
	// anyWay is set where a lookup takes any link, in either direction.
	anyWay bool
}

// origin stands for the origin where a node's index is expected.
const origin = -1

const (
	maxRadius = 0.034
	// margin leaves room for a node and half of its name at the sheet's edge.
	margin = 0.07
)

// Of lays out a network. The same network always gets the same map.
func Of(servers *topology.Network) *Map {
	network := servers.Sites()
	m := &Map{
		Nodes:    make([]Spot, len(network.Nodes)),
		index:    make(map[string]int, len(network.Nodes)+1),
		originOf: make([]int, len(network.Nodes)),
		planned:  map[[2]int]bool{},
		anyWay:   network.Lookup != topology.OnPath,
	}
	for i, node := range network.Nodes {
		m.index[node.Name] = i
	}
	m.index[topology.Origin] = origin
	for _, route := range network.Routes {
		for position, hop := range route.Hops {
			m.planned[[2]int{hop.Node, nextHop(route, position)}] = true
		}
	}
	switch {
	case network.Kind == topology.KindRing:
		m.placeRing()
	case hasCoordinates(network):
		m.placeOnGlobe(network)
	default:
		m.placeTree(routingTree(network))
	}
	m.placeServers(servers)
	return m
}

func nextHop(route topology.Route, position int) int {
	if position+1 == len(route.Hops) {
		return origin
	}
	return route.Hops[position+1].Node
}

func (m *Map) placeRing() {
	m.Height = 0.8
	centre, radius := r2.Vec{X: 0.5, Y: m.Height / 2}, m.Height/2-margin
	count := float64(len(m.Nodes))
	for i := range m.Nodes {
		m.Nodes[i] = Spot{polar(centre, radius, 2*math.Pi*float64(i)/count), radiusFor(2 * math.Pi * radius / count * 0.8)}
	}
	m.Origins = []Spot{{centre, maxRadius}}
}

// polar measures its angle clockwise from the top.
func polar(centre r2.Vec, radius, angle float64) r2.Vec {
	return r2.Add(centre, r2.Vec{X: radius * math.Sin(angle), Y: -radius * math.Cos(angle)})
}

// radiusFor sizes a node whose nearest neighbour is spacing away.
func radiusFor(spacing float64) float64 { return min(maxRadius, 0.44*spacing) }

// Path is a link's course: a quadratic curve from one centre to the other.
type Path struct {
	From, Control, To r2.Vec
	// Detour marks a link that no route takes while all is well.
	Detour bool
}

// Path finds the course of the link between two named members, if the map has both.
func (m *Map) Path(from, to string) (Path, bool) {
	a, knowsFrom := m.index[from]
	b, knowsTo := m.index[to]
	if !knowsFrom || !knowsTo || a == origin || a == b {
		return Path{}, false
	}
	if m.anyWay && b != origin {
		a, b = min(a, b), max(a, b)
	}
	path := Path{From: m.Nodes[a].Vec, To: m.Origins[m.originOf[a]].Vec, Detour: !m.planned[[2]int{a, b}] && !m.anyWay}
	if b != origin {
		path.To = m.Nodes[b].Vec
	}
	path.Control = r2.Scale(0.5, r2.Add(path.From, path.To))
	// A straight detour could run through the node that it avoids, and two-way traffic would overlap.
	if path.Detour || m.planned[[2]int{b, a}] && !m.anyWay {
		along := r2.Sub(path.To, path.From)
		bow := r2.Scale(0.28, r2.Vec{X: along.Y, Y: -along.X})
		if m.nearest(r2.Add(path.Control, r2.Scale(0.5, bow))) < m.nearest(r2.Sub(path.Control, r2.Scale(0.5, bow))) && path.Detour {
			bow = r2.Scale(-1, bow)
		}
		path.Control = r2.Add(path.Control, bow)
	}
	return path, true
}

// nearest is the distance from a point to the closest node or origin.
func (m *Map) nearest(point r2.Vec) float64 {
	distance := math.Inf(1)
	for _, spots := range [][]Spot{m.Nodes, m.Origins} {
		for _, spot := range spots {
			distance = min(distance, r2.Norm(r2.Sub(spot.Vec, point)))
		}
	}
	return distance
}

// Wires lists the links that exist, used or not: the routes' steps, and a graph's other links.
func (m *Map) Wires(network *topology.Network) []Path {
	var wires []Path
	network = network.Sites()
	drawn := map[[2]int]bool{}
	for r, route := range network.Routes {
		for position, hop := range route.Hops {
			step := [2]int{hop.Node, nextHop(route, position)}
			if path, ok := m.Path(network.NameAt(r, position), network.NameAt(r, position+1)); ok && !drawn[step] {
				wires, drawn[step] = append(wires, path), true
			}
		}
	}
	for _, link := range network.Links {
		if !drawn[[2]int{link.A, link.B}] && !drawn[[2]int{link.B, link.A}] {
			if m.anyWay {
				link.A, link.B = min(link.A, link.B), max(link.A, link.B)
			}
			from, to := m.Nodes[link.A].Vec, m.Nodes[link.B].Vec
			wires = append(wires, Path{From: from, Control: r2.Scale(0.5, r2.Add(from, to)), To: to})
		}
	}
	return wires
}
