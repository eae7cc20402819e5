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
	// A spell's load counts as its own if it is so many standard deviations from the usual one.
	// Of a short spell's many links, some would else seem overloaded by chance.
	spellSigmas = 4
)

// spells is nil for a run whose mean will do.
func (m meter) spells() (all []flows) {
	if window := m.experiment.Peak.Window.Seconds(); window > 0 && m.onClock {
		for _, steps := range groupSteps(m.Timeline, window) {
			all = append(all, m.flowsOf(steps, 8/window))
		}
		return all
	}
	cuts := m.cuts()
	if cuts == nil {
		return nil
	}
	if m.usual.clients > 0 { // a healthy network would be so at the peak too
		all = append(all, m.usual)
	}
	for i := 1; i < len(cuts); i++ {
		if m.hasChanges() || m.isTroubled(cuts[i-1], cuts[i]) {
			spell, _ := m.between(cuts[i-1], cuts[i])
			all = append(all, spell)
		}
	}
	return all
}

func (m meter) hasChanges() bool { return len(m.experiment.Workload.Spec().Changes) > 0 }

// over is when the hit ratio was back after the fault, or else when that ended, if it did.
func (f FaultReport) over() float64 {
	if f.End == nil {
		return math.Inf(1)
	}
	return *f.End + *cmp.Or(f.Recover, new(0.0))
}

// isTroubled reports whether a fault, or the recovery from one, falls between two times.
func (m meter) isTroubled(from, to float64) bool {
	return slices.ContainsFunc(m.Faults, func(f FaultReport) bool { return f.Start < to-instant && f.over() > from+instant })
}

// calm gives the flows of all the time without trouble, at the peak's traffic.
func (m meter) calm() flows {
	steps := slices.DeleteFunc(slices.Clone(m.Timeline), func(step Interval) bool { return m.isTroubled(step.Start, step.Start+step.Seconds) })
	return m.flowsOf(steps, m.perByteOf(steps))
}

func (m meter) perByteOf(steps []Interval) float64 {
	return m.perByte(m.flowsOf(steps, 1).clients, between(stretchesOf(steps), 0, math.Inf(1)).failed)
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
	if len(m.Timeline) == 0 {
		return nil
	}
	for _, f := range m.Faults {
		cuts = append(cuts, f.Start, *cmp.Or(f.End, &f.Start), f.over())
	}
	last := m.Timeline[len(m.Timeline)-1]
	for spell := 1; spell < changeSpells && m.hasChanges(); spell++ {
		cuts = append(cuts, (last.Start+last.Seconds)*float64(spell)/changeSpells)
	}
	if cuts == nil {
		return nil
	}
	return slices.Compact(slices.Sorted(slices.Values(append(cuts, 0, math.Inf(1)))))
}

// between gives the flows from one time to another, at the highest traffic of that time. They are
// vague if the time is so short that chance could hide an overload, or a large change of transit.
func (m meter) between(from, to float64) (f flows, vague bool) {
	steps := slices.DeleteFunc(slices.Clone(m.Timeline), func(step Interval) bool {
		return step.Start+step.Seconds <= from+instant || step.Start >= to-instant
	})
	// A step that straddles an end mixes two states of the network.
	if inside := slices.DeleteFunc(slices.Clone(steps), func(step Interval) bool {
		return step.Start < from-instant || step.Start+step.Seconds > to+instant
	}); len(inside) > 0 {
		steps = inside
	} else {
		vague = true
	}
	if len(steps) == 0 {
		return flows{}, false
	}
	first, last, w := steps[0], steps[len(steps)-1], m.experiment.Workload
	end, level := last.Start+last.Seconds, 1.0
	if m.onClock && w.KeepsOwnPace() {
		return m.flowsOf(steps, 8/(end-first.Start)), vague
	}
	if m.onClock {
		inTime := func(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
		level = w.Spec().Profile.Highest(inTime(max(from, first.Start)), inTime(min(to, end)))
	}
	perByte := level * m.perByteOf(steps)
	f = m.flowsOf(steps, perByte)
	// Requests come independently, so the variance of their bytes is the mean times a typical size.
	grain := perByte * w.TypicalByte()
	chance := func(usual float64) float64 { return spellSigmas * math.Sqrt(level*usual*grain) }
	steady := func(measured, usual float64) float64 {
		if usual > 0 && math.Abs(measured-level*usual) <= chance(usual) {
			return level * usual
		}
		return measured
	}
	for link, usual := range m.usual.links {
		f.links[link] = steady(f.links[link], usual)
		room := float64(m.wiring.Bandwidth(link)) - f.links[link]
		vague = vague || room > 0 && room < chance(usual) && chance(usual) > level*usual/4
	}
	for node := range m.usual.hits {
		f.hits[node], f.misses[node] = steady(f.hits[node], m.usual.hits[node]), steady(f.misses[node], m.usual.misses[node])
	}
	f.transit = steady(f.transit, m.usual.transit)
	return f, vague || chance(m.usual.transit) > level*m.usual.transit/4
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
		if m.experiment.Network.Lookup != topology.OnPath {
			m.addLookupLeg(&f, from, to, bits)
			continue
		}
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
		end := *cmp.Or(fault.End, new(math.Inf(1)))
		spell, vague := m.between(fault.Start, end)
		if spell.links == nil || end == fault.Start { // it never came, or took no time
			continue
		}
		if vague {
			run.Notes = AppendNotes(run.Notes, "A fault was too short to show what it does to the links: make it last longer, or see `cachenet model`.")
		} else {
			fault.Peak = m.peakOf(spell)
		}
	}
}
