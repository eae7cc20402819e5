package model

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/result"
)

const (
	mesh = "capacity: 40, edges: [a, e], links: [[a, b, 1ms], [e, b, 1ms], [e, a, 5ms], [b, origin, 1ms], [a, c, 2ms], [c, origin, 2ms]]"
	fork = "layers: 3, capacity: 40"
)

func TestDegradedFollowsTheRuleOfFailover(t *testing.T) {
	followFewer(t, 3e5)
	for _, c := range []struct{ name, topology, load, policy, fault string }{
		{"dark edges", fork + ", failover: none", "weight: [4, 2, 1, 1]", "lce", "kill, node: l2-0"},
		{"dark edges, by timers", fork + ", failover: none", "alpha: [0.6, 0.7, 0.8, 0.9]", "lcd", "kill, node: l2-0"},
		{"all dark", fork + ", failover: reroute", "", "lce", "kill, node: l3-0"},
		{"a detour", mesh + ", failover: reroute", "", "lcd", "partition, link: [b, origin]"},
		{"static content stays", mesh + ", failover: reroute", "", "static", "kill, node: b"},
		{"a ring", "nodes: 5, layers: 3, capacity: 40, failover: reroute", "", "lce", "kill, node: r2"},
	} {
		e := parse(t, "topology: {"+c.topology+"}\nworkload: {objects: 1000, size: 1kB, "+cmp.Or(c.load, "alpha: 0.8")+"}\n"+
			"policies: ["+c.policy+"]\nfaults: [{at: 0, do: "+c.fault+"}]")
		m, err := Degraded(t.Context(), e, "", e.Faults...)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		const requests = 100_000
		e.Warmup = 20_000
		loss, predicted, simulated := m.Outage.Loss(e), runOf(result.Model, e, m), runOf(result.Sim, e, simulate(t, e, requests))
		wantNear(t, c.name, predicted.Share, simulated.Share, 0.01)
		wantNear(t, c.name+": mean hops", []float64{predicted.MeanHops}, []float64{simulated.MeanHops}, 0.03)
		want := simulated.Faults[0].Loss
		wantNear(t, c.name+": the loss", []float64{loss.Subscribers, loss.Requests, loss.Bytes}, []float64{want.Subscribers, want.Requests, want.Bytes}, 0.005)
		if !slices.Equal(loss.DarkEdges, want.DarkEdges) || predicted.Strayed {
			t.Errorf("%s: %q are dark, want %q; strayed is %t", c.name, loss.DarkEdges, want.DarkEdges, predicted.Strayed)
		}
		// Both are for one request that is offered.
		kilobytes := map[[2]string]float64{}
		for _, link := range predicted.Links {
			kilobytes[[2]string{link.From, link.To}] += link.Bytes / 1000
		}
		for _, link := range simulated.Links {
			kilobytes[[2]string{link.From, link.To}] -= link.Bytes / 1000 / requests
		}
		for ends, difference := range kilobytes {
			wantNear(t, c.name+": the gap in kB from "+ends[0]+" to "+ends[1], []float64{difference}, []float64{0}, 0.012)
		}
	}
}

func TestASpareGetsTheShortestTimer(t *testing.T) {
	followFewer(t, 1e5)
	e := parse(t, "topology: {"+mesh+", failover: reroute}\nworkload: {objects: 1000}\npolicies: [{eviction: ttl}]")
	timer := func(name string) time.Duration {
		node, _ := e.Network.Index(name)
		return e.Policies[node].Timers.Mean
	}
	if want := min(timer("a"), timer("e"), timer("b")); timer("c") != want || want == endless {
		t.Errorf("the spare's timer is %v, want %v", timer("c"), want)
	}
}

func TestDarknessIsForeseen(t *testing.T) {
	followFewer(t, 6e5)
	e := withFaults(t, "tree, layers: 3, capacity: 100, failover: none", "lce", "{do: kill, node: l2-0, at: 10k, for: 10k}")
	forecast, err := Forecast(t.Context(), e, runOf(result.Model, e, solveBest(t, e)).HitRatio)
	if err != nil {
		t.Fatal(err)
	}
	got, want := forecast.Faults[0], runOf(result.Sim, e, simulate(t, e, e.Requests)).Faults[0]
	wantNear(t, "failed and extra origin requests", []float64{float64(got.Failed), got.ExtraOrigin}, []float64{float64(want.Failed), want.ExtraOrigin}, 200)
}
