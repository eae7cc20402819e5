package layout

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// A tree hangs every node from the one that it forwards to.
type tree struct {
	// depth is 1 next to the origin. across counts leaves from the left, with parents in between.
	depth  []int
	across []float64
	leaves int
	height int
}

const unplaced = -2

// routingTree follows the routes. A node that none crosses hangs from a neighbour.
func routingTree(network *topology.Network) *tree {
	parent := slices.Repeat([]int{unplaced}, len(network.Nodes))
	for _, route := range network.Routes {
		// Going from the origin down, a parent is placed before its child, so no cycle can form.
		for position, hop := range slices.Backward(route.Hops) {
			if parent[hop.Node] == unplaced {
				parent[hop.Node] = nextHop(route, position)
			}
		}
	}
	for grew := true; grew; {
		grew = false
		for _, link := range network.Links {
			for _, ends := range [][2]int{{link.A, link.B}, {link.B, link.A}} {
				if parent[ends[0]] == unplaced && parent[ends[1]] != unplaced {
					parent[ends[0]], grew = ends[1], true
				}
			}
		}
	}
	children := map[int][]int{}
	for node, above := range parent {
		above = max(above, origin)
		children[above] = append(children[above], node)
	}
	t := &tree{depth: make([]int, len(parent)), across: make([]float64, len(parent))}
	for _, root := range children[origin] {
		t.spread(root, 1, children)
	}
	return t
}

func (t *tree) spread(node, depth int, children map[int][]int) {
	t.depth[node], t.height = depth, max(t.height, depth)
	below := children[node]
	if len(below) == 0 {
		t.across[node] = float64(t.leaves)
		t.leaves++
		return
	}
	for _, child := range below {
		t.spread(child, depth+1, children)
	}
	t.across[node] = (t.across[below[0]] + t.across[below[len(below)-1]]) / 2
}

// rows lists the nodes at each depth, from left to right.
func (t *tree) rows() [][]int {
	rows := make([][]int, t.height+1)
	for node, depth := range t.depth {
		rows[depth] = append(rows[depth], node)
	}
	for _, row := range rows {
		slices.SortFunc(row, func(a, b int) int { return cmp.Compare(t.across[a], t.across[b]) })
	}
	return rows
}

// closest is the least distance, in leaves, between neighbours of a row.
func (t *tree) closest(row []int) float64 {
	distance := float64(t.leaves)
	for i := 1; i < len(row); i++ {
		distance = min(distance, t.across[row[i]]-t.across[row[i-1]])
	}
	return distance
}

// maxRowLeaves is the widest tree that is drawn in rows rather than in circles.
const maxRowLeaves = 27

func (m *Map) placeTree(t *tree) {
	switch {
	case t.leaves <= 1:
		m.placeLine(t)
	case t.leaves <= maxRowLeaves:
		m.placeRows(t)
	default:
		m.placeCircles(t)
	}
}

func (m *Map) placeLine(t *tree) {
	m.Height = 0.3
	step := min((1-2*margin)/float64(max(t.height, 1)), 0.25)
	right := 0.5 + step*float64(t.height)/2
	for node, depth := range t.depth {
		m.Nodes[node] = Spot{r2.Vec{X: right - step*float64(depth), Y: m.Height / 2}, radiusFor(0.75 * step)}
	}
	m.Origins = []Spot{{r2.Vec{X: right, Y: m.Height / 2}, radiusFor(0.75 * step)}}
}

func (m *Map) placeRows(t *tree) {
	rise := min(0.16, (1-2*margin)/float64(t.height))
	m.Height = 2*margin + rise*float64(t.height)
	step := min(0.96/float64(t.leaves), 0.3)
	left := 0.5 - step*float64(t.leaves-1)/2
	for depth, row := range t.rows() {
		radius := radiusFor(min(step*t.closest(row), 0.6*rise))
		for _, node := range row {
			m.Nodes[node] = Spot{r2.Vec{X: left + step*t.across[node], Y: margin + rise*float64(depth)}, radius}
		}
	}
	roots := t.rows()[1]
	above := (m.Nodes[roots[0]].X + m.Nodes[roots[len(roots)-1]].X) / 2
	m.Origins = []Spot{{r2.Vec{X: above, Y: margin}, radiusFor(0.6 * rise)}}
}

// placeCircles gives each depth a circle, which a crowded depth staggers over several lanes.
func (m *Map) placeCircles(t *tree) {
	const outer, comfortable = 0.44, 0.012
	m.Height = 1
	centre := r2.Vec{X: 0.5, Y: 0.5}
	rows := t.rows()
	// A lone root takes the centre, and the origin stands above it, in a gap between the branches.
	first, gap := 0, 0.0
	if len(rows[1]) == 1 {
		first, gap = 1, 0.3
	}
	rise := outer / float64(t.height-first)
	turn := (2*math.Pi - gap) / float64(t.leaves)
	for depth, row := range rows {
		ring := rise * float64(depth-first)
		spacing := ring * turn * t.closest(row)
		if len(row) <= 1 {
			spacing = rise
		}
		lanes := max(1, min(int(math.Ceil(comfortable/spacing)), int(math.Sqrt(0.6*rise/spacing))))
		pitch := spacing * float64(lanes)
		for i, node := range row {
			lane := (float64(i%lanes) - float64(lanes-1)/2) * pitch
			angle := gap/2 + turn*(t.across[node]+0.5)
			m.Nodes[node] = Spot{polar(centre, ring+lane, angle), radiusFor(min(pitch*0.9, 0.5*rise))}
		}
	}
	m.Origins = []Spot{{polar(centre, outer*float64(first), 0), min(radiusFor(0.5*rise), 0.022)}}
}
