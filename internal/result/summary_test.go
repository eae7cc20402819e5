package result

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// smallTree has two edges and a root, with round trips of 2 and 20 ms. Its second edge likes object 2 best.
func smallTree(t *testing.T) *experiment.Experiment {
	t.Helper()
	edges := []workload.Demand{{Weight: 3, Alpha: 1}, {Weight: 1, Alpha: 1, Order: workload.Order{Kind: workload.Reversed}}}
	w, err := workload.Open(workload.Spec{Objects: 2, Edges: edges}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return &experiment.Experiment{
		Policy: "LCE", Point: experiment.Point{experiment.NewSetting("capacity", "1")}, Workload: w,
		Network: topology.Tree(2, 2).WithCapacity(1).WithDelays(time.Millisecond, 10*time.Millisecond),
	}
}

// hundredRequests has an object 1 of one byte, and an object 2 of ten.
func hundredRequests() *Measurement {
	return &Measurement{
		Requests: 100, Copies: 3, Distinct: 2,
		Matrix:    matrix.FromCounts([]int64{40, 10, 5, 20, 5, 20}, 3, 100),
		Edges:     []*matrix.Matrix{matrix.FromCounts([]int64{40, 5, 5, 10, 5, 10}, 3, 75), matrix.FromCounts([]int64{0, 5, 0, 10, 0, 10}, 3, 25)},
		Occupancy: &matrix.Matrix{Columns: 2, Cells: []float64{0.5, 0.75, 0.5, 0.25}},
		Routes: []RouteCounts{
			{Served: []float64{50, 10, 15}, Bytes: []float64{140, 55, 105}},
			{Served: []float64{10, 5, 10}, Bytes: []float64{100, 5, 100}},
		},
		Batches: [][]int64{{25, 10, 15}, {35, 5, 10}},
	}
}

func pooled(t *testing.T, measurements ...*Measurement) *Outcome {
	t.Helper()
	pool := NewPool(Sim, smallTree(t), 0)
	for _, m := range measurements {
		pool.Add(m)
	}
	return pool.Outcome()
}

func checkFigures(t *testing.T, figures map[string][2]float64) {
	t.Helper()
	for name, pair := range figures {
		if !(math.Abs(pair[0]-pair[1]) < 1e-5) {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestEveryMetricByHand(t *testing.T) {
	o := pooled(t, hundredRequests())
	run := o.Run
	checkFigures(t, map[string][2]float64{
		"hit ratio":      {run.HitRatio, 0.75},
		"byte hit ratio": {run.ByteHitRatio, 300.0 / 505}, "lookup hit ratio": {run.LookupHitRatio, 75.0 / 140},
		"origin load": {run.OriginLoad, 0.25}, "mean hops": {run.MeanHops, 0.65}, "distance reduction": {run.DistanceReduction, 1 - 0.65/2},
		"redundancy": {run.Redundancy, 1.0 / 3}, "availability": {run.Availability, 1},
		"mean latency": {run.Latency.Mean, 0.15*2 + 0.25*22}, "median": {run.Latency.P50, 0}, "p90": {run.Latency.P90, 22},
		"layer 2's hit ratio": {run.Layers[1].HitRatio, 15.0 / 40}, "its byte hit ratio": {run.Layers[1].ByteHitRatio, 60.0 / 265},
		"its delay": {run.Layers[1].DelayMillis, 20 * 25.0 / 40}, "the root's origin load": {run.Nodes[2].OriginLoad, 25.0 / 40},
		"l1-1's hit ratio": {run.Nodes[1].HitRatio, 0.4}, "its clients'": {run.Edges[1].HitRatio, 0.6}, "their hops": {run.Edges[1].MeanHops, 1},
	})
	if !slices.Equal(run.Served, []int64{60, 15, 25}) || !slices.Equal(run.Share, []float64{0.6, 0.15, 0.25}) {
		t.Errorf("served %v, shares %v", run.Served, run.Share)
	}
	if want := (Link{From: "l2-0", To: "origin", Requests: 25, Bytes: 205}); len(run.Links) != 3 || !slices.Contains(run.Links, want) {
		t.Errorf("links %+v", run.Links)
	}
	if got := o.Edges[1].Row(0); !slices.Equal(got, []float64{0.4, 0, 0.4}) {
		t.Errorf("the second edge's first row is %v, not that of its own favourite", got)
	}
}

func TestFailedRequestsCountAgainstTheHitRatio(t *testing.T) {
	m := hundredRequests()
	m.Requests, m.Failed = 125, 25
	run := pooled(t, m).Run
	checkFigures(t, map[string][2]float64{"hit ratio": {run.HitRatio, 0.6}, "shares": {floats.Sum(run.Share), 0.8}, "hops": {run.MeanHops, 0.65}})
}

func TestMergedRequestsDoNotLoadTheOrigin(t *testing.T) {
	m := hundredRequests()
	m.Nodes = []NodeCounts{{Lookups: 75, Hits: 50, Coalesced: 5}, {Lookups: 25, Hits: 10}, {Lookups: 35, Hits: 15}}
	m.Links = []Link{{From: "l2-0", To: "origin", Requests: 20}}
	run := pooled(t, m).Run
	checkFigures(t, map[string][2]float64{
		"origin load": {run.OriginLoad, 0.2}, "origin's share": {run.Share[2], 0.25}, "coalesced": {float64(run.Coalesced), 5},
		"layer 2's lookups": {run.Layers[1].Lookups, 35},
	})
}

func TestARingsLayersAreStepsNotNodes(t *testing.T) {
	e := smallTree(t)
	e.Network = topology.Ring(2, 2).WithCapacity(1)
	pool := NewPool(Sim, e, 0)
	pool.Add(hundredRequests())
	run := pool.Outcome().Run
	checkFigures(t, map[string][2]float64{
		"layer 1": {run.Layers[0].HitRatio, 0.6}, "layer 2": {run.Layers[1].HitRatio, 15.0 / 40}, "r0": {run.Nodes[0].HitRatio, 55.0 / 90},
	})
}

func TestReplicationsArePooled(t *testing.T) {
	first, second := hundredRequests(), hundredRequests()
	second.Matrix = matrix.FromCounts([]int64{30, 10, 15, 20, 5, 20}, 3, 100)
	second.Routes[0].Served, second.Copies = []float64{40, 10, 25}, 2
	first.Latency = &Latency{Mean: 1, Curve: []Quantile{{1, 1}}}
	second.Latency = &Latency{Mean: 5, Curve: []Quantile{{0.5, 2}, {1, 8}}}
	first.Reconciliation, second.Reconciliation = &Reconciliation{Exact: true}, &Reconciliation{Unexplained: 2}
	first.Faults = []FaultReport{{Detect: new(0.2), Reroute: new(0.1)}}
	second.Faults = []FaultReport{{Detect: new(0.7)}}
	o := pooled(t, first, second)
	run := o.Run
	checkFigures(t, map[string][2]float64{
		"requests": {float64(o.Matrix.Requests), 200}, "cell": {o.Matrix.Cells[0], 0.35}, "hit ratio": {run.HitRatio, 0.7},
		"interval across seeds": {run.HitRatioInterval, 12.706205*0.05 + 3.0/200}, "copies": {run.Copies, 2.5}, "root's lookups": {run.Nodes[2].Lookups, 90},
		"mean latency": {run.Latency.Mean, 3}, "p90": {run.Latency.P90, 8}, "slowest detection": {*run.Faults[0].Detect, 0.7},
	})
	if run.Replications != 2 || run.Reconciliation.Exact || run.Reconciliation.Unexplained != 2 || run.Faults[0].Reroute != nil {
		t.Errorf("got %+v", run)
	}
}

func TestIdenticalMeansEveryCellEvenInBands(t *testing.T) {
	outcome := func(counts ...int64) *Outcome {
		m := hundredRequests()
		m.Matrix = matrix.FromCounts(append([]int64{90, 0, 0, 9, 0, 0}, counts...), 3, 100)
		pool := NewPool(Sim, smallTree(t), 1)
		pool.Add(m)
		return pool.Outcome()
	}
	a, same, other := outcome(1, 0, 0, 0, 0, 0), outcome(1, 0, 0, 0, 0, 0), outcome(0, 0, 0, 1, 0, 0)
	if !slices.Equal(a.Matrix.Cells, other.Matrix.Cells) {
		t.Fatal("the difference should lie inside one band")
	}
	if !Agree(a, same).Identical || Agree(a, other).Identical {
		t.Error("Identical does not follow the cells")
	}
}

func TestFaultsAreReadOffTheTimeline(t *testing.T) {
	var timeline []Interval
	for i, step := range [][3]int64{
		{100, 900, 0}, {300, 700, 0}, {500, 500, 0}, {500, 500, 0}, // cold, then calm
		{200, 790, 10}, {200, 800, 0}, {300, 700, 0}, {480, 520, 0}, // a kill, and its recovery
		{100, 897, 3}, {100, 900, 0}, // a kill for good
	} {
		timeline = append(timeline, Interval{Start: float64(i), Seconds: 1, Served: []int64{step[0], step[1]}, Failed: step[2]})
	}
	faults := []FaultReport{{Start: 4, End: new(6.0)}, {Start: 8}}
	assessFaults(faults, stretchesOf(timeline))
	checkFigures(t, map[string][2]float64{
		"before": {*faults[0].HitRatioBefore, 0.5}, "failed": {float64(faults[0].Failed), 10}, "recovery": {*faults[0].Recover, 1},
		"extra": {faults[0].ExtraOrigin, 290 + 300 + 200}, "failed later": {float64(faults[1].Failed), 3}, "extra later": {faults[1].ExtraOrigin, 797},
	})
	if faults[1].Recover != nil {
		t.Errorf("recovered after %v s, though it never did", *faults[1].Recover)
	}
	atOnce := []FaultReport{{Start: 0}}
	assessFaults(atOnce, stretchesOf(timeline))
	if atOnce[0].HitRatioBefore != nil || atOnce[0].Recover != nil || atOnce[0].Failed != 13 {
		t.Errorf("with no calm before it: %+v", atOnce[0])
	}
}
