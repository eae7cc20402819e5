package sim

import (
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func count(requests int64) workload.Moment { return workload.Moment{Requests: requests} }

func after(span time.Duration) workload.Moment { return workload.Moment{Timed: true, Time: span} }

func names(names ...string) []string { return names }

func linkOf(m *result.Measurement, from, to string) result.Link {
	if i := slices.IndexFunc(m.Links, func(l result.Link) bool { return l.From == from && l.To == to }); i >= 0 {
		return m.Links[i]
	}
	return result.Link{}
}

func served(m *result.Measurement, column int) float64 {
	return math.Round(m.Matrix.Shares()[column] * float64(m.Requests))
}

func runFaults(t *testing.T, e *experiment.Experiment, faults ...fault.Fault) *result.Measurement {
	t.Helper()
	e.Faults = faults
	m := run(t, e)
	checkAccounts(t, e, m)
	return m
}

// The edge holds the whole catalogue, so each request that it does not serve is the fault's doing.
func TestWhatEachFaultCosts(t *testing.T) {
	const objects, span = 10, 1000
	for kind, want := range map[fault.Kind]float64{
		fault.Kill: span + objects, fault.Pause: span, fault.Isolate: span, fault.Flush: objects,
	} {
		e := zipf(t, tree(2, 1, objects), lru("lce"), objects, 0)
		m := runFaults(t, e, fault.Fault{Do: kind, At: count(3000), For: count(span), Targets: names("l1-0")})
		near(t, string(kind)+": the requests at layer 2", served(m, 1), want, 0)
		report, end := m.Faults[0], int64(3000+span)
		if kind == fault.Flush {
			end = 3000
		}
		if m.Failed > 0 || report.StartRequest != 3000 || *report.EndRequest != end || (report.Reroute == nil) != (kind == fault.Flush) {
			t.Errorf("%s: %d failed, and the report is %+v", kind, m.Failed, report)
		}
	}
}

func TestAKilledNodeIsAsGoodAsNone(t *testing.T) {
	for _, placement := range []string{"lce", "lcd", "mcd"} {
		e := zipf(t, tree(3, 1, 10), lru(placement), 100, 0.8)
		e.Warmup = 0
		got := runFaults(t, e, fault.Fault{Do: fault.Kill, Targets: names("l2-0")})
		e.Network.Nodes[1].Capacity.Amount = 0
		if want := runFaults(t, e); !reflect.DeepEqual(got.Matrix, want.Matrix) || got.Faults[0].End != nil {
			t.Errorf("%s: shares %v, want %v", placement, got.Matrix.Shares(), want.Matrix.Shares())
		}
		near(t, "the detour's requests", linkOf(got, "l1-0", "l3-0").Requests, got.Nodes[2].Lookups, 0)
		near(t, "the dead node's lookups", got.Nodes[1].Lookups, 0, 0)
	}
}

func TestClientsOfADeadEdgeMoveToItsSibling(t *testing.T) {
	e := zipf(t, tree(3, 2, 10), lru("lce"), 100, 0.8)
	calm := runFaults(t, e)
	m := runFaults(t, e, fault.Fault{Do: fault.Pause, Targets: names("l1-2")})
	want := []float64{calm.Nodes[0].Lookups, calm.Nodes[1].Lookups, 0, calm.Nodes[2].Lookups + calm.Nodes[3].Lookups}
	for edge, lookups := range want {
		near(t, "an edge's lookups", m.Nodes[edge].Lookups, lookups, 0)
	}
}

func TestAPartitionCutsOneLinkAndLosesItsPushes(t *testing.T) {
	e := zipf(t, tree(3, 2, 10), lru("mtf-push"), 100, 0.8)
	m := runFaults(t, e, fault.Fault{Do: fault.Partition, Targets: names("l2-0"), Peers: names("l1-0")})
	cut, detour, other := linkOf(m, "l1-0", "l2-0"), linkOf(m, "l1-0", "l3-0"), linkOf(m, "l1-1", "l2-0")
	if cut.Requests+cut.Pushes > 0 || detour.Requests != m.Nodes[0].Lookups-m.Nodes[0].Hits || other.Pushes == 0 || m.Faults[0].Reroute == nil {
		t.Errorf("the cut link carried %+v, the detour %+v and the sibling's %+v", cut, detour, other)
	}
}

func TestWithTheOriginDownOnlyHitsAreServed(t *testing.T) {
	for _, f := range []fault.Fault{
		{Do: fault.Kill, Targets: names(topology.Origin)},
		{Do: fault.Fail, Targets: names(topology.Origin), Probability: 1},
		{Do: fault.Loss, Targets: names(topology.Origin), Peers: names("r0", "r1", "r2"), Probability: 1},
	} {
		e := zipf(t, topology.Ring(3, 2).WithCapacity(10), lru("static"), 40, 0)
		calm := runFaults(t, e)
		m := runFaults(t, e, f)
		near(t, string(f.Do)+": the failures", float64(m.Failed), served(calm, 2), 0)
		near(t, string(f.Do)+": the hits", served(m, 0), served(calm, 0), 0)
	}
}

func TestRequestsWaitForABrieflyPausedOriginAndFailAfterALongPause(t *testing.T) {
	e := zipf(t, tree(1, 1, 0), lru("lce"), 40, 0)
	pause := func(span time.Duration) fault.Fault {
		return fault.Fault{Do: fault.Pause, At: after(time.Second), For: after(span), Targets: names(topology.Origin)}
	}
	// A fifth of the requests wait, for a second on average.
	brief := runFaults(t, e, pause(2*time.Second))
	near(t, "the failures in a brief pause", float64(brief.Failed), 0, 0)
	near(t, "the mean latency", brief.Latency.Mean, 200, 15)
	slow := fault.Fault{Do: fault.Slow, At: after(time.Second), Delay: time.Second}
	for _, do := range []fault.Kind{fault.Kill, fault.Isolate, fault.Partition} {
		outage := fault.Fault{Do: do, At: after(2 * time.Second), For: after(500 * time.Millisecond), Targets: names(topology.Origin)}
		if do == fault.Partition {
			outage.Peers = names("l1-0")
		}
		for _, wait := range []fault.Fault{pause(2 * time.Second), slow} {
			near(t, "the failures up to the end of a "+string(do)+" within a "+string(wait.Do), float64(runFaults(t, e, wait, outage).Failed), 1500, 120)
		}
	}
	near(t, "the failures in a long one", float64(runFaults(t, e, pause(6*time.Second)).Failed), 6000, 250)
}

func TestAnOriginFailsWithItsProbability(t *testing.T) {
	e := zipf(t, tree(1, 1, 0), lru("lce"), 40, 0)
	m := runFaults(t, e, fault.Fault{Do: fault.Fail, Targets: names(topology.Origin), Probability: 0.3})
	near(t, "the failures", float64(m.Failed), 3000, 150)
}

func TestATimedFaultShowsOnTheTimeline(t *testing.T) {
	e := zipf(t, tree(2, 1, 10).WithDelays(time.Millisecond, 4*time.Millisecond), lru("lce"), 10, 0)
	m := runFaults(t, e,
		fault.Fault{Do: fault.Pause, At: after(2 * time.Second), For: after(3 * time.Second), Targets: names("l1-0")},
		fault.Fault{Do: fault.Kill, At: after(time.Hour), Targets: names("l2-0")},
		fault.Fault{Do: fault.Bandwidth, Targets: names("l1-0"), Peers: names("l2-0"), BytesPerSecond: 1})
	var total, detoured int64
	for _, interval := range m.Timeline {
		column, latency := 0, 0.0
		if interval.Start >= 2 && interval.Start < 5 {
			column, latency = 1, 2
		}
		if interval.Served[column] != sum(interval.Served) || math.Abs(interval.MeanMillis-latency) > 1e-9 {
			t.Errorf("unexpected: %+v", interval)
		}
		total, detoured = total+sum(interval.Served), detoured+interval.Served[1]
	}
	report := m.Faults[0]
	if total != e.Requests || report.Start != 2 || *report.End != 5 || *report.EndRequest-report.StartRequest != detoured {
		t.Errorf("%d requests on the timeline, %d detoured, and the report %+v", total, detoured, report)
	}
	var before int64
	for _, interval := range m.Timeline[:slices.IndexFunc(m.Timeline, func(i result.Interval) bool { return i.Start >= 2 })] {
		before += sum(interval.Served)
	}
	near(t, "the requests before the fault", float64(report.StartRequest), float64(before), 0)
	if m.Faults[1].StartRequest != e.Requests || !hasNote(m, "before its fault kill") || !hasNote(m, "leaves out the fault bandwidth") {
		t.Errorf("the notes are %q", m.Notes)
	}
}

func TestDelaysAddToLatency(t *testing.T) {
	e := zipf(t, tree(2, 1, 0).WithDelays(time.Millisecond, 4*time.Millisecond), lru("lce"), 10, 0)
	m := runFaults(t, e,
		fault.Fault{Do: fault.Delay, Targets: names("l1-0"), Peers: names("l2-0"), Delay: 10 * time.Millisecond, Jitter: 5 * time.Millisecond},
		fault.Fault{Do: fault.Slow, Targets: names(topology.Origin), Delay: 7 * time.Millisecond})
	near(t, "the mean latency", m.Latency.Mean, 2*(1+4+10)+7, 0.2)
	near(t, "the worst latency", m.Latency.Max, 2*(1+4+15)+7, 0.5)
}

func TestAFlashCrowdHasATimeline(t *testing.T) {
	e := zipf(t, tree(1, 1, 10), lru("lce"), 1000, 0, func(spec *workload.Spec) {
		spec.Changes = []workload.Change{{Kind: workload.FlashCrowd, At: count(5000), Objects: 1, Share: 0.9}}
	})
	timeline := run(t, e).Timeline
	first, late := timeline[0].Served, timeline[len(timeline)-2].Served
	if first[0] > first[1] || late[0] < late[1] {
		t.Errorf("served %v at first, and %v in the crowd", first, late)
	}
}

func coalescing(p cache.Policy) cache.Policy {
	p.Coalesce = true
	return p
}

// One object and no cache: each fetch takes a round trip R, and λR requests join it.
func TestCoalescingFollowsItsLaw(t *testing.T) {
	e := zipf(t, tree(1, 1, 0).WithDelays(2*time.Millisecond), coalescing(lru("lce")), 1, 0)
	e.OpenLoop, e.Requests = true, 50_000
	m := runFaults(t, e)
	near(t, "the share that was coalesced", m.Nodes[0].Coalesced/50_000, 4./5, 0.005)
	near(t, "the mean latency", m.Latency.Mean, 4./5*2+1./5*4, 0.03)
	near(t, "the origin's share", m.Matrix.Shares()[1], 1, 0)
}

func TestAClosedLoopKeepsItsRequestsInFlight(t *testing.T) {
	e := zipf(t, tree(2, 1, 0).WithDelays(time.Millisecond, time.Millisecond), coalescing(lru("lce")), 1, 0)
	e.Concurrency = 8
	near(t, "the fetches", linkOf(runFaults(t, e), "l1-0", "l2-0").Requests, float64(e.Requests/8), 0)
	e.Concurrency = 1
	near(t, "the fetches in lockstep", linkOf(runFaults(t, e), "l1-0", "l2-0").Requests, float64(e.Requests), 0)
}

func TestCoalescingSparesTheOriginWhatOverlapCosts(t *testing.T) {
	fetches := func(p cache.Policy, overlap bool) float64 {
		e := zipf(t, tree(2, 2, 10).WithDelays(time.Millisecond, 30*time.Millisecond), p, 100, 1)
		e.OpenLoop, e.Overlap = true, overlap
		return linkOf(runFaults(t, e), "l2-0", topology.Origin).Requests
	}
	if merged, separate := fetches(coalescing(lru("lce")), false), fetches(lru("lce"), true); merged > 0.9*separate {
		t.Errorf("%v fetches with coalescing, and %v without", merged, separate)
	}
	e := zipf(t, tree(1, 1, 10), coalescing(lru("lce")), 100, 1)
	e.Concurrency = 8
	if !hasNote(run(t, e), "none is coalesced") {
		t.Error("no note says that links without delay leave nothing to coalesce")
	}
}

func TestEveryRequestEndsOnceUnderRandomFaults(t *testing.T) {
	for seed := range 60 {
		e := rapid.Custom(func(r *rapid.T) *experiment.Experiment { return drawChaos(t, r) }).Example(seed)
		m := run(t, e)
		checkAccounts(t, e, m)
		var ended int64
		for _, interval := range m.Timeline {
			ended += sum(interval.Served) + interval.Failed
		}
		near(t, "the requests on the timeline", float64(ended), float64(e.Requests), 0)
		if slices.Min(m.Occupancy.Cells) < 0 || slices.Max(m.Occupancy.Cells) > 1 {
			t.Errorf("example %d: an occupancy is no share", seed)
		}
	}
}

func drawChaos(t *testing.T, r *rapid.T) *experiment.Experiment {
	network := rapid.SampledFrom([]*topology.Network{topology.Tree(3, 2), topology.Ring(4, 3)}).Draw(r, "network")
	network.WithCapacity(5).WithDelays(time.Millisecond, 0, 8*time.Millisecond)
	p := lru(rapid.SampledFrom(cache.Placements()).Draw(r, "placement"))
	p.Coalesce = rapid.Bool().Draw(r, "coalesce")
	if p.Placement != "static" && rapid.Bool().Draw(r, "ttl") {
		p.Eviction, p.Timers = "ttl", cache.Timers{Mean: 15 * time.Millisecond, Exponential: rapid.Bool().Draw(r, "exponential")}
	}
	e := zipf(t, network, p, 30, 1)
	e.Warmup, e.Requests, e.Concurrency, e.OpenLoop = 100, 1500, 16, rapid.Bool().Draw(r, "open")
	members := names(topology.Origin)
	for _, node := range network.Nodes {
		members = append(members, node.Name)
	}
	moment := rapid.Custom(func(r *rapid.T) workload.Moment {
		amount := 50 * rapid.Int64Range(0, 20).Draw(r, "amount")
		return rapid.SampledFrom([]workload.Moment{count(amount), after(time.Duration(amount) * time.Millisecond)}).Draw(r, "unit")
	})
	some := rapid.SliceOfN(rapid.SampledFrom(members), 1, 3)
	for range 8 {
		f := fault.Fault{At: moment.Draw(r, "at"), For: moment.Draw(r, "for"), Targets: some.Draw(r, "targets")}
		f.Do = rapid.SampledFrom([]fault.Kind{fault.Kill, fault.Pause, fault.Flush, fault.Partition}).Draw(r, "do")
		if f.Do == fault.Partition {
			f.Peers = some.Draw(r, "peers")
		}
		e.Faults = append(e.Faults, f)
	}
	return e
}
