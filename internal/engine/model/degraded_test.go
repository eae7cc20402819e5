package model

import (
	"errors"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func kill(targets ...string) fault.Fault { return fault.Fault{Do: fault.Kill, Targets: targets} }

func TestDegradedMatchesTheSimulator(t *testing.T) {
	followFewer(t, 6e5)
	cut := fault.Fault{Do: fault.Partition, Targets: []string{"r1"}, Peers: []string{"r2"}}
	for _, c := range []struct {
		name    string
		network *topology.Network
		policy  cache.Policy
		fault   fault.Fault
	}{
		{"a dead parent", tree(3, 2, 40), lcd, kill("l2-0")},
		{"a dead edge", tree(3, 2, 40), lce, kill("l1-0")},
		{"a line's dead edge", line(3, 40), lce, kill("l1-0")},
		{"a cut ring", ring(7, 3, 40), lce, cut},
		{"static content stays", line(3, 40), placed("static"), kill("l2-0")},
		{"partitions stay", tree(2, 2, 40), placed("big"), kill("l1-1")},
	} {
		e := newExperiment(t, c.network, c.policy, 1000, 0.8)
		e.Faults = []fault.Fault{c.fault}
		m, err := Degraded(t.Context(), e, "", c.fault)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		const requests = 200_000
		simulated := simulate(t, e, requests)
		wantNear(t, c.name, m.Matrix.Shares(), simulated.Matrix.Shares(), 0.006)
		for node, n := range simulated.Nodes {
			wantNear(t, c.name+": lookups at "+c.network.Nodes[node].Name, []float64{m.Nodes[node].Lookups}, []float64{n.Lookups / requests}, 0.008)
		}
	}
}

func TestDegradedSaysWhyNot(t *testing.T) {
	e := newExperiment(t, tree(2, 2, 10), lce, 100, 0.8)
	for want, f := range map[string]fault.Fault{
		"the origin is out of reach": kill(topology.Origin),
		"change no route":            {Do: fault.Flush, Targets: []string{"l2-0"}},
	} {
		var refusal *NotApplicable
		if _, err := Degraded(t.Context(), e, "", f); !errors.As(err, &refusal) || !strings.Contains(refusal.Reason, want) {
			t.Errorf("%s: %v, want %q", f.Do, err, want)
		}
	}
}
