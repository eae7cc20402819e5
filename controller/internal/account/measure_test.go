package account

import (
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

const (
	tree = "topology: {kind: tree, layers: 2, arity: 2, capacity: 2}\nworkload: {objects: 2, size: 10"
	ms   = time.Millisecond
)

// The incarnations of the servers.
const (
	left = iota + 1
	right
	parent
	origin
)

var started = time.Unix(100, 0)

// generator is the report of a load generator whose requests all took the same time, and ended in
// the first step of the timeline.
func generator(duration, latency time.Duration, failed int64, replies ...wire.ReplyCell) wire.Report {
	load := &wire.LoadReport{
		Start: started, Duration: duration, Scheduled: duration / 2, Replies: replies, Failed: failed,
		Timeline: result.NewTimeline(3), Batches: [][]int64{{0, 0, 0}},
	}
	histogram := result.NewHistogram()
	load.Timeline.At(0).Failed = failed
	for _, reply := range replies {
		for range reply.Count {
			load.Timeline.At(0).Serve(int(reply.Source), latency)
			load.Batches[0][reply.Source]++
			result.RecordLatency(histogram, latency)
		}
	}
	load.Latency = histogram.Export()
	return wire.Report{Load: load}
}

// reports tells of 16 requests from two load generators, with a reply of every kind.
func reports() []wire.Report {
	first := generator(2*time.Second, ms/10, 1,
		wire.ReplyCell{Reply: wire.Reply{Path: 0b001, Server: left}, Count: 3},
		wire.ReplyCell{Reply: wire.Reply{Path: 0b111, Server: origin, Member: 3, Source: 2, Object: 1}, Count: 2},
		// These joined a fetch at the parent.
		wire.ReplyCell{Reply: wire.Reply{Path: 0b011, Server: parent, Member: 2, Source: 2, Object: 1, Route: 1}, Count: 1})
	first.Load.FirstFailure, first.Load.Corrupt = "object 1: first", 1
	second := generator(time.Second, ms/5, 1,
		wire.ReplyCell{Reply: wire.Reply{Path: 0b001, Server: left}, Count: 1},
		wire.ReplyCell{Reply: wire.Reply{Path: 0b011, Server: parent, Member: 2, Source: 1, Route: 1}, Count: 4},
		// These went round the parent.
		wire.ReplyCell{Reply: wire.Reply{Path: 0b101, Server: origin, Member: 3, Source: 2, Object: 1}, Count: 3})
	second.Load.FirstFailure, second.Load.Corrupt = "object 2: second", 1
	return []wire.Report{first, second,
		{
			Address: wire.Address{Name: "l1-0", Incarnation: left},
			Served:  []wire.ServedCell{{Count: 4}},
			Links:   []wire.LinkCounts{{To: "l2-0", Pushes: 9, MeasuredPushes: 2, MeasuredPushBytes: 20, Delayed: 3, DelayAsked: 30 * ms, DelayAchieved: 36 * ms}},
			Held:    []uint32{0, 1}, Occupied: []wire.Occupancy{{Object: 0, Share: 1}, {Object: 1, Share: 0.5}},
		},
		{Address: wire.Address{Name: "l1-1", Incarnation: right}, Held: []uint32{0}, Occupied: []wire.Occupancy{{Object: 0, Share: 0.5}}},
		{
			Address: wire.Address{Name: "l2-0", Incarnation: parent},
			Served:  []wire.ServedCell{{Served: wire.Served{Column: 1}, Count: 4}, {Served: wire.Served{Object: 1, Column: 2, Joined: true}, Count: 1}},
			Links:   []wire.LinkCounts{{To: "origin", Delayed: 1, DelayAsked: 2 * ms, DelayAchieved: 4 * ms}},
			Held:    []uint32{1}, Occupied: []wire.Occupancy{{Object: 1, Share: 0.25}},
		},
		{Address: wire.Address{Name: "origin", Incarnation: origin}, Served: []wire.ServedCell{{Served: wire.Served{Object: 1, Column: 2}, Count: 5}}},
	}
}

func TestTheLoadGeneratorsCountsAddUp(t *testing.T) {
	m := Measure(roletest.Experiment(t, tree+", concurrency: 4}"), Collected{Reports: reports()})
	roletest.Equal(t, "requests and failed", []int64{m.Requests, m.Failed}, []int64{16, 2})
	roletest.Equal(t, "matrix", m.Matrix.Cells, []float64{4. / 16, 4. / 16, 0, 0, 0, 6. / 16})
	roletest.Equal(t, "the first edge's", m.Edges[0].Cells, []float64{4. / 9, 0, 0, 0, 0, 5. / 9})
	roletest.Equal(t, "the second edge's", m.Edges[1].Cells, []float64{0, 4. / 5, 0, 0, 0, 1. / 5})
	roletest.Equal(t, "first batch", m.Batches[0], []int64{4, 4, 6})
	roletest.Equal(t, "first interval", append(m.Timeline[0].Served, m.Timeline[0].Failed), []int64{4, 4, 6, 2})
	roletest.Equal(t, "median latency", m.Latency.P50, 0.2)
	roletest.Equal(t, "load", *m.Load, result.Load{Seconds: 2, Concurrency: 4, Achieved: 7, DelayAsked: 8, DelayAchieved: 10, Corrupt: 2})
	roletest.Equal(t, "notes", m.Notes, []string{"the first request that failed was for object 1: first"})
	roletest.Equal(t, "reconciliation", *m.Reconciliation,
		result.Reconciliation{Exact: true, Reconciled: true, Client: []int64{4, 4, 6}, Servers: []int64{4, 4, 6}})

	open := Measure(roletest.Experiment(t, tree+", rate: 5}"), Collected{Reports: reports()})
	roletest.Equal(t, "an open loop's offered rate and concurrency", []float64{open.Load.Offered, float64(open.Load.Concurrency)}, []float64{16, 0})
}

func TestEachReplyCountsAtTheNodesAndLinksThatItCrossed(t *testing.T) {
	m := Measure(roletest.Experiment(t, tree+"}"), Collected{Reports: reports()})
	roletest.Equal(t, "nodes", m.Nodes, []result.NodeCounts{
		{Lookups: 9, LookupBytes: 90, Hits: 4, HitBytes: 40, Held: 1.5},
		{Lookups: 5, LookupBytes: 50, Held: 0.5},
		{Lookups: 7, LookupBytes: 70, Hits: 4, HitBytes: 40, Coalesced: 1, Held: 0.25},
	})
	roletest.Equal(t, "links", m.Links, []result.Link{
		{From: "l1-0", To: "l2-0", Requests: 2, Bytes: 20, Pushes: 2, PushBytes: 20},
		{From: "l1-0", To: "origin", Requests: 3, Bytes: 30},
		{From: "l1-1", To: "l2-0", Requests: 5, Bytes: 50},
		{From: "l2-0", To: "origin", Requests: 2, Bytes: 20},
	})
	roletest.Equal(t, "routes", m.Routes, []result.RouteCounts{
		{Served: []float64{4, 0, 5}, Bytes: []float64{40, 0, 50}, Coalesced: []float64{0, 0, 0}},
		{Served: []float64{0, 4, 1}, Bytes: []float64{0, 40, 10}, Coalesced: []float64{0, 1, 0}},
	})
}

func TestOccupancyIsTheMeanOverALayersCaches(t *testing.T) {
	m := Measure(roletest.Experiment(t, tree+"}"), Collected{Reports: reports()})
	roletest.Equal(t, "occupancy", m.Occupancy.Cells, []float64{0.75, 0, 0.25, 0.25})
	roletest.Equal(t, "copies and distinct objects", []float64{m.Copies, m.Distinct}, []float64{4, 2})
}

func TestAHitCannotStandInForAJoinedRequestOrAnotherServers(t *testing.T) {
	for name, miscount := range map[string]func(parent, origin *wire.Report){
		"joined, counted as a hit": func(parent, _ *wire.Report) { parent.Served[1].Joined = false },
		"in another column":        func(parent, _ *wire.Report) { parent.Served[1].Column = 1 },
		"by another server": func(parent, origin *wire.Report) {
			parent.Served, origin.Served = parent.Served[:1], append(origin.Served, parent.Served[1])
		},
	} {
		all := reports()
		miscount(&all[4], &all[5])
		r := Measure(roletest.Experiment(t, tree+"}"), Collected{Reports: all}).Reconciliation
		if r.Reconciled || r.CellsDiffering != 2 || r.Unexplained != 2 {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

func TestFaultsAreLaidOnTheRunsClockAndCount(t *testing.T) {
	at := func(seconds float64) time.Time { return started.Add(time.Duration(seconds * float64(time.Second))) }
	pause := fault.Fault{Do: fault.Pause, Targets: []string{"l2-0"}}
	// The run lasts 4 s, and 100 requests end in each.
	type span struct {
		start, end               float64
		startRequest, endRequest int64
	}
	const open = -1
	for name, test := range map[string]struct {
		collected Collected
		want      []span
		notes     int
	}{
		"by time":         {Collected{Scheduled: []Fault{{Fault: pause, Start: at(0.5), End: at(2.25)}}}, []span{{0.5, 2.25, 50, 225}}, 0},
		"by count":        {Collected{Scheduled: []Fault{{Fault: pause, Start: at(1), End: at(2), StartRequest: new(int64(7)), EndRequest: new(int64(9))}}}, []span{{1, 2, 7, 9}}, 0},
		"past the end":    {Collected{Scheduled: []Fault{{Fault: pause, Start: at(3), End: at(5)}}}, []span{{3, open, 300, open}}, 0},
		"never due":       {Collected{Scheduled: []Fault{{Fault: pause}}}, []span{{4, open, 400, open}}, 1},
		"a flush":         {Collected{Scheduled: []Fault{{Fault: fault.Fault{Do: fault.Flush}, Start: at(1), End: at(2)}}}, []span{{1, 2, 100, 100}}, 0},
		"by hand, before": {Collected{ByHand: []Fault{{Fault: pause, Start: at(-5)}}}, []span{{0, open, 0, open}}, 0},
		"by hand, apart":  {Collected{ByHand: []Fault{{Fault: pause, Start: at(-5), End: at(-1)}, {Fault: pause, Start: at(5)}}}, nil, 0},
	} {
		m := &result.Measurement{Requests: 400, Load: &result.Load{Seconds: 4}, Timeline: []result.Interval{
			{Seconds: 2, Served: []int64{150, 50}}, {Start: 2, Seconds: 2, Served: []int64{0, 100}, Failed: 100},
		}}
		reportFaults(m, test.collected, wire.LoadReport{Start: started}, nil)
		var got []span
		for _, report := range m.Faults {
			s := span{report.Start, open, report.StartRequest, open}
			if report.End != nil {
				s.end, s.endRequest = *report.End, *report.EndRequest
			}
			got = append(got, s)
		}
		roletest.Equal(t, name, got, test.want)
		roletest.Equal(t, name+": notes", len(m.Notes), test.notes)
	}
}

func TestALoadGeneratorThatStartedLateIsShiftedOnTheTimeline(t *testing.T) {
	all := reports()
	all[0].Load.Start = started.Add(100 * ms)
	m := Measure(roletest.Experiment(t, tree+"}"), Collected{Reports: all})
	roletest.Equal(t, "the first and the third interval", [][]int64{m.Timeline[0].Served, m.Timeline[2].Served}, [][]int64{{1, 4, 3}, {3, 0, 3}})
	roletest.Equal(t, "seconds", m.Load.Seconds, 2.1)
}

func TestTheMembersThatRanOutOfFilesAreNamed(t *testing.T) {
	all := reports()
	all[2].FileLimit, all[5].FileLimit = 1024, 1024
	load := Measure(roletest.Experiment(t, tree+"}"), Collected{Reports: all}).Load
	roletest.Equal(t, "members", load.OutOfFiles, []string{"l1-0", "origin"})
	roletest.Equal(t, "limit", load.FileLimit, 1024)
}

func TestRefreshesThatNoLoadGeneratorCountedAreNoted(t *testing.T) {
	e := roletest.Experiment(t, tree+", max_age: 1s}")
	for unbooked, want := range map[int64]bool{0: false, 3: true} {
		m := Measure(e, Collected{Reports: append(reports(), wire.Report{Unbooked: unbooked})})
		if noted := strings.Contains(strings.Join(m.Notes, "\n"), "refreshes counted"); noted != want {
			t.Errorf("with %d, the notes are %q", unbooked, m.Notes)
		}
	}
}
