package topology

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// diamond has the route a b, and two longer ways from a: by c, and by c and d. Nothing reaches z.
func diamond(t *testing.T, failover Failover) *Network {
	const a, b, c, d, ms = 1, 2, 3, 4, time.Millisecond
	m := Map{
		Nodes: []Node{{Name: "z"}, {Name: "a"}, {Name: "b"}, {Name: "c"}, {Name: "d"}},
		Links: []Link{{A: a, B: b, Delay: ms}, {A: a, B: c, Delay: 2 * ms}, {A: c, B: d, Delay: 3 * ms}},
	}
	origins := []Attachment{{Node: b, Delay: ms}, {Node: c, Delay: 2 * ms}, {Node: d, Delay: 4 * ms}}
	network, _, err := m.Route(Routing{Origins: origins, Clients: []int{a}, Spares: failover == Reroute})
	if err != nil {
		t.Fatal(err)
	}
	network.Failover = failover
	return network.WithCapacity(1)
}

// without takes away nodes, and links that are written as "a-b".
func without(broken ...string) Connects {
	return func(from, to string) bool {
		return !slices.ContainsFunc(broken, func(s string) bool { return s == from || s == to || s == from+"-"+to || s == to+"-"+from })
	}
}

func spell(n *Network, way Way) string {
	if way.Dark {
		return "dark"
	}
	var words []string
	for _, hop := range n.Path(way.Path).Hops {
		words = append(words, fmt.Sprintf("%s/%d/%v", n.Nodes[hop.Node].Name, hop.Layer, hop.Delay))
	}
	if way.Stranded {
		words = append(words, "stranded")
	}
	return strings.Join(words, " ")
}

func TestSteerFindsTheFirstEdgesWay(t *testing.T) {
	const ms = time.Millisecond
	ring, tree := Ring(4, 3).WithDelays(ms, 2*ms, 9*ms), Tree(2, 1)
	ring.Failover, tree.Failover = Reroute, Reroute
	mesh, fixed := diamond(t, Reroute), diamond(t, NoFailover)
	for _, c := range []struct {
		network      *Network
		broken, want string
	}{
		{mesh, "c", "a/1/1ms b/2/1ms"},
		{mesh, "b", "a/1/2ms c/2/2ms"},
		{mesh, "b-origin", "a/1/2ms c/2/2ms"},
		{mesh, "a-b c-origin", "a/1/2ms c/2/3ms d/2/4ms"},
		{mesh, "b c-origin d", "a/1/2ms c/2/2ms stranded"},
		{mesh, "b a-c", "dark"},
		{mesh, "a", "dark"},
		{fixed, "b", "dark"},
		{fixed, "a-b", "dark"},
		{fixed, "b-origin", "a/1/1ms b/2/1ms stranded"},
		{ring, "r2", "r0/1/1ms r1/2/9ms"},
		{ring, "r1-r2 r1-origin", "r0/1/9ms"},
		{ring, "r0", "dark"},
		{tree, "l2-0", "dark"},
	} {
		n := c.network.WithDetours(nil)
		if got := spell(n, n.Steer(without(strings.Fields(c.broken)...))[0]); got != c.want {
			t.Errorf("a %s under %s without %s: %q, want %q", n.Kind, n.Failover, c.broken, got, c.want)
		}
	}
}

func TestAPathKeepsItsNumber(t *testing.T) {
	shared := diamond(t, Reroute)
	n := shared.WithDetours(nil)
	var paths []int
	for _, broken := range []string{"b", "b c-origin", "", "a-b"} {
		paths = append(paths, n.Steer(without(strings.Fields(broken)...))[0].Path)
	}
	if !slices.Equal(paths, []int{1, 2, 0, 1}) || n.Paths() != 3 || n.EdgeOf(2) != 0 || shared.Paths() != 1 {
		t.Errorf("the paths were %v, of %d, and the network that was copied has %d", paths, n.Paths(), shared.Paths())
	}
}

func TestSparesAreKeptOnlyForDetours(t *testing.T) {
	for failover, want := range map[Failover]string{Reroute: "a1 b2 c2 d2 ", NoFailover: "a1 b2 ", Skip: "a1 b2 "} {
		var got string
		for _, node := range diamond(t, failover).Nodes {
			got += fmt.Sprint(node.Name, node.Layer, " ")
		}
		if got != want {
			t.Errorf("under %q the nodes and their layers are %q, want %q", failover, got, want)
		}
	}
}
