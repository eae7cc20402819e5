package study

import (
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/result"
)

// warnings has the scenario's, and those that each policy earns, at its first point that does.
func (st *Study) warnings() []string {
	warnings := slices.Clone(st.scenario.Warnings)
	warned := map[string]bool{}
	for _, t := range st.trials {
		var runs []*result.Run
		for _, o := range t.outcomes() {
			runs = append(runs, &o.Run)
		}
		if found := slices.Concat(overfull(t.asked, runs...), t.outOfStep()); found != nil && !warned[t.asked.Policy] {
			warnings, warned[t.asked.Policy] = append(warnings, found...), true
		}
		warnings = result.AppendNotes(warnings, t.failoverWarnings()...)
	}
	return warnings
}

// outOfStep warns of a program's own policy that ran live in lockstep, and yet not as it was simulated.
func (t *trial) outOfStep() []string {
	e := t.asked
	if !e.IsCustom() || !whole(t.live) || !whole(t.sim) || e.Concurrency > 1 || e.OpenLoop || len(t.live.Run.Faults) > 0 || cache.Needs(e.Policies).Clock {
		return nil
	}
	// A note says what else was different, such as caches that were warm.
	if len(t.live.Run.Notes) > 0 || result.Agree(t.live, t.sim).Identical {
		return nil
	}
	return []string{fmt.Sprintf("with one request at a time, %s should run live exactly as it is simulated, and does not: "+
		"testbed.Check finds a policy that reads a clock, a map's order or shared state", t)}
}
