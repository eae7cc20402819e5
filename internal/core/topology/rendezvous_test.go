package topology

import (
	"math"
	"testing"
)

func group(capacities ...int64) *Rendezvous {
	n := Tree(1, 1)
	n.Split([]int{len(capacities)})
	var nodes []int
	for i, capacity := range capacities {
		n.Nodes[i].Capacity.Amount, nodes = capacity, append(nodes, i)
	}
	return n.Rendezvous(nodes)
}

func TestObjectsAreDividedByCapacityAndOnlyADeadShardsMove(t *testing.T) {
	const objects = 60_000
	for _, capacities := range [][]int64{{100, 100, 100, 100}, {100, 200, 300, 400}} {
		r := group(capacities...)
		var owned, inherited [4]float64
		for object := range uint32(objects) {
			owner := r.Owner(object)
			heir, _ := r.Find(object, func(node int) bool { return node != 0 })
			if owner != 0 && heir != owner {
				t.Fatalf("object %d moved from %d, which is up", object, owner)
			}
			owned[owner]++
			inherited[heir]++
		}
		rest := float64(capacities[1] + capacities[2] + capacities[3])
		for i := 1; i < len(capacities); i++ {
			own := float64(capacities[i])
			if math.Abs(owned[i]/objects-own/(rest+float64(capacities[0]))) > 0.006 || math.Abs(inherited[i]/objects-own/rest) > 0.006 {
				t.Errorf("of %v, shard %d owns %v, and %v without the first", capacities, i, owned[i], inherited[i])
			}
		}
	}
}

func TestAPathKeepsItsNumberAsDetoursAreAdded(t *testing.T) {
	n := Ring(3, 3).WithCapacity(1)
	n.Failover = Reroute
	n.Split([]int{2, 3, 1})
	atlas := NewAtlas(n)
	if atlas.Paths() != 18 || n.CountPaths() != 18 {
		t.Fatalf("%d paths, counted as %d", atlas.Paths(), n.CountPaths())
	}
	for _, dead := range []string{"r2", "r1"} {
		atlas.Courses.Steer(func(from, to string) bool { return from[:2] != dead && to[:2] != dead })
		atlas.Extend()
	}
	late := NewAtlas(atlas.Courses)
	if late.Paths() != atlas.Paths() || late.Paths() == 18 {
		t.Fatalf("%d and %d paths", atlas.Paths(), late.Paths())
	}
	for path := range atlas.Paths() {
		for position := range atlas.Path(path).Hops {
			if atlas.NameAt(path, position) != late.NameAt(path, position) {
				t.Errorf("path %d differs at %d for a member that starts late", path, position)
			}
			offered := map[int]bool{}
			atlas.Reach(Entry{path, position}, 7, func(to Entry) bool {
				offered[atlas.MemberAt(to.Route, position)] = true
				if position > 0 && atlas.MemberAt(to.Route, position-1) != atlas.MemberAt(path, position-1) || atlas.CourseOf(to.Route) != atlas.CourseOf(path) {
					t.Errorf("a switch from path %d to %d changes the way so far", path, to.Route)
				}
				return false
			})
			if first, end := atlas.Shards(atlas.MemberAt(path, position)); len(offered) != end-first {
				t.Errorf("path %d offers %v at %d", path, offered, position)
			}
		}
	}
}
