package layout

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// hasCoordinates reports whether most nodes have a place, and not all the same one.
func hasCoordinates(network *topology.Network) bool {
	placed, distinct := 0, map[topology.Coordinates]bool{}
	for _, node := range network.Nodes {
		if node.Place != nil {
			placed++
			distinct[*node.Place] = true
		}
	}
	return len(distinct) > 1 && 2*placed > len(network.Nodes)
}

func (m *Map) placeOnGlobe(network *topology.Network) {
	m.Geographic = true
	points := project(network)
	m.fit(points)
	m.enlargeCrowds(points)
	spacing := min(0.11, 0.68*math.Sqrt(m.Height/float64(len(points))))
	markers := map[int]int{}
	markerAt := func(node int) int {
		if _, seen := markers[node]; !seen {
			markers[node] = len(markers)
			points = append(points, r2.Add(points[node], r2.Vec{X: spacing / 2, Y: -spacing / 2}))
		}
		return markers[node]
	}
	for _, route := range network.Routes {
		for _, hop := range route.Hops {
			m.originOf[hop.Node] = markerAt(route.Hops[len(route.Hops)-1].Node)
		}
	}
	for _, attachment := range network.Origins {
		m.originOf[attachment.Node] = markerAt(attachment.Node)
	}
	m.separate(points, spacing)
	for i, point := range points {
		if spot := (Spot{point, 0.25 * spacing}); i < len(m.Nodes) {
			m.Nodes[i] = spot
		} else {
			m.Origins = append(m.Origins, spot)
		}
	}
}

// project is equirectangular, true to scale at the mean latitude. A node without coordinates goes
// to the middle of its neighbours.
func project(network *topology.Network) []r2.Vec {
	points := make([]r2.Vec, len(network.Nodes))
	var middle r2.Vec
	var placed float64
	for i, node := range network.Nodes {
		if node.Place != nil {
			points[i] = r2.Vec{X: node.Place.Longitude, Y: -node.Place.Latitude}
			middle, placed = r2.Add(middle, points[i]), placed+1
		}
	}
	middle = r2.Scale(1/placed, middle)
	for i, node := range network.Nodes {
		if node.Place == nil {
			points[i] = amidNeighbours(network, i, points, middle)
		}
	}
	for i := range points {
		points[i].X *= max(math.Cos(middle.Y*math.Pi/180), 0.1)
	}
	return points
}

func amidNeighbours(network *topology.Network, node int, points []r2.Vec, otherwise r2.Vec) r2.Vec {
	var sum r2.Vec
	var count float64
	for _, link := range network.Links {
		if other := link.A + link.B - node; (link.A == node || link.B == node) && network.Nodes[other].Place != nil {
			sum, count = r2.Add(sum, points[other]), count+1
		}
	}
	if count == 0 {
		return otherwise
	}
	return r2.Scale(1/count, sum)
}

// fit scales points onto the sheet, and makes the sheet as high as they need.
func (m *Map) fit(points []r2.Vec) {
	low, high := points[0], points[0]
	for _, p := range points {
		low, high = r2.Vec{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, r2.Vec{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	size := r2.Sub(high, low)
	scale := (1 - 2*margin) / max(size.X, size.Y)
	m.Height = max(size.Y*scale+2*margin, 0.4)
	for i, p := range points {
		offset := r2.Sub(p, r2.Scale(0.5, r2.Add(low, high)))
		points[i] = r2.Add(r2.Vec{X: 0.5, Y: m.Height / 2}, r2.Scale(scale, offset))
	}
}

// enlargeCrowds moves each point most of the way to where its rank from the west and from the north
// would put it. Dense regions grow and empty ones shrink, and what lay north or east still does.
func (m *Map) enlargeCrowds(points []r2.Vec) {
	// A few nodes have room as they are.
	const roomy, crowded, strongest = 8, 30, 0.7
	part := strongest * min(max(float64(len(points)-roomy)/(crowded-roomy), 0), 1)
	spread := func(coordinate func(*r2.Vec) *float64, length float64) {
		sorted := make([]float64, len(points))
		for i := range points {
			sorted[i] = *coordinate(&points[i])
		}
		slices.Sort(sorted)
		for i := range points {
			value := coordinate(&points[i])
			first, _ := slices.BinarySearch(sorted, *value)
			end, _ := slices.BinarySearch(sorted, math.Nextafter(*value, math.Inf(1)))
			rank := float64(first+end-1) / 2 / float64(len(points)-1)
			*value += part * (margin + rank*(length-2*margin) - *value)
		}
	}
	m.Height += part * max(0, 0.9-m.Height) / 2
	spread(func(p *r2.Vec) *float64 { return &p.X }, 1)
	spread(func(p *r2.Vec) *float64 { return &p.Y }, m.Height)
}

// separate pushes points apart until they are spacing from each other, or its effort is spent.
func (m *Map) separate(points []r2.Vec, spacing float64) {
	const effort, goldenAngle = 20e6, 2.399963
	for range min(200, int(effort)/(len(points)*len(points))) {
		moved := false
		for i := range points {
			for j := range i {
				apart := r2.Sub(points[i], points[j])
				if r2.Norm2(apart) >= 0.98*spacing*spacing {
					continue
				}
				distance := r2.Norm(apart)
				if distance == 0 {
					apart = polar(r2.Vec{}, 1, goldenAngle*float64(i))
				}
				push := r2.Scale((spacing-distance)/2, r2.Unit(apart))
				points[i], points[j], moved = m.onSheet(r2.Add(points[i], push)), m.onSheet(r2.Sub(points[j], push)), true
			}
		}
		if !moved {
			return
		}
	}
}

func (m *Map) onSheet(p r2.Vec) r2.Vec {
	const edge = 0.8 * margin
	return r2.Vec{X: min(max(p.X, edge), 1-edge), Y: min(max(p.Y, edge), m.Height-edge)}
}
