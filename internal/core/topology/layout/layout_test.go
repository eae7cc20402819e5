package layout

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// crowdedMap has three cities, with several nodes in each, and one node with no place.
func crowdedMap() *topology.Network {
	network := topology.Tree(4, 2)
	cities := []topology.Coordinates{{Latitude: 60, Longitude: 0}, {Latitude: 40, Longitude: 0}, {Latitude: 50, Longitude: 30}}
	for i := range network.Nodes[1:] {
		network.Nodes[i].Place = &cities[i%3]
	}
	return network
}

func TestNodesLieApartAndOnTheSheet(t *testing.T) {
	for name, network := range map[string]*topology.Network{
		"one": topology.Tree(1, 1), "line": topology.Tree(30, 1), "tree": topology.Tree(5, 2), "star": topology.Tree(2, 100),
		"1,365": topology.Tree(6, 4), "ring": topology.Ring(9, 3), "large ring": topology.Ring(300, 2), "map": crowdedMap(),
	} {
		m := Of(network)
		spots := slices.Concat(m.Nodes, m.Origins)
		for i, a := range spots {
			if !(a.Radius > 0 && a.X >= a.Radius && a.X+a.Radius <= 1 && a.Y >= a.Radius && a.Y+a.Radius <= m.Height) {
				t.Fatalf("%s: %+v is off the sheet", name, a)
			}
			for _, b := range spots[:i] {
				if r2.Norm(r2.Sub(a.Vec, b.Vec)) < a.Radius+b.Radius {
					t.Fatalf("%s: %+v overlaps %+v", name, a, b)
				}
			}
		}
	}
}

func TestNorthIsUpAndEastIsRight(t *testing.T) {
	m := Of(crowdedMap())
	if north, south, east := m.Nodes[0], m.Nodes[1], m.Nodes[2]; !m.Geographic || north.Y >= east.Y || east.Y >= south.Y || east.X <= north.X {
		t.Errorf("north %v, south %v, east %v", north, south, east)
	}
}

func TestADetourBowsRoundTheNodeThatItAvoids(t *testing.T) {
	m := Of(topology.Tree(3, 1))
	if path, ok := m.Path("l1-0", "l2-0"); !ok || path.Detour {
		t.Errorf("the planned link is %+v", path)
	}
	path, _ := m.Path("l1-0", "l3-0")
	apex := r2.Scale(0.25, r2.Add(r2.Add(path.From, path.To), r2.Scale(2, path.Control)))
	if !path.Detour || r2.Norm(r2.Sub(apex, m.Nodes[1].Vec)) <= m.Nodes[1].Radius {
		t.Errorf("the detour %+v crosses %+v", path, m.Nodes[1])
	}
}

func TestACrowdedCentreGetsRoom(t *testing.T) {
	network := topology.Tree(2, 39)
	for i := range network.Nodes {
		// Four far corners, round a centre that spans a twelfth of the map.
		place := topology.Coordinates{Latitude: float64(i%6) + float64(i)/100, Longitude: float64(i/6) + float64(i)/100}
		if i >= 36 {
			place = topology.Coordinates{Latitude: float64(i%2*60 - 30), Longitude: float64(i/2%2*60 - 30)}
		}
		network.Nodes[i].Place = &place
	}
	m := Of(network)
	if across := r2.Sub(m.Nodes[35].Vec, m.Nodes[0].Vec); across.X < 0.5 || -across.Y < 0.5 {
		t.Errorf("the centre spans %v of the sheet", across)
	}
}
