package report

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario/expect"
)

// checkPlan refuses a saved plan that cannot be shown.
func checkPlan(p *result.Plan) error {
	if len(p.Layouts) != 3 {
		return errors.New("its plan lacks a layout")
	}
	if slices.ContainsFunc(p.Gain, func(g result.Gain) bool { return g.Total < 1 }) {
		return errors.New("its plan has a gain for no capacity")
	}
	for _, name := range planMetrics(p) {
		if _, err := expect.FigureNamed(name); err != nil {
			return fmt.Errorf("its plan: %w", err)
		}
	}
	return nil
}

// planMetrics lists those of the goal, the plan's own first.
func planMetrics(p *result.Plan) []string {
	names := []string{p.Metric}
	for _, t := range p.Targets {
		names = result.AppendNotes(names, t.Metric)
	}
	return names
}

// figureNamed is for a name that is known.
func figureNamed(name string) expect.Figure {
	figure, _ := expect.FigureNamed(name)
	return figure
}

// spellMetric keeps to the digits that a simulation bears out.
func spellMetric(name string, value float64) string {
	switch {
	case math.IsNaN(value):
		return absent
	case name == "utilization":
		return plain.Percent(value)
	case name == "cost":
		return plain.Rounded(value)
	case strings.HasPrefix(name, "transit"):
		return plain.Bits(value)
	case strings.HasPrefix(name, "latency"):
		return plain.Rounded(value) + " ms"
	}
	return figureNamed(name).Format(value)
}

// planAnswer says where the capacity goes, and what that gives.
func (s *study) planAnswer() string {
	p := s.Plan
	total := result.Amount(p.Total, p.InBytes)
	var wanted []string
	for _, t := range p.Targets {
		wanted = append(wanted, fmt.Sprintf("%s of %s %s", t.Metric, map[bool]string{true: "at least", false: "at most"}[t.AtLeast], spellMetric(t.Metric, t.Value)))
	}
	goal := map[bool]string{true: "the highest ", false: "the lowest "}[p.Maximize != ""] + p.Metric
	if wanted != nil {
		goal += " with " + plain.List(wanted, len(wanted))
	}
	var text string
	switch {
	case !p.Met && p.Layouts[0].Met:
		text = fmt.Sprintf("The live lab does not confirm the plan, which has %s: %s", total, whereTo(p))
	case !p.Met:
		text = fmt.Sprintf("No plan meets the goal. The nearest has %s: %s", total, whereTo(p))
	case p.Minimize == "" && p.Maximize == "":
		text = fmt.Sprintf("The least capacity with %s is %s: %s", plain.List(wanted, len(wanted)), total, whereTo(p))
	default:
		text = fmt.Sprintf("For %s, use %s: %s", goal, total, whereTo(p))
	}
	plan, today, even := p.Layouts[0], p.Layouts[1], p.Layouts[2]
	return fmt.Sprintf("%s, under %s. Its simulated %s is %s, against %s with today's %s and %s with an even split.", text, p.Policy, p.Metric,
		spellMetric(p.Metric, plan.Value), spellMetric(p.Metric, today.Value), result.Amount(today.Total, p.InBytes), spellMetric(p.Metric, even.Value))
}

func whereTo(p *result.Plan) string {
	var places []string
	open := slices.DeleteFunc(slices.Clone(p.Groups), func(g result.Group) bool { return g.Capacity == 0 })
	caches := 0
	for _, g := range open {
		place := result.Amount(g.Capacity, p.InBytes)
		if len(g.Nodes) > 1 {
			place += " each"
		}
		places, caches = append(places, place+" at "+g.Name), caches+len(g.Nodes)
	}
	switch {
	case len(open) == 0:
		return "no cache at all"
	case len(open) > 3:
		return "in " + plain.Counted(caches, "cache") + ", as the table shows"
	case len(open) == 1 && caches == 1:
		return "all of it at " + open[0].Name
	}
	return plain.List(places, len(places))
}
