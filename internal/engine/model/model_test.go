package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func TestChoose(t *testing.T) {
	halved := func(p cache.Policy) cache.Policy { return with(p, func(p *cache.Policy) { p.Q = 0.5 }) }
	for _, c := range []struct {
		network     *topology.Network
		policy      cache.Policy
		arrivals    workload.Arrivals
		method, why string
	}{
		{network: line(1, 2), policy: lce, method: "exact"},
		{network: line(1, 20), policy: staged(lce, 2), arrivals: hyper10, method: "che"},
		{network: line(1, 20), policy: placed("pull-push"), method: "che"},
		{network: tree(2, 2, 20), policy: lcd, method: "refined"},
		{network: tree(2, 2, 20), policy: lcd, arrivals: pareto2, method: "timers"},
		{network: ring(4, 3, 20), policy: lce, method: "timers"},
		{network: tree(2, 2, 20), policy: evicting("fifo"), method: "timers"},
		{network: tree(2, 2, 20), policy: placed("static"), method: "che"},
		{network: tree(2, 2, 20), policy: placed("big"), method: "big"},
		{network: line(3, 20), policy: halved(placed("big")), method: "big"},
		{network: line(3, 20), policy: halved(placed("mtf-push")), method: "lru-m"},
		{network: line(3, 20), policy: placed("pull-push"), method: "lru-m"},
		{network: line(3, 20), policy: timed("pull-push", cache.Timers{Mean: 1e8}), method: "ttl"},
		{network: line(1, 20), policy: evicting("sieve"), why: "where the hand is"},
		{network: line(1, 20), policy: evicting("lfu"), why: "no one steady state"},
		{network: tree(2, 2, 20), policy: placed("mtf-push"), method: "timers"},
		{network: line(3, 20), policy: staged(placed("pull-push"), 2), method: "timers"},
		{network: line(3, 20), policy: evicting("random"), arrivals: pareto2, method: "timers"},
	} {
		method, why := Choose(newExperiment(t, c.network, c.policy, 100, 0.8, arriving(c.arrivals)))
		if method != c.method || !strings.Contains(why, c.why) {
			t.Errorf("%s with %+v: Choose = %q, %q; want %q, %q", c.network.Kind, c.policy, method, why, c.method, c.why)
		}
	}
}

