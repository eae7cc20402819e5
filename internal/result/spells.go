package result

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// Where the shares change during a run, its mean hides the peak. The timeline is then cut into spells,
// and each link's peak is that of its own worst one.

const (
	// changeSpells is how many a run with changes of popularity has at least.
	changeSpells = 12
	// fewestInSpell requests are needed to take their shares for the network's.
	fewestInSpell = 100
)

// spells is nil for a run whose mean will do.
func (m meter) spells() (all []flows) {
	if len(m.Timeline) == 0 {
		return nil
	}
	if window := m.experiment.Peak.Window.Seconds(); window > 0 && m.onClock {
		for _, steps := range groupSteps(m.Timeline, window) {
			all = append(all, m.flowsOf(steps, 8/window))
		}
		return all
	}
	cuts := m.cuts()
	for i := 1; i < len(cuts); i++ {
		// Until the first cut the network is healthy, and would be so at the peak too.
		if spell, enough := m.between(cuts[i-1], cuts[i], i == 1 && m.startsCalm()); enough {
			all = append(all, spell)
		}
	}
	return all
}

func (m meter) startsCalm() bool {
	return !slices.ContainsFunc(m.Faults, func(f FaultReport) bool { return f.Start == 0 })
}

func groupSteps(timeline []Interval, seconds float64) (groups [][]Interval) {
	for _, step := range timeline {
		at := int(step.Start/seconds + instant)
		for len(groups) <= at {
			groups = append(groups, nil)
		}
		groups[at] = append(groups[at], step)
	}
	return groups
}

// cuts lists the times at which the shares may change, with the run's start and end. It is nil if there are none.
func (m meter) cuts() (cuts []float64) {
	for _, f := range m.Faults {
		cuts = append(cuts, f.Start)
		if f.End != nil {
			cuts = append(cuts, *f.End)
		}
		if f.Recover != nil {
			cuts = append(cuts, cuts[len(cuts)-1]+*f.Recover)
		}
	}
	last := m.Timeline[len(m.Timeline)-1]
	for spell := 1; spell < changeSpells && len(m.experiment.Workload.Spec().Changes) > 0; spell++ {
		cuts = append(cuts, (last.Start+last.Seconds)*float64(spell)/changeSpells)
	}
	if cuts == nil {
		return nil
	}
	return slices.Compact(slices.Sorted(slices.Values(append(cuts, 0, math.Inf(1)))))
}

// between gives the flows from one time to another, at the highest traffic of that time, or else at the peak's.
func (m meter) between(from, to float64, atPeak bool) (f flows, enough bool) {
	steps := slices.DeleteFunc(slices.Clone(m.Timeline), func(step Interval) bool {
		return step.Start+step.Seconds <= from+instant || step.Start >= to-instant
	})
	// A step that straddles an end mixes two states of the network.
	if inside := slices.DeleteFunc(slices.Clone(steps), func(step Interval) bool {
		return step.Start < from-instant || step.Start+step.Seconds > to+instant
	}); len(inside) > 0 {
		steps = inside
	}
	counts := between(stretchesOf(steps), from, to)
	if counts.requests() < fewestInSpell {
		return f, false
	}
	first, last, w := steps[0], steps[len(steps)-1], m.experiment.Workload
	end := last.Start + last.Seconds
	if m.onClock && w.KeepsOwnPace() {
		return m.flowsOf(steps, 8/(end-first.Start)), true
	}
	perByte := m.perByte(m.flowsOf(steps, 1).clients, counts.failed)
	if m.onClock && !atPeak {
		inTime := func(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
		perByte *= w.Spec().Profile.Highest(inTime(max(from, first.Start)), inTime(min(to, end)))
	}
	return m.flowsOf(steps, perByte), true
}

func (m meter) flowsOf(steps []Interval, perByte float64) flows {
	var sum Carried
	for _, step := range steps {
		sum.add(step.Carried)
	}
	f, nodes := newFlows(), m.experiment.Network.Nodes
	// In order, so that one seed gives one sum.
	for _, ends := range slices.SortedFunc(maps.Keys(sum), func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) }) {
		bits, from, to := sum[ends]*perByte, int(ends[0]), int(ends[1])
		asked := topology.Origin
		if to < len(nodes) {
			asked, f.hits[to] = nodes[to].Name, f.hits[to]+bits
		}
		switch {
		case from != Clients:
			f.hits[from], f.misses[from] = f.hits[from]-bits, f.misses[from]+bits
			m.send(&f, topology.Ends{From: nodes[from].Name, To: asked}, bits)
		case asked == topology.Origin:
			f.clients, f.transit = f.clients+bits, f.transit+bits
		default:
			f.clients += bits
		}
	}
	return f
}

// addCourse fills in the bits a second of each step of the timeline, and of each fault.
func (m meter) addCourse(run *Run) {
	for i := range run.Timeline {
		step := &run.Timeline[i]
		f := m.flowsOf(run.Timeline[i:i+1], 8/step.Seconds)
		step.TrafficBits, step.TransitBits, step.Utilization = f.clients, f.transit, m.utilization(f, run.Fullest)
	}
	for i := range run.Faults {
		fault := &run.Faults[i]
		if spell, enough := m.between(fault.Start, *cmp.Or(fault.End, new(math.Inf(1))), false); enough {
			fault.Peak = m.peakOf(spell)
		}
	}
}
