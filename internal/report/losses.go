package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

const lossesLegend = "Dark edges have no path left. Subscribers: their share of the edges' weights. " +
	"Requests and bytes: the shares that failed while the fault lasted."

// A loss is what one fault cost in one run.
type loss struct {
	*result.Loss
	fault string
	// source names the engine or the policy.
	source string
	// accomplices names the other faults that were in force when it left edges dark.
	accomplices []string
}

// lossesOf lists the faults of a run that cost any traffic or, for a model, that would.
func lossesOf(run *result.Run, source string) (losses []loss) {
	for i, f := range run.Faults {
		losses = append(losses, loss{f.Loss, faultName(f), source, accomplices(run.Faults, i)})
	}
	for _, d := range run.Degraded {
		losses = append(losses, loss{d.Loss, degradedName(d), source, nil})
	}
	return slices.DeleteFunc(losses, func(l loss) bool { return l.Loss == nil || l.Requests == 0 && len(l.DarkEdges) == 0 })
}

// accomplices names the faults that overlap one and share a dark edge with it. A run cannot tell
// which of them the loss needed.
func accomplices(faults []result.FaultReport, of int) (names []string) {
	f := faults[of]
	startsInTime := func(a, b result.FaultReport) bool { return b.End == nil || a.Start < *b.End }
	for i, other := range faults {
		if i == of || f.Loss == nil || other.Loss == nil || !startsInTime(f, other) || !startsInTime(other, f) {
			continue
		}
		if slices.ContainsFunc(other.Loss.DarkEdges, func(edge string) bool { return slices.Contains(f.Loss.DarkEdges, edge) }) {
			names = append(names, faultName(other))
		}
	}
	return names
}

func (t *trial) losses() (losses []loss) {
	for _, run := range t.runs {
		losses = append(losses, lossesOf(run, string(run.Engine))...)
	}
	return losses
}

func (s *study) leadLosses() (losses []loss) {
	for _, t := range s.trials {
		losses = append(losses, lossesOf(t.lead(), t.title())...)
	}
	return losses
}

// darkFacts names the edges that each fault of the lead leaves dark.
func (t *trial) darkFacts() (facts []fact) {
	for _, l := range lossesOf(t.lead(), "") {
		if len(l.DarkEdges) > 0 {
			facts = append(facts, fact{Label: "dark", Text: "under " + l.fault + ": " + plain.List(l.DarkEdges, maxListed)})
		}
	}
	return firstFacts(facts, maxListed)
}

// lossesGrid has each engine's losses where there is one trial, and else each trial's lead's.
func (s *study) lossesGrid() grid {
	if len(s.trials) == 1 && len(s.trials[0].losses()) <= maxFaultRows {
		return lossesGrid(s.trials[0].losses(), "by")
	}
	return lossesGrid(s.leadLosses(), "policy")
}

func lossesGrid(losses []loss, whose string) grid {
	g := grid{Header: []string{"lost to", whose, "dark edges", "subscribers", "requests", "bytes"}, Labels: 2}
	metered := slices.ContainsFunc(losses, func(l loss) bool { return l.Bits > 0 })
	if metered {
		g.Header = append(g.Header, "at the peak")
	}
	for _, l := range losses {
		row := cells(l.fault, l.source, plain.Count(len(l.DarkEdges)), share(l.Subscribers), share(l.Requests), share(l.Bytes))
		if metered {
			row = append(row, cell{Text: plain.Bits(l.Bits)})
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// darkAnswer names the fault that left the most subscribers without service, if any did. Of faults that
// share their dark edges, the one that lost most of its traffic fits the dark time best.
func (s *study) darkAnswer() string {
	losses := slices.DeleteFunc(s.leadLosses(), func(l loss) bool { return len(l.DarkEdges) == 0 })
	if len(losses) == 0 {
		return ""
	}
	worst := slices.MaxFunc(losses, func(a, b loss) int {
		return cmp.Or(cmp.Compare(a.Subscribers, b.Subscribers), cmp.Compare(a.Bytes, b.Bytes))
	})
	culprit := worst.fault
	if worst.accomplices != nil {
		culprit += ", together with " + plain.List(worst.accomplices, 3) + ","
	}
	traffic := fmt.Sprintf("%.3g%% of the bytes", 100*worst.Bytes)
	if worst.Bits > 0 {
		traffic += ", which at the peak is " + plain.Bits(worst.Bits)
	}
	return fmt.Sprintf(" The fault %s leaves %s dark, and loses %.3g%% of the subscribers and %s.",
		culprit, plain.Counted(len(worst.DarkEdges), "edge"), 100*worst.Subscribers, traffic)
}
