package lab

import (
	"time"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/machine"
)

// MemberBytes is what a process takes under load, besides its objects and their counts.
const MemberBytes = 12 << 20

const (
	// A node sums up how long it has held each object of the catalogue.
	occupancyBytes = 4
	// A stored object takes its body, this much more, and the collector's margin.
	objectBytes, margin = 300, 1.05
	// ownFiles is what a member has open besides connections for requests.
	ownFiles = 32
	// stall is about how long requests wait for a silent hop before they go round it.
	stall = time.Second
)

// Needs estimates what a lab takes for the most demanding of some experiments.
type Needs struct {
	// Memory is of all members together, and LargestNode and Files of one.
	Memory, LargestNode, Files []machine.Demand
}

// Needs estimates them for the lab's members.
func (l *Lab) Needs(experiments []*experiment.Experiment) Needs {
	var content, counts, largest, moving, inFlight float64
	fewer := "lower workload.concurrency"
	for _, e := range experiments {
		size, sum := e.Workload.MeanSize(), 0.0
		for _, objects := range e.MostHeld() {
			bytes := objects * (size + objectBytes) * margin
			sum, largest = sum+bytes, max(largest, bytes)
		}
		counts = max(counts, float64(len(e.Network.Nodes))*float64(e.Workload.Objects())*occupancyBytes)
		requests := mostInFlight(e)
		if requests > inFlight && e.OpenLoop {
			fewer = "lower workload.rate, or the faults' lengths"
		}
		// The load generator holds each reply, and so do the origin and each hop on the way.
		onTheWay := requests*size + float64(e.Network.Layers+1)*min(requests*size, wire.FetchBudget)
		content, moving, inFlight = max(content, sum), max(moving, onTheWay), max(inFlight, requests)
	}
	const smaller = "lower topology.capacity or workload.size, or use `cachenet sim`"
	members := float64(len(l.Members) + 1)
	return Needs{
		Memory: []machine.Demand{
			{Amount: members * MemberBytes, For: "the lab's processes", Advice: "give fewer nodes, or use `cachenet sim`"},
			{Amount: content, For: "the objects in the caches", Advice: smaller},
			{Amount: counts, For: "the nodes' counts by object", Advice: "lower workload.objects, or use `cachenet sim`"},
			{Amount: moving, For: "the objects in flight", Advice: fewer + " or workload.size"},
		},
		LargestNode: []machine.Demand{{Amount: MemberBytes + largest, For: "the objects in one cache", Advice: smaller}},
		Files: []machine.Demand{
			{Amount: members + ownFiles, For: "a connection to each member", Advice: "raise that limit, or give fewer nodes"},
			{Amount: 2 * inFlight, For: "two connections for each request in flight", Advice: "raise that limit, or " + fewer},
		},
	}
}

// mostInFlight follows Little's law in an open loop, with the longest wait that a link or a fault causes.
func mostInFlight(e *experiment.Experiment) float64 {
	if !e.OpenLoop {
		return float64(min(int64(e.Concurrency), e.Requests))
	}
	var roundTrip, held time.Duration
	for _, route := range e.Network.Routes {
		var oneWay time.Duration
		for _, hop := range route.Hops {
			oneWay += hop.Delay
		}
		roundTrip = max(roundTrip, 2*oneWay)
	}
	rate := e.Workload.Rate()
	for _, f := range e.Faults {
		length := f.For.Time + time.Duration(float64(f.For.Requests)/rate*float64(time.Second))
		if length == 0 || length > stall {
			length = stall
		}
		switch {
		case f.Do == fault.Delay:
			held = max(held, 2*f.Delay)
		case f.Do == fault.Slow:
			held = max(held, f.Delay)
		case f.Do != fault.Kill && (f.TakesDown() || f.Cuts()):
			held = max(held, length)
		}
	}
	return min(wire.MaxInFlight, float64(e.Requests), 1+rate*(roundTrip+held).Seconds())
}
