package account

import (
	"maps"
	"slices"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// Testament is a node's count of its refreshes just before a scheduled kill.
type Testament struct {
	wire.Address
	Refreshes *wire.Refreshes
	// Kill is the fault's key. Whole is set where the load held for it, so that no refresh came after.
	Kill  string
	Whole bool
}

// Refreshers lists the nodes that may fetch in the background.
func Refreshers(e *experiment.Experiment) (names []string) {
	for i, policy := range e.Policies {
		if e.Expires() && policy.Grace.WhileRevalidate > 0 {
			names = append(names, e.Network.Nodes[i].Name)
		}
	}
	return names
}

// refreshes has the latest count of each incarnation of each node.
func (c Collected) refreshes() []*wire.Refreshes {
	type life struct {
		name        string
		incarnation uint32
	}
	latest := map[life]*wire.Refreshes{}
	keep := func(of wire.Address, count *wire.Refreshes) {
		if count != nil {
			latest[life{of.Name, of.Incarnation}] = count
		}
	}
	for _, t := range c.Testaments {
		keep(t.Address, t.Refreshes)
	}
	for _, report := range c.Reports {
		keep(report.Address, report.Refreshes)
	}
	return slices.Collect(maps.Values(latest))
}

// mayHaveLostRefreshes reports whether a node ended, or fell silent, without having told them all.
func (c Collected) mayHaveLostRefreshes(node string) bool {
	if slices.ContainsFunc(c.Reports, func(r wire.Report) bool { return r.Name == node && !r.Restarted }) {
		return false
	}
	kills := slices.DeleteFunc(slices.Concat(c.Scheduled, c.ByHand), func(f Fault) bool {
		return f.Do != fault.Kill || f.Start.IsZero() || !slices.Contains(f.Targets, node)
	})
	return len(kills) == 0 || slices.ContainsFunc(kills, func(kill Fault) bool {
		return !slices.ContainsFunc(c.Testaments, func(t Testament) bool { return t.Name == node && t.Kill == kill.Key && t.Whole })
	})
}
