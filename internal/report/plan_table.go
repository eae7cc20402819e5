package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

const maxPlanGroups = 14

func (s *study) printPlan(term *terminal, verbose bool) {
	groups := maxPlanGroups
	if verbose {
		groups = maxVerboseRows
	}
	term.blank()
	term.grid(s.planGrid(groups))
	if len(s.Plan.Gain) > 1 {
		term.blank()
		term.grid(s.gainGrid())
	}
	if slices.ContainsFunc(s.Plan.Gain, func(g result.Gain) bool { return !g.Met }) {
		term.line(indent + term.paint("* no split was found that "+unmetPhrase(s.Plan), faint))
	}
	if slow := s.Plan.Method == string(result.Sim) || s.Plan.Method == "timers"; slow && len(s.Plan.Gain) > 1 {
		term.line(indent + term.paint("Other totals only resize the plan: as a --budget, each may do better.", faint))
	}
	if verbose {
		term.facts(s.planFacts())
		s.printAll(term)
	} else {
		term.facts(slices.Concat(s.planFacts(), s.unsettledFacts(), firstFacts(s.noteFacts(), maxNotes/2)))
	}
}

func (s *study) trialOf(layout result.Layout) *trial {
	if at := slices.IndexFunc(s.trials, func(t *trial) bool { return t.policy == layout.Name }); at >= 0 {
		return s.trials[at]
	}
	return &trial{}
}

// planGrid has a column for each layout. Of many groups it shows those that get the most.
func (s *study) planGrid(mostGroups int) grid {
	p := s.Plan
	g := grid{Header: []string{"", "caches"}, Labels: 1}
	for _, layout := range p.Layouts {
		g.Header = append(g.Header, layout.Name)
	}
	add := func(label, caches string, of func(result.Layout) cell) {
		row := cells(label, caches)
		for _, layout := range p.Layouts {
			row = append(row, of(layout))
		}
		if slices.ContainsFunc(row[2:], func(c cell) bool { return c.Text != absent }) {
			g.Rows = append(g.Rows, row)
		}
	}
	caches := 0
	for _, group := range foldGroups(p.Groups, mostGroups) {
		add(group.Name, plain.Count(len(group.Nodes)), func(l result.Layout) cell { return cell{Text: s.capacitiesIn(l, group.Nodes)} })
		caches += len(group.Nodes)
	}
	add("total", plain.Count(caches), func(l result.Layout) cell { return cell{capacityCell(l.Total, p.InBytes), strong} })
	add("policy", "", func(l result.Layout) cell { return cell{Text: l.Policy} })
	asked := planMetrics(p)
	for _, name := range result.AppendNotes(slices.Clone(asked), s.usualPlanMetrics()...) {
		for _, engine := range []result.Engine{result.Live, result.Sim, result.Model} {
			if engine == result.Sim || slices.Contains(asked, name) {
				add(name+", "+string(engine), "", func(l result.Layout) cell { return metricCell(name, s.trialOf(l).run(engine)) })
			}
		}
	}
	if p.OneDown {
		add("utilization, one down", "", func(l result.Layout) cell { return loadCell(l.DownUtilization, l.Down != "") })
	}
	return g
}

// foldGroups puts the groups that get the least into one, where there are too many.
func foldGroups(groups []result.Group, most int) []result.Group {
	if len(groups) <= most {
		return groups
	}
	groups = slices.Clone(groups)
	slices.SortStableFunc(groups, func(a, b result.Group) int { return cmp.Compare(b.Capacity, a.Capacity) })
	shown := most - 1
	if empty := slices.IndexFunc(groups, func(g result.Group) bool { return g.Capacity == 0 }); empty >= 0 {
		shown = min(shown, empty)
	}
	rest := result.Group{Name: "the others"}
	if shown == 0 {
		rest.Name = "all caches"
	}
	for _, g := range groups[shown:] {
		rest.Nodes = append(rest.Nodes, g.Nodes...)
	}
	return append(groups[:shown], rest)
}

func (s *study) usualPlanMetrics() []string {
	names, run := []string{"hit_ratio"}, &s.Runs[0]
	if s.hasSizes() {
		names = append(names, "byte_hit_ratio")
	}
	if run.Latency.Max > 0 {
		names = append(names, "latency_mean")
	}
	return append(names, "transit", "utilization", "cost")
}

func metricCell(name string, run *result.Run) cell {
	if run == nil {
		return cell{Text: absent}
	}
	value := figureNamed(name).Of(run)
	if name == "utilization" {
		return loadCell(value, value > 0)
	}
	return cell{Text: spellMetric(name, value)}
}

func loadCell(utilization float64, known bool) cell {
	switch {
	case !known:
		return cell{Text: absent}
	case utilization > 1:
		return cell{"overload " + plain.Percent(utilization), bad}
	}
	return cell{Text: plain.Percent(utilization)}
}

// capacitiesIn spells what each of some nodes has in a layout, as a range where they differ.
func (s *study) capacitiesIn(layout result.Layout, names []string) string {
	t := s.trialOf(layout)
	if len(t.runs) == 0 {
		return absent
	}
	least, most, inBytes := int64(math.MaxInt64), int64(0), false
	for _, node := range s.Networks[t.lead().Network].Nodes {
		if slices.Contains(names, node.Name) {
			least, most, inBytes = min(least, node.Capacity.Amount), max(most, node.Capacity.Amount), inBytes || node.Capacity.InBytes
		}
	}
	low, high := capacityCell(min(least, most), inBytes), capacityCell(most, inBytes)
	if most > 0 && !inBytes && s.Plan.InBytes {
		high += " objects"
	}
	if strings.TrimSuffix(high, " objects") == low {
		return high
	}
	return low + " to " + high
}

func capacityCell(amount int64, inBytes bool) string {
	if inBytes && amount > 0 {
		return plain.Bytes(float64(amount))
	}
	return plain.Count(amount)
}

func (s *study) planFacts() []fact {
	p := s.Plan
	facts := []fact{{Label: "search", Text: fmt.Sprintf("%s, by %s. Capacities are per cache.", plain.Counted(p.Tried, "layout"), judgeOf(p))}}
	if down := p.Layouts[0].Down; down != "" {
		facts = append(facts, fact{Label: "one down", Text: "The plan's links suffer most from the loss of " + down + ", or of a cache like it."})
	}
	return facts
}

func (s *study) unsettledFacts() []fact {
	var layouts []string
	for _, run := range s.Runs {
		if run.Unsettled {
			layouts = result.AppendNotes(layouts, run.Policy)
		}
	}
	if layouts == nil {
		return nil
	}
	return []fact{{"unsettled", "The simulated caches of " + plain.List(layouts, 3) + " had not settled: a longer warm-up may change their figures.", warn}}
}
