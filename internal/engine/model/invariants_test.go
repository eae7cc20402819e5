package model

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// drawExperiment draws α from 0 to 2.5, and capacities from 0 to past the catalogue.
func drawExperiment(t *testing.T, seed uint64) (*experiment.Experiment, string) {
	r := rand.New(rand.NewPCG(seed, 0))
	objects := pick(r, 1, 2, 6, 40, 300, 300)
	drawCapacity := func() int64 {
		return int64(pick(r, 0, 1, 2, objects/10, objects/10, objects/3, objects/2, objects-1, objects, 2*objects))
	}
	network := pick(r, line(1, 0), line(1, 0), line(2, 0), line(4, 0), tree(2, 3, 0), tree(3, 2, 0), ring(7, 3, 0), ring(3, 3, 0),
		withInnerClients(tree(2, 2, 0))).WithCapacity(drawCapacity())
	for i := range network.Nodes {
		if seed%4 == 0 {
			network.Nodes[i].Capacity.Amount = drawCapacity()
		}
	}
	p := placed(pick(r, slices.Concat([]string{"lce", "lce", "lce", "lcd"}, cache.Placements())...))
	if p.Placement != "static" {
		p.Eviction, p.Q, p.K = pick(r, "lru", "lru", "lru", "lru", "fifo", "random", "lfu", "ttl", "clock", "s3fifo", "arc"), pick(r, 1, 1, 1, 0.5, 0.01), pick(r, 1, 1, 1, 1, 2, 3)
		p.Timers.Exponential = p.Eviction == "ttl" && r.IntN(2) == 0
	}
	alpha := pick(r, 0, 2.5, 2.5*r.Float64(), 2.5*r.Float64())
	arrivals := pick(r, workload.Arrivals{}, workload.Arrivals{}, workload.Arrivals{}, workload.Arrivals{}, hyper10, pareto2)
	changes := []func(*workload.Spec){arriving(arrivals)}
	if seed%7 == 0 && objects < 100 {
		changes = append(changes, unevenEdges)
	}
	var capacities []int64
	for _, n := range network.Nodes {
		capacities = append(capacities, n.Capacity.Amount)
	}
	about := fmt.Sprintf("seed %d: %s %v, %s/%s q %g k %d, %d objects, α %.2f %s", seed, network.Kind, capacities, p.Eviction, p.Placement, p.Q, p.K, objects, alpha, arrivals.Kind)
	return newExperiment(t, network, p, objects, alpha, changes...), about
}

func TestInvariants(t *testing.T) { checkInvariants(t, 0, 300) }

func TestLongInvariants(t *testing.T) {
	testenv.Long(t)
	checkInvariants(t, 300, 1800)
}

func checkInvariants(t *testing.T, from, to uint64) {
	followFewer(t, 2000)
	solved := map[string]int{}
	for seed := from; seed < to; seed++ {
		e, about := drawExperiment(t, seed)
		e.Tuning.FitTimers = true
		e, err := Tune(t.Context(), e)
		if err != nil {
			t.Errorf("%s: %v", about, err)
			continue
		}
		chosen, why := Choose(e)
		if why == "" {
			t.Errorf("%s: Choose gives no reason", about)
		}
		for _, method := range experiment.Methods() {
			m, err := trySolve(t, e, method)
			var refusal *NotApplicable
			if errors.As(err, &refusal) && method != chosen {
				continue
			}
			// Ideal LFU round a ring may have no fixed point, and MACS under LCD may not find its own.
			if errors.Is(err, errDiverged) && (e.Policies[0].Eviction == "lfu" || method == "macs" && e.Policies[0].Placement == "lcd") {
				continue
			}
			if err == nil {
				solved[method]++
				err = errors.Join(checkRows(e, m), checkOccupancy(e, m))
			}
			if err != nil {
				t.Errorf("%s, by %s: %v", about, method, err)
			}
		}
	}
	for _, method := range experiment.Methods() {
		if solved[method] == 0 {
			t.Errorf("no experiment was solved by %s", method)
		}
	}
}

