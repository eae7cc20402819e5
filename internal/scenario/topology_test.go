package scenario

import (
	"fmt"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// routes reads like "a,1,2ms b,2,0s|…": each hop's node, layer and delay.
func routes(e *experiment.Experiment) string {
	return column(e.Network.Routes, func(route topology.Route) string {
		return column(route.Hops, func(hop topology.Hop) string {
			return fmt.Sprintf("%s,%d,%v", e.Network.Nodes[hop.Node].Name, hop.Layer, hop.Delay)
		}) + "|"
	})
}

func TestCapacitiesByLayerNodeAndSpread(t *testing.T) {
	for keys, want := range map[string]string{
		"capacity: [1, 2]":                                             "1 1 2",
		"capacity: 5, caches: edges":                                   "5 5 0",
		"capacity: 5, caches: core":                                    "0 0 5",
		"capacity: 5, caches: [L1-1]":                                  "0 5 0",
		"total_capacity: 1%":                                           "34 33 33",
		"total_capacity: 3KB":                                          "1000B 1000B 1000B",
		"total_capacity: 100, spread: degree":                          "20 20 60",
		"total_capacity: 100, spread: betweenness":                     "25 25 50",
		"total_capacity: 100, overrides: [{node: l2-0, capacity: 80}]": "10 10 80",
		"capacity: 5, overrides: [{layer: 1, capacity: 7}, {nodes: l1-0, capacity: 0}]": "0 7 5",
	} {
		if got := capacities(first(t, "topology: {layers: 2, "+keys+"}")); got != want {
			t.Errorf("%s gave %s, want %s", keys, got, want)
		}
	}
}

func TestClientsAtInnerNodesAndADelayOfOneLink(t *testing.T) {
	e := first(t, "topology: {layers: 2, capacity: 1, edges: all, delay: 1ms, overrides: [{node: l1-1, delay: 9ms}]}")
	equal(t, routes(e), "l1-0,1,1ms l2-0,2,1ms| l1-1,1,9ms l2-0,2,1ms| l2-0,2,1ms|")
}

func TestAnUnevenInlineNetwork(t *testing.T) {
	s := parse(t, `
topology:
  nodes: [DSLAM.1, dslam.2, {name: switch, capacity: 0}, bras, {name: root, capacity: 1MB}]
  links: [[dslam.1, switch], {from: switch, to: bras, delay: 2ms}, [bras, root, 3ms], [dslam.2, root], [origin, root, 20ms]]
  delay: 1ms
  capacity: 10`)
	equal(t, routes(s.Experiments[0]), "DSLAM.1,1,1ms switch,2,2ms bras,2,3ms root,3,20ms| dslam.2,1,1ms root,2,20ms|")
	equal(t, capacities(s.Experiments[0]), "10 10 0 10 1000000B")
	equal(t, s.Notes, nil)
}

func TestAMapWithItsDefaultsAndChoices(t *testing.T) {
	const graph = "topology: {file: map.txt, capacity: 1}"
	s := parse(t, graph)
	equal(t, routes(s.Experiments[0]), "a,1,1ms b,2,2ms c,3,0s| b,1,2ms c,2,0s| c,1,0s| d,1,1ms c,2,0s|")
	hasNote(t, s, `the origin is attached to "c"`, `disconnected parts ("x", "y")`)

	equal(t, routes(first(t, graph, "edges=a", "routing=hops")), "a,1,9ms c,2,0s|")
	equal(t, routes(first(t, graph, "edges=leaves", "origins=[a, {node: x, delay: 5ms}]", "caches=c,x")), "d,1,1ms c,1,2ms b,1,1ms a,1,0s| y,1,1ms x,1,5ms|")
}

func TestDelaysFromCoordinates(t *testing.T) {
	e := first(t, `
topology:
  nodes: [{name: a, latitude: 0, longitude: 0}, {name: b, latitude: 0, longitude: 90}]
  links: [[a, b], [b, origin]]
  capacity: 1`)
	// A quarter of the equator is 10,008 km.
	equal(t, e.Network.Routes[0].Delay(0, 2).Round(10*time.Microsecond), 50040*time.Microsecond)
}

func TestThePublicMaps(t *testing.T) {
	for name, want := range map[string]struct {
		nodes int
		notes []string
	}{
		"Geant2012.graphml":       {40, []string{"without coordinates"}},
		"Garr201201.graphml":      {61, []string{"and 10 more): their links", "duplicate labels", "parallel links", "zero-length"}},
		"DeutscheTelekom.graphml": {30, []string{"and 6 more): left out, as they reach no origin"}},
		"1221.latencies.intra":    {104, []string{"and 1 more): left out, as they reach no origin"}},
	} {
		s := parse(t, "topology: {total_capacity: 50%, spread: betweenness}", "warmup=5k", "requests=20k", "file="+testenv.Data(t, "topologies/"+name))
		network, total := s.Experiments[0].Network, int64(0)
		for _, node := range network.Nodes {
			total += node.Capacity.Amount
		}
		equal(t, []any{name, len(network.Nodes), total}, []any{name, want.nodes, int64(5000)})
		hasNote(t, s, want.notes...)

		m, err := sim.Run(t.Context(), s.Experiments[0], nil)
		if err != nil {
			t.Fatal(err)
		}
		if shares := m.Matrix.Shares(); m.Requests != 20000 || m.Failed != 0 || shares[0] == 0 || shares[1] == 0 {
			t.Errorf("%s: %d of %d requests failed, and the shares are %v", name, m.Failed, m.Requests, shares)
		}
	}
}