func TestSolveSaysWhyNot(t *testing.T) {
	e := newExperiment(t, line(3, 20), lcd, 100, 0.8)
	var refusal *NotApplicable
	if _, err := Solve(t.Context(), e, "big"); !errors.As(err, &refusal) || !strings.Contains(refusal.Reason, "places by lcd") {
		t.Errorf("big under LCD: %v", err)
	}
	if _, err := Solve(t.Context(), e, "chee"); err == nil || errors.As(err, &refusal) || !strings.Contains(err.Error(), "big, che,") {
		t.Errorf("an unknown method: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, e, "che"); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func TestAFixedPointThatDoesNotConvergeIsAnError(t *testing.T) {
	s, err := newState(newLayout(newExperiment(t, line(1, 1), lce, 2, 0)), fine)
	if err != nil {
		t.Fatal(err)
	}
	// A miss probability that jumps over 1/2 from either side has no fixed point.
	err = s.iterate(t.Context(), func(int) error {
		s.update(flow{count: 1}, s.constant(float64(bit(s.miss[0][0][0] < 0.5))))
		return nil
	})
	if !errors.Is(err, errDiverged) {
		t.Errorf("iterate = %v", err)
	}
}

// MACS, §3.2, works the case of three objects and two places out by hand.
func TestExactMatchesThePapersExample(t *testing.T) {
	e := newExperiment(t, line(1, 2), lce, 3, 1)
	p, m := e.Workload.Popularity(0), solve(t, e, "exact")
	wantNear(t, "the first object's hits", m.Matrix.Row(0), []float64{p[0] * p[0] * (1 - p[1]*p[2]) / ((1 - p[1]) * (1 - p[2]))}, 1e-12)
}

func TestExactMatchesTheSimulatorWithACoin(t *testing.T) {
	e := newExperiment(t, line(1, 3), lcp, 7, 1.5)
	wantNear(t, "cells", solve(t, e, "exact").Matrix.Cells, simulate(t, e, 300_000).Matrix.Cells, 0.003)
}

func TestSmallCacheFormsApproachChe(t *testing.T) {
	for _, p := range []cache.Policy{lce, lcp, evicting("fifo")} {
		e := newExperiment(t, line(1, 5), p, 20_000, 0.2)
		small, che := solve(t, e, "che-small"), solve(t, e, "che")
		wantNear(t, fmt.Sprintf("the ratio for %+v", p), []float64{small.Matrix.Shares()[0] / che.Matrix.Shares()[0]}, []float64{1}, 0.005)
	}
	// 2-LRU holds an object in proportion to p².
	e := newExperiment(t, line(1, 5), staged(lce, 2), 1000, 0.2)
	p := e.Workload.Popularity(0)
	squares := floats.MulTo(make([]float64, len(p)), p, p)
	wantNear(t, "2-LRU", solve(t, e, "che-small").Matrix.Shares(), []float64{5 * floats.Dot(squares, p) / floats.Sum(squares)}, 1e-6)
	if notes := solve(t, newExperiment(t, line(1, 50), lce, 1000, 0.8), "che-small").Notes; len(notes) == 0 {
		t.Error("a cache that is not small gets no note")
	}
}

// Past a million objects the models work from the law itself, and not from a table of it.
func TestAPlateauHoldsInALargeCatalogue(t *testing.T) {
	plateau := func(spec *workload.Spec) { spec.Edges[0].Plateau = 3000 }
	e := newExperiment(t, line(1, 2000), placed("static"), 1_000_001, 1.5, plateau)
	want := floats.Sum(e.Workload.Popularity(0)[:2000])
	wantNear(t, "the head's share", solve(t, e, "che").Matrix.Shares(), []float64{want}, 1e-6)
}

// Ardelius et al., equation (13), with ideal LFU.
func TestFluidLFUWithClientsAtEveryLevel(t *testing.T) {
	e := newExperiment(t, withInnerClients(tree(2, 3, 2)), evicting("lfu"), 10, 0.8)
	p := e.Workload.Popularity(0)
	// The root sees p for objects 1 and 2, from its own clients, and 4p for the rest: it takes 3 and 4.
	want := []float64{0.75 * (p[0] + p[1]), p[2] + p[3]}
	m := solve(t, e, "fluid")
	wantNear(t, "shares", m.Matrix.Shares(), want, 1e-12)
	wantNear(t, "copies and distinct objects", []float64{m.Copies, m.Distinct}, []float64{8, 4}, 1e-9)
	wantNear(t, "the load on a leaf's link", []float64{m.Links[0].Requests}, []float64{0.25 * (1 - p[0] - p[1])}, 1e-12)
}

func TestFluidLRUIsEquationTen(t *testing.T) {
	e := newExperiment(t, line(1, 4), lce, 50, 0.7)
	var want []float64
	for _, p := range e.Workload.Popularity(0) {
		want = append(want, 1-math.Pow(1-p, 4))
	}
	wantNear(t, "occupancy as printed", solve(t, e, "fluid-unscaled").Occupancy.Cells, want, 1e-9)
	floats.Scale(4/floats.Sum(want), want)
	wantNear(t, "occupancy", solve(t, e, "fluid").Occupancy.Cells, want, 1e-9)
}

// MACS, equation (14): aggregation thins out the objects that the senders miss most.
func TestMACSAggregation(t *testing.T) {
	e := newExperiment(t, tree(2, 3, 2), with(lce, func(p *cache.Policy) { p.Coalesce = true }), 10, 1)
	s, err := solveMACS(t.Context(), newLayout(e))
	if err != nil {
		t.Fatal(err)
	}
	var want []float64
	for object, p := range e.Workload.Popularity(0) {
		missed := p * s.miss[0][0][object]
		want = append(want, 3*missed*(1-missed)*(1-missed))
	}
	floats.Scale(1/floats.Sum(want), want)
	wantNear(t, "p′", s.macsRequests(&s.sites[1]), want, 1e-9)
}

func TestBigMarksItsAnswer(t *testing.T) {
	const asOne = "an approximation, but only by Che's"
	for _, c := range []struct {
		network *topology.Network
		policy  cache.Policy
		want    string
	}{
		{line(3, 40), placed("mtf-push"), asOne},
		{tree(3, 2, 42), placed("big"), asOne},
		{line(3, 40), with(placed("mtf-push"), func(p *cache.Policy) { p.Q = 0.5 }), approximation},
		{tree(3, 2, 80), with(lcp, func(p *cache.Policy) { p.Placement = "big" }), asOne},
		{line(3, 40), lce, upperBound},
		{tree(3, 2, 40), lcp, upperBound},
		{tree(3, 2, 40), placed("mtf-push"), upperBound},
	} {
		e := newExperiment(t, c.network, c.policy, 1000, 0.8)
		m, simulated := solve(t, e, "big"), simulate(t, e, 150_000)
		if m.Exactness == approximation && strings.Contains(m.Notes[0], "act as one;") {
			m.Exactness = asOne
		}
		if m.Exactness != c.want {
			t.Errorf("%s with %+v is marked %q, want %q", c.network.Kind, c.policy, m.Exactness, c.want)
		}
		got, want := m.Matrix.Shares(), simulated.Matrix.Shares()
		floats.CumSum(got, got)
		floats.CumSum(want, want)
		if c.want == asOne {
			wantNear(t, "hits up to each layer", got, want, 0.005)
		} else if c.want == upperBound && floats.Min(floats.SubTo(slices.Clone(got), got, want)) < -0.003 {
			t.Errorf("%s with %+v: the bound %.4f is below %.4f", c.network.Kind, c.policy, got, want)
		}
	}
}

func TestPushesAndCopiesMatchTheSimulator(t *testing.T) {
	for _, p := range []cache.Policy{placed("mtf-push"), placed("pull-push"), lce} {
		const requests = 150_000
		e := newExperiment(t, line(3, 40), p, 1000, 0.8)
		m, simulated := solveBest(t, e), simulate(t, e, requests)
		for i, link := range simulated.Links {
			got := m.Links[i]
			wantNear(t, p.Placement+": requests and pushes above "+link.From, []float64{got.Requests, got.Pushes},
				[]float64{link.Requests / requests, link.Pushes / requests}, 0.005)
		}
		wantNear(t, p.Placement+": copies and distinct objects", []float64{m.Copies, m.Distinct}, []float64{simulated.Copies, simulated.Distinct}, 4)
	}
}

// The two are derived apart: one from the list's front, the other from each object's chain.
func TestBigWithACoinAgreesWithTheChains(t *testing.T) {
	e := newExperiment(t, sized(line(3, 0), 30, 60, 20), with(lcp, func(p *cache.Policy) { p.Placement = "big" }), 1000, 0.8)
	wantNear(t, "the matrix", solve(t, e, "big").Matrix.Cells, solve(t, e, "lru-m").Matrix.Cells, 1e-6)
}

func TestMovesWithACoin(t *testing.T) {
	for _, placement := range []string{"mtf-push", "big", "pull-push", "mcd"} {
		for _, eviction := range []string{"lru", "fifo", "random"} {
			const requests = 150_000
			e := newExperiment(t, line(3, 40), cache.Policy{Eviction: eviction, Placement: placement, Q: 0.4}, 500, 0.9)
			m, simulated := solve(t, e, "lru-m"), simulate(t, e, requests)
			wantNear(t, eviction+" under "+placement, m.Matrix.Shares(), simulated.Matrix.Shares(), 0.008)
			wantNear(t, eviction+"'s pushes under "+placement, []float64{m.Links[0].Pushes}, []float64{simulated.Links[0].Pushes / requests}, 0.005)
		}
	}
}

func TestEachEdgeOfAnUnevenNetwork(t *testing.T) {
	for _, p := range []cache.Policy{lce, lcd, placed("static"), placed("big")} {
		e := newExperiment(t, withInnerClients(sized(tree(2, 3, 0), 30, 80)), p, 500, 0.8, unevenEdges)
		m, simulated := solveBest(t, e), simulate(t, e, 300_000)
		for route, edge := range simulated.Edges {
			wantNear(t, fmt.Sprintf("%s, edge %d", p.Placement, route), m.Edges[route].Shares(), edge.Shares(), 0.012)
		}
	}
}

func TestRenewalEdgesThatShareTheirFirstCache(t *testing.T) {
	followFewer(t, 4e5)
	e := newExperiment(t, sized(tree(2, 3, 0), 0, 50), lce, 500, 0.8, arriving(hyper10))
	wantNear(t, "shares", solveBest(t, e).Matrix.Shares(), simulate(t, e, 200_000).Matrix.Shares(), 0.008)
}

// For one cache both methods solve the same equation, and che does so in closed form.
func TestRefinedIntegratesBurstyGaps(t *testing.T) {
	for _, arrivals := range []workload.Arrivals{hyper10, pareto2, {Kind: workload.Hyper, Z: 100}} {
		e := newExperiment(t, line(1, 150), lce, 300, 0.3, arriving(arrivals))
		refined, che := solve(t, e, "refined"), solve(t, e, "che")
		wantNear(t, fmt.Sprint(arrivals), refined.Matrix.Shares(), che.Matrix.Shares(), 0.001)
	}
}

func TestSymmetryChangesNothing(t *testing.T) {
	for _, network := range []*topology.Network{tree(3, 2, 20), ring(5, 3, 20)} {
		e := newExperiment(t, network, lcd, 200, 0.8)
		apart := newExperiment(t, network, lcd, 200, 0.8, func(spec *workload.Spec) {
			for i := range spec.Edges {
				spec.Edges[i].Weight += 1e-9 * float64(i)
			}
		})
		if merged, all := len(newLayout(e).sites), len(newLayout(apart).sites); merged > 3 || all != len(network.Nodes) {
			t.Fatalf("%s has %d sites with symmetry and %d without", network.Kind, merged, all)
		}
		for _, method := range []string{"che", "refined", "macs"} {
			wantNear(t, method, solve(t, e, method).Matrix.Shares(), solve(t, apart, method).Matrix.Shares(), 5e-5)
		}
	}
}

// The docs state these bounds.
func TestLongGroupingError(t *testing.T) {
	testenv.Long(t)
	keptFine, keptCoarse := fine, coarse
	t.Cleanup(func() { fine, coarse = keptFine, keptCoarse })
	for _, c := range []struct {
		method string
		policy cache.Policy
		bound  float64
	}{{"che", lce, 1e-6}, {"che", lcd, 1e-6}, {"refined", lce, 2e-5}, {"refined", lcd, 2e-5}} {
		e := newExperiment(t, tree(3, 4, 100), c.policy, 2000, 0.8)
		fine, coarse = keptFine, keptCoarse
		grouped := solve(t, e, c.method).Matrix.Shares()
		fine.width, coarse.width = 1e-9, 1e-9
		single := solve(t, e, c.method).Matrix.Shares()
		wantNear(t, c.method+" under "+c.policy.Placement, grouped, single, c.bound)
		t.Logf("%s under %s: %.1e", c.method, c.policy.Placement, gap(grouped, single))
	}
}

func TestRefinedGivesWayWhereEdgesMakeTooManyClasses(t *testing.T) {
	e := newExperiment(t, tree(3, 4, 100), lce, 30_000, 0.8, func(spec *workload.Spec) {
		for i := range spec.Edges {
			spec.Edges[i].Order.Kind = workload.Shuffled
		}
	})
	if method, _ := Choose(e); method != "timers" {
		t.Errorf("Choose picks %q", method)
	}
}

func TestBandsAgreeWithSingleObjects(t *testing.T) {
	for _, p := range []cache.Policy{lce, placed("static")} {
		single := solveBest(t, newExperiment(t, line(2, 5000), p, MaxRows, 0.8))
		banded := solveBest(t, newExperiment(t, line(2, 5000), p, MaxRows+1, 0.8))
		if single.Matrix.Ends != nil || banded.Matrix.Ends[banded.Matrix.Rows()-1] != MaxRows+1 {
			t.Fatal("only the larger catalogue should come in bands")
		}
		wantNear(t, p.Placement, banded.Matrix.Shares(), single.Matrix.Shares(), 1e-5)
		wantNear(t, "objects held", heldBy(banded), []float64{5000, 5000}, 1e-3)
	}
}

func TestAClosedFormTakesATraceByItsPopularity(t *testing.T) {
	path := filepath.Join(t.TempDir(), "trace.txt")
	if err := os.WriteFile(path, []byte(strings.Repeat("1\n1\n1\n2\n2\n3\n", 50)), 0o600); err != nil {
		t.Fatal(err)
	}
	m := solve(t, newExperiment(t, line(1, 1), lce, 0, 0, func(spec *workload.Spec) { spec.Trace = &workload.TraceSpec{Paths: []string{path}} }), "exact")
	// One place holds the last object asked for, so independent requests hit with Σ p².
	wantNear(t, "the hit ratio", m.Matrix.Shares(), []float64{14.0 / 36}, 1e-9)
	if m.Exactness != approximation || !strings.Contains(strings.Join(m.Notes, " "), "ignores its locality") {
		t.Errorf("the answer is marked %q, with the notes %q", m.Exactness, m.Notes)
	}
}

func TestScenariosCanNameEveryMethod(t *testing.T) {
	var names []string
	for _, m := range methods {
		names = append(names, m.name)
	}
	slices.Sort(names)
	if !slices.Equal(names, experiment.Methods()) {
		t.Errorf("the methods are %v, and scenarios know %v", names, experiment.Methods())
	}
}