func checkRows(e *experiment.Experiment, m *result.Measurement) error {
	for route, matrix := range append(m.Edges[:len(m.Edges):len(m.Edges)], m.Matrix) {
		if route == len(m.Edges) {
			route = -1
		}
		for object, popularity := range e.Workload.Popularity(route) {
			if row := matrix.Row(object); floats.Min(row) < 0 || !(math.Abs(floats.Sum(row)-popularity) <= 1e-9*popularity) {
				return fmt.Errorf("route %d, object %d: the row is %v, but the popularity %v", route, object, row, popularity)
			}
		}
	}
	return nil
}

// checkOccupancy wants each cache full, unless there are too few objects for that.
func checkOccupancy(e *experiment.Experiment, m *result.Measurement) error {
	if floats.Min(m.Occupancy.Cells) < 0 || floats.Max(m.Occupancy.Cells) > 1+1e-9 {
		return fmt.Errorf("an occupancy is no probability: %v", m.Occupancy.Cells)
	}
	l, objects := newLayout(e), float64(e.Workload.Objects())
	if m.Method == "timers" || m.Method == "ttl" && !l.isExactTTL() { // too few requests are followed here: the random study checks these
		return nil
	}
	var total float64
	for _, n := range e.Network.Nodes {
		total += float64(n.Capacity.Amount)
	}
	for node, n := range e.Network.Nodes {
		held, full, p := m.Nodes[node].Held, min(float64(n.Capacity.Amount), objects), e.Policies[node]
		slack := 1e-3 * full
		// These placements keep an object from some caches, and one object in two partitions counts once.
		unfilled := l.moves() && total > objects || p.Placement == "static" && total > objects || l.partitioned() ||
			m.Method == "big" && total > objects || p.Placement == "mtf" && n.Layer > 1 || p.Placement == "cl4m" ||
			p.Placement == "mcd" && 2*total > objects || m.Method == "fluid-unscaled" ||
			(p.Eviction == "lfu" || p.Eviction == "ttl") && total > objects
		if held > full+slack || held < full-slack && !unfilled {
			return fmt.Errorf("%s holds %v objects, want %v", n.Name, held, full)
		}
	}
	return nil
}

func TestCapacityInBytesIsFilled(t *testing.T) {
	network := tree(2, 2, 0)
	for i := range network.Nodes {
		network.Nodes[i].Capacity = topology.Capacity{Amount: 60_000, InBytes: true}
	}
	e := newExperiment(t, network, lce, 1000, 0.8, func(spec *workload.Spec) {
		spec.Sizes = workload.Sizes{Kind: workload.UniformSizes, Min: 100, Max: 1900, Mean: 1000}
	})
	got, want := solveBest(t, e), simulate(t, e, 200_000)
	wantNear(t, "shares", got.Matrix.Shares(), want.Matrix.Shares(), 0.005)
	wantNear(t, "objects held", heldBy(got), heldBy(want), 1.5)
}

func TestObjectsLargerThanTheCachePassThrough(t *testing.T) {
	network := line(1, 0)
	network.Nodes[0].Capacity = topology.Capacity{Amount: 20_000, InBytes: true}
	e := newExperiment(t, network, lce, 300, 0.8, func(spec *workload.Spec) {
		spec.Sizes = workload.Sizes{Kind: workload.LognormalSizes, Mean: 5000, Sigma: 2}
	})
	m, large := solveBest(t, e), 0
	for object := range 300 {
		tooLarge := e.Workload.Size(workload.Object(object)) > 20_000
		large += int(bit(tooLarge))
		if tooLarge != (m.Matrix.Row(object)[0] == 0) {
			t.Errorf("object %d: too large is %v, but its row is %v", object, tooLarge, m.Matrix.Row(object))
		}
	}
	if large == 0 {
		t.Error("no object is larger than the cache")
	}
}
