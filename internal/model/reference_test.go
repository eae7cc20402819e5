package model

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/cache"
	"github.com/cachenet/cachenet/internal/topology"
	"github.com/cachenet/cachenet/internal/workload"
)

// The values in this file come from an independent implementation of the same models.
const referenceTolerance = 0.0002

// Garetto et al., Figures 5 and 6.
func TestSingleCacheReference(t *testing.T) {
	for _, c := range []struct {
		name     string
		policy   cache.Policy
		arrivals workload.Arrivals
		want     []float64
	}{
		{name: "lru", policy: lce, want: []float64{.0293, .1000, .2319, .4871}},
		{name: "fifo", policy: evicting("fifo"), want: []float64{.0251, .0862, .2073, .4482}},
		{name: "random", policy: evicting("random"), want: []float64{.0251, .0862, .2073, .4482}},
		{name: "q 0.1", policy: with(lce, func(p *cache.Policy) { p.Q = 0.1 }), want: []float64{.0492, .1332, .2821, .5439}},
		{name: "k 2", policy: staged(lce, 2), want: []float64{.1022, .1942, .3383, .5684}},
		{name: "k 3", policy: staged(lce, 3), want: []float64{.1043, .1991, .3490, .5853}},
		{name: "hyper-10", policy: lce, arrivals: hyper10, want: []float64{.0911, .2126, .4474, .8809}},
		{name: "pareto", policy: lce, arrivals: pareto2, want: []float64{.0417, .1220, .2732, .5653}},
	} {
		e := newExperiment(t, line(1, 1), c.policy, 1_000_000, 0.8, arriving(c.arrivals))
		for i, capacity := range []int64{100, 1000, 10_000, 100_000} {
			e.Network = line(1, capacity)
			wantNear(t, fmt.Sprintf("%s at %d", c.name, capacity), solve(t, e, "che").Matrix.Shares(), c.want[i:i+1], referenceTolerance)
		}
	}
}

func TestCharacteristicTimeOfIcarus(t *testing.T) {
	s, err := newState(newLayout(newExperiment(t, line(1, 10), lce, 100, 0.8)), grouping{width: 1e-6})
	if err != nil {
		t.Fatal(err)
	}
	c, rates := s.lones()[0], s.catalogue.popularity[0]
	_, held, err := c.solve(rates, s.constant(1))
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, "hit ratio and time", []float64{floats.Dot(held, rates), c.time()}, []float64{.263261, 11.745624}, 1e-6)
}

func TestNetworkReference(t *testing.T) {
	for _, c := range []struct {
		name    string
		network *topology.Network
		policy  cache.Policy
		method  string
		want    []float64
	}{
		{"line", line(3, 100), lce, "che", []float64{.1566, .0047, .0002, .8384}},
		{"tree", tree(3, 2, 100), lce, "che", []float64{.1566, .0245, .0208, .7981}},
		{"line", line(3, 100), lce, "poisson", []float64{.1566, .0467, .0346, .7621}},
		{"tree", tree(3, 2, 100), lce, "poisson", []float64{.1566, .0467, .0346, .7621}},
		{"line, lcp", line(3, 100), lcp, "che", []float64{.1864, .0309, .0243, .7584}},
		{"ring", ring(9, 4, 100), lce, "che", []float64{.1246, .0314, .0227, .0180, .8033}},
	} {
		m := solve(t, newExperiment(t, c.network, c.policy, 10_000, 0.8), c.method)
		wantNear(t, c.name+" by "+c.method, m.Matrix.Shares(), c.want, referenceTolerance)
	}
}
