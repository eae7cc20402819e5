package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
	"github.com/cachenet/cachenet/internal/result/plain"
)

func (s *study) planSection() *section {
	plan := &section{ID: "plan", Title: "Plan"}
	if s.Plan == nil || len(s.trials) == 0 {
		return plan
	}
	plan.Note = "The plan as a scenario is " + result.PlannedFile + ". The sections below take the three layouts as they would three policies."
	table := &card{Title: "The plan beside today's layout and an even split", Grids: []grid{s.planGrid(maxPointRows)}, Facts: s.planFacts()}
	var gain *card
	if len(s.Plan.Gain) > 0 {
		gain = cardOf(s.gainExhibit())
	}
	plan.add(nil, table, gain)
	return plan
}

func judgeOf(p *result.Plan) string {
	if p.Method == string(result.Sim) {
		return result.Sim.Phrase("")
	}
	return result.Model.Phrase(p.Method)
}

func unmetPhrase(p *result.Plan) string {
	if slices.ContainsFunc(p.Targets, func(t result.Target) bool { return t.Metric != p.Metric }) {
		return "spares the links and meets the other targets"
	}
	return "overloads no link"
}

func (s *study) gainGrid() grid {
	p := s.Plan
	g := grid{Header: []string{p.Metric + " at"}, Labels: 1, Rows: [][]cell{cells("planned"), cells("even")}}
	unit, name := gainUnit(p)
	if name != "" {
		g.Header[0] = fmt.Sprintf("%s (%s) at", p.Metric, name)
	}
	spell := func(value float64) string {
		if name != "" {
			return plain.Rounded(value / unit)
		}
		return spellMetric(p.Metric, value)
	}
	for _, gain := range p.Gain {
		planned := cell{Text: spell(gain.Plan)}
		if !gain.Met {
			planned = cell{"*" + planned.Text, warn}
		}
		g.Header = append(g.Header, capacityCell(gain.Total, p.InBytes))
		g.Rows[0], g.Rows[1] = append(g.Rows[0], planned), append(g.Rows[1], cell{Text: spell(gain.Even)})
	}
	return g
}

// gainUnit is the unit in which the plan's metric reads best, if it has any.
func gainUnit(p *result.Plan) (factor float64, name string) {
	switch {
	case strings.HasPrefix(p.Metric, "transit"):
		factor, letter := plain.Prefix(max(p.Layouts[0].Value, p.Layouts[2].Value))
		return factor, letter + "bit/s"
	case strings.HasPrefix(p.Metric, "latency"):
		return 1, "ms"
	}
	return 1, ""
}

// gainExhibit draws the metric against the total capacity, with the simulated layouts as markers.
func (s *study) gainExhibit() exhibit {
	p := s.Plan
	unit, unitName := gainUnit(p)
	x := figure.Axis{Label: "total capacity (objects)", Log: true}
	if p.InBytes {
		x.Label = "total capacity"
	}
	y := figure.Axis{Label: strings.ReplaceAll(p.Metric, "_", " ")}
	if unitName != "" {
		y.Label += " (" + unitName + ")"
	}
	planned := figure.Series{Style: s.policyStyle(result.Planned, figure.Line)}
	even := figure.Series{Style: s.policyStyle(result.Even, figure.Line)}
	unmet := figure.Series{Style: figure.Style{Mark: figure.Spokes, Color: palette.Alarm}}
	data := newDataset("layout", "source", "total", p.Metric)
	for _, gain := range p.Gain {
		total := float64(gain.Total)
		x.Ticks = append(x.Ticks, figure.Tick{Value: total, Label: capacityCell(gain.Total, p.InBytes)})
		planned.Points = append(planned.Points, figure.Point{X: total, Y: gain.Plan / unit})
		even.Points = append(even.Points, figure.Point{X: total, Y: gain.Even / unit})
		if !gain.Met {
			unmet.Points = append(unmet.Points, figure.Point{X: total, Y: gain.Plan / unit})
		}
		data.add([]string{"best split", p.Method}, total, gain.Plan)
		data.add([]string{"even split", p.Method}, total, gain.Even)
	}
	series := []figure.Series{even, planned, unmet}
	legend := figure.Legend{{{Label: "best split", Style: planned.Style}, {Label: "even split", Style: even.Style}}, nil}
	caption := fmt.Sprintf("The lines are by %s, and the markers by the simulator.", judgeOf(p))
	if p.Method == string(result.Sim) || p.Method == "timers" {
		caption += " Other totals keep the plan's proportions, so they might do better."
	}
	if unmet.Points != nil {
		legend[0] = append(legend[0], figure.Key{Label: "goal missed", Style: unmet.Style})
		caption += " At a red cross, no split was found that " + unmetPhrase(p) + "."
	}
	for _, t := range p.Targets {
		if t.Metric == p.Metric {
			ends := []figure.Point{{X: x.Ticks[0].Value, Y: t.Value / unit}, {X: x.Ticks[len(x.Ticks)-1].Value, Y: t.Value / unit}}
			series = append(series, figure.Series{Style: inked(figure.Hairline), Points: ends})
			legend[0] = withKey(legend[0], "target", inked(figure.Hairline))
		}
	}
	for _, layout := range p.Layouts {
		if layout.Total < 1 { // which has no place on the axis
			continue
		}
		style, total := s.policyStyle(layout.Name, figure.Dot), float64(layout.Total)
		series = append(series, figure.Series{Style: style, Points: []figure.Point{{X: total, Y: layout.Value / unit}}})
		legend[1] = append(legend[1], figure.Key{Label: layout.Name, Style: style})
		data.add([]string{layout.Name, string(result.Sim)}, total, layout.Value)
		if total > 2*x.Ticks[len(x.Ticks)-1].Value || total < x.Ticks[0].Value/2 {
			x.Ticks = append(x.Ticks, figure.Tick{Value: total, Label: capacityCell(layout.Total, p.InBytes)})
			slices.SortFunc(x.Ticks, func(a, b figure.Tick) int { return cmp.Compare(a.Value, b.Value) })
		}
	}
	return exhibit{
		name: "gain", title: "What each total capacity buys", caption: caption, data: data,
		figure: figure.Chart{Legend: legend, X: x, Panels: []figure.Panel{{Y: y, Height: 180, Series: series}}},
	}
}
