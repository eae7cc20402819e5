package study

import (
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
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
		if found := slices.Concat(overfull(t.asked, runs...), t.outOfStep(), t.serverWarnings()); found != nil && !warned[t.asked.Policy] {
			warnings, warned[t.asked.Policy] = append(warnings, found...), true
		}
		warnings = result.AppendNotes(warnings, t.failoverWarnings()...)
		if st.Live != nil {
			warnings = result.AppendNotes(warnings, overscaled(t.asked)...)
		}
	}
	return append(warnings, st.freshnessWarnings()...)
}

// outOfStep warns of a program's own policy that ran live in lockstep, and yet not as it was simulated.
func (t *trial) outOfStep() []string {
	e := t.asked
	if !e.IsCustom() || !whole(t.live) || !whole(t.sim) || e.Concurrency > 1 || e.OpenLoop || len(t.live.Run.Faults) > 0 {
		return nil
	}
	// A note says what else was different, such as caches that were warm.
	if len(t.live.Run.Notes) > 0 || result.Agree(t.live, t.sim).Identical {
		return nil
	}
	return []string{fmt.Sprintf("with one request at a time, %s should run live exactly as it is simulated, and does not: "+
		"testbed.Check finds a policy that reads a clock, a map's order or shared state", t)}
}

// overscaled warns of a lab whose objects are so small that rounding changes their sizes by over 1%.
func overscaled(e *experiment.Experiment) []string {
	const smallest = 50
	if e.Scale.Bytes <= 1 || e.Workload.MeanSize()/e.Scale.Bytes >= smallest {
		return nil
	}
	return []string{fmt.Sprintf("workload.scale leaves the lab's objects %.3g bytes on average, so rounding distorts their sizes: give at most %.0f",
		e.Workload.MeanSize()/e.Scale.Bytes, max(1, e.Workload.MeanSize()/smallest))}
}
