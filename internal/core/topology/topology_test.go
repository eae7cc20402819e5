package topology

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/graph/network"
	"gonum.org/v1/gonum/graph/simple"
)

const ms = time.Millisecond

// routesOf reads like "a:1 b:2 | c:1", with each hop's layer.
func routesOf(n *Network) string {
	var routes []string
	for _, route := range n.Routes {
		var hops []string
		for _, hop := range route.Hops {
			hops = append(hops, fmt.Sprintf("%s:%d", n.Nodes[hop.Node].Name, hop.Layer))
		}
		routes = append(routes, strings.Join(hops, " "))
	}
	return strings.Join(routes, " | ")
}

func mapOf(names string, links ...Link) *Map {
	m := &Map{Links: links}
	for name := range strings.FieldsSeq(names) {
		m.Nodes = append(m.Nodes, Node{Name: name})
	}
	return m
}

func route(t *testing.T, m *Map, routing Routing) *Network {
	t.Helper()
	n, _, err := m.Route(routing)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func TestRegularRoutes(t *testing.T) {
	for want, n := range map[string]*Network{
		"l1-0:1 l2-0:2 l3-0:3":                 Tree(3, 1),
		"l1-0:1 l2-0:2 | l1-1:1 l2-0:2":        Tree(2, 2),
		"r0:1 r1:2 | r1:1 r2:2 | r2:1 r0:2":    Ring(3, 2),
		"l1-3:1 l2-1:2 l3-0:3 | l2-0:2 l3-0:3": Tree(3, 2).WithClients([]int{3, 4}),
		"r3:1 r0:2":                            Ring(4, 2).WithClients([]int{3}),
	} {
		if got := routesOf(n); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestClientsOfADeadEdgeTryTheNearestSiblingsFirst(t *testing.T) {
	want := []Entry{{2, 0}, {3, 0}, {0, 0}, {1, 0}, {2, 1}, {2, 2}, {2, 3}}
	if got := Tree(3, 2).Entries(2); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRoutesGoToTheNearestOrigin(t *testing.T) {
	m := mapOf("a b c d", Link{A: 0, B: 1, Delay: ms}, Link{A: 1, B: 2, Delay: ms}, Link{A: 0, B: 2, Delay: 5 * ms}, Link{A: 2, B: 3, Delay: 9 * ms})
	for want, routing := range map[string]Routing{
		"a:1 b:2 c:3":       {Origins: []Attachment{{Node: 2}}, Clients: []int{0}},
		"a:1 c:2":           {Origins: []Attachment{{Node: 2}}, Clients: []int{0}, ByHops: true},
		"c:1 b:2 a:3 | d:1": {Origins: []Attachment{{Node: 0}, {Node: 3}}, Clients: []int{2, 3}},
		"c:1 d:2":           {Origins: []Attachment{{Node: 0, Delay: 20 * ms}, {Node: 3, Delay: ms}}, Clients: []int{2}},
	} {
		if got := routesOf(route(t, m, routing)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTiesGoToFewerHopsAndThenToTheFirstNode(t *testing.T) {
	m := mapOf("a b c d", Link{A: 0, B: 2, Delay: ms}, Link{A: 0, B: 1, Delay: ms}, Link{A: 2, B: 3, Delay: ms}, Link{A: 1, B: 3, Delay: ms})
	routing := Routing{Origins: []Attachment{{Node: 3}}, Clients: []int{0}}
	for range 20 {
		if got := routesOf(route(t, m, routing)); got != "a:1 b:2 d:3" {
			t.Fatalf("got %s", got)
		}
	}
	m.Links = append(m.Links, Link{A: 0, B: 3, Delay: 2 * ms})
	if got := routesOf(route(t, m, routing)); got != "a:1 d:2" {
		t.Errorf("got %s", got)
	}
}

func TestRouteRefusesAClientThatIsCutOffOrTooFar(t *testing.T) {
	if _, _, err := mapOf("a b").Route(Routing{Origins: []Attachment{{}}, Clients: []int{1}}); err == nil || !strings.Contains(err.Error(), `"b" has no way`) {
		t.Errorf("got %v", err)
	}
	chain := mapOf(strings.Repeat("n ", MaxHops+1))
	for i := range MaxHops {
		chain.Links = append(chain.Links, Link{A: i, B: i + 1})
	}
	if _, _, err := chain.Route(Routing{Origins: []Attachment{{}}, Clients: []int{MaxHops}}); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("got %v", err)
	}
}

func TestLayersCountCachesOnly(t *testing.T) {
	n := route(t, mapOf("a b c d", Link{A: 0, B: 1, Delay: ms}, Link{A: 1, B: 2, Delay: ms}, Link{A: 2, B: 3, Delay: ms}), Routing{Origins: []Attachment{{Node: 3}}, Clients: []int{0}})
	n.NumberLayers(func(node int) bool { return node == 0 || node == 2 })
	if got := routesOf(n); got != "a:1 b:2 c:2 d:2" || n.Layers != 2 {
		t.Errorf("got %s in %d layers", got, n.Layers)
	}
}

func randomMap(random *rand.Rand, size int) *Map {
	m := &Map{}
	for i := range size {
		m.Nodes = append(m.Nodes, Node{Name: fmt.Sprint("n", i)})
		for range min(i, 1+random.IntN(2)) {
			m.Links = append(m.Links, Link{A: random.IntN(i), B: i, Delay: time.Duration(random.IntN(4)) * ms})
		}
	}
	m.Tidy(UnknownDelay)
	return m
}

func TestRoutesAreAsShortAsBellmanFordFinds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		m, origins := randomMap(random, 20), []Attachment{{Node: 3, Delay: ms}, {Node: 17, Delay: 2 * ms}}
		best := slices.Repeat([]time.Duration{time.Hour}, 20)
		best[3], best[17] = ms, 2*ms
		for range m.Nodes {
			for _, link := range m.Links {
				best[link.A], best[link.B] = min(best[link.A], best[link.B]+link.Delay), min(best[link.B], best[link.A]+link.Delay)
			}
		}
		for client, r := range route(t, m, Routing{Origins: origins, Clients: m.Reachable(origins)}).Routes {
			if got := r.Delay(0, len(r.Hops)); got != best[client] {
				t.Fatalf("node %d takes %v, and could take %v", client, got, best[client])
			}
		}
	}
}

// checkBetweenness spells out the graph with its clients and origins, and has gonum rank it.
func checkBetweenness(t *testing.T, n *Network, links []Link, origins []int) {
	t.Helper()
	g := simple.NewUndirectedGraph()
	for _, link := range links {
		g.SetEdge(simple.Edge{F: simple.Node(link.A), T: simple.Node(link.B)})
	}
	total := len(n.Nodes)
	for _, r := range n.Routes {
		origins = append(origins, r.Hops[0].Node)
	}
	for _, node := range origins {
		g.SetEdge(simple.Edge{F: simple.Node(node), T: simple.Node(total)})
		total++
	}
	crossings := network.Betweenness(g)
	for i, node := range n.Nodes {
		if want := crossings[int64(i)] / float64((total-1)*(total-2)); math.Abs(node.Betweenness-want) > 1e-6 {
			t.Errorf("%s %s has %v, want %v", n.Kind, node.Name, node.Betweenness, want)
		}
	}
}

func linksOfRoutes(n *Network) (links []Link) {
	for _, r := range n.Routes {
		for i := 1; i < len(r.Hops); i++ {
			links = append(links, Link{A: r.Hops[i-1].Node, B: r.Hops[i].Node})
		}
	}
	return links
}

func TestBetweennessEqualsGonums(t *testing.T) {
	for _, tree := range []*Network{Tree(4, 1), Tree(4, 2), Tree(3, 3), Tree(3, 2).WithClients([]int{0, 1, 2, 4, 6})} {
		checkBetweenness(t, tree, linksOfRoutes(tree), []int{len(tree.Nodes) - 1})
	}
	for _, ring := range []*Network{Ring(5, 2), Ring(6, 3)} {
		checkBetweenness(t, ring, linksOfRoutes(ring), []int{0, 1, 2, 3, 4, 5}[:len(ring.Nodes)])
	}
	random := rand.New(rand.NewPCG(2, 2))
	for range 10 {
		m, origins := randomMap(random, 15), []Attachment{{Node: 2}, {Node: 9}}
		checkBetweenness(t, route(t, m, Routing{Origins: origins, Clients: m.Reachable(origins)}), m.Links, []int{2, 9})
	}
}

func TestEstimatedBetweennessIsCloseOnALargeTree(t *testing.T) {
	tree := Tree(7, 4)
	m := &Map{Nodes: tree.Nodes, Links: linksOfRoutes(tree)}
	m.Tidy(ms)
	origins := []Attachment{{Node: len(tree.Nodes) - 1}}
	for i, node := range route(t, m, Routing{Origins: origins, Clients: m.Leaves(origins)}).Nodes {
		if want := tree.Nodes[i].Betweenness; math.Abs(node.Betweenness-want) > 0.001 {
			t.Fatalf("%s has %v, want %v", node.Name, node.Betweenness, want)
		}
	}
}

func TestSpreadAddsUpToTheTotal(t *testing.T) {
	for rule, want := range map[Spread][]int64{Evenly: {34, 33, 33}, ByDegree: {20, 20, 60}, ByBetweenness: {25, 25, 50}} {
		n := Tree(2, 2)
		if err := n.SpreadCapacity(Capacity{Amount: 100}, rule, []int{0, 1, 2}); err != nil {
			t.Fatal(err)
		}
		if got := []int64{n.Nodes[0].Capacity.Amount, n.Nodes[1].Capacity.Amount, n.Nodes[2].Capacity.Amount}; !slices.Equal(got, want) {
			t.Errorf("%s gave %v, want %v", rule, got, want)
		}
	}
}

func TestTidyMendsEachDefectAndSaysSoInOneLine(t *testing.T) {
	m := mapOf("Paris paris Origin London Nowhere Twin",
		Link{A: 0, B: 3, Delay: UnknownDelay}, Link{A: 3, B: 0, Delay: 9 * ms}, Link{A: 1, B: 1, Delay: ms}, Link{A: 3, B: 4, Delay: UnknownDelay}, Link{A: 3, B: 5, Delay: UnknownDelay}, Link{A: 1, B: 2, Delay: 7 * ms})
	london := &Coordinates{51.5074, -0.1278}
	m.Nodes[0].Place, m.Nodes[3].Place, m.Nodes[5].Place = &Coordinates{48.8566, 2.3522}, london, london
	notes := strings.Join(m.Tidy(UnknownDelay), "\n")
	// Paris lies 343.6 km from London.
	if want := []Link{{A: 0, B: 3, Delay: 1718 * time.Microsecond}, {A: 3, B: 4, Delay: 7 * ms}, {A: 3, B: 5, Delay: 0}, {A: 1, B: 2, Delay: 7 * ms}}; !slices.Equal(m.Links, want) {
		t.Errorf("got the links %v, want %v", m.Links, want)
	}
	for _, want := range []string{
		`duplicate labels ("paris-2")`, `own roles have ("Origin-1")`, `zero-length links ("London"–"Twin")`,
		`without coordinates ("Nowhere")`, `to itself ("paris-2")`, `parallel links ("London"–"Paris")`,
	} {
		if strings.Count(notes, want) != 1 {
			t.Errorf("no note says %s:\n%s", want, notes)
		}
	}
}
