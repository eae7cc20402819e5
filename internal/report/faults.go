package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

const faultsLegend = "Detect and reroute: from a fault's start until the nodes noticed it, and went round it. +origin: the extra requests " +
	"that the origin served, with a 95% margin. Recover: from its end until the hit ratio was back, unless chance explains the dip. " +
	"A dash: never, or not measured."

// faultsOf lists what a run's faults cost or, for a model, what they would.
func faultsOf(run *result.Run) []result.FaultReport {
	if run.Forecast != nil {
		return run.Forecast.Faults
	}
	return run.Faults
}

func newFaultsGrid(whose string) grid {
	return grid{Header: []string{"fault", whose, "at", "for", "detect", "reroute", "failed", "+origin", "recover"}, Labels: 2}
}

// faultsGrid has a row for each fault of each trial's lead. Those that overran come first, so that no limit drops them.
func (s *study) faultsGrid() grid {
	if len(s.trials) == 1 && len(s.trials[0].faultsGrid().Rows) <= maxFaultRows {
		return s.trials[0].faultsGrid()
	}
	g := newFaultsGrid("policy")
	for _, overran := range []bool{true, false} {
		for _, t := range s.trials {
			for _, f := range faultsOf(t.lead()) {
				if f.Overran == overran {
					g.Rows = append(g.Rows, faultRow(f, t.title()))
				}
			}
		}
	}
	return g
}

// faultsGrid has a row for each fault of each engine.
func (t *trial) faultsGrid() grid {
	g := newFaultsGrid("by")
	for i := 0; slices.ContainsFunc(t.runs, func(run *result.Run) bool { return i < len(faultsOf(run)) }); i++ {
		for _, run := range t.runs {
			if i < len(faultsOf(run)) {
				g.Rows = append(g.Rows, faultRow(faultsOf(run)[i], string(run.Engine)))
			}
		}
	}
	return g
}

func faultRow(f result.FaultReport, source string) []cell {
	lasted := absent
	if f.End != nil {
		lasted = seconds(new(*f.End - f.Start))
	}
	row := cells(faultName(f), source, seconds(&f.Start), lasted, seconds(f.Detect), seconds(f.Reroute),
		plain.Count(f.Failed), extraOrigin(f), seconds(f.Recover))
	if f.HitRatioBefore == nil {
		row[7].Text = absent
	}
	if f.WithinChance() && f.Failed == 0 && f.Recover != nil {
		row[8].Text = "chance"
	}
	if f.Overran {
		row[3].Text, row[3].Tone = lasted+"!", warn
	}
	if f.Failed > 0 {
		row[6].Tone = warn
	}
	return row
}

// extraOrigin reads like "399 ±130", or has no margin where the run gives none.
func extraOrigin(f result.FaultReport) string {
	text := plain.Count(int64(math.Round(f.ExtraOrigin)))
	if f.ExtraOriginMargin > 0 {
		text += " ±" + plain.Count(int64(math.Round(f.ExtraOriginMargin)))
	}
	return text
}

// originAnswer is a clause on what a trial's only fault cost the origin, if it cost anything.
func (t *trial) originAnswer() string {
	var text string
	switch f := t.lead().Faults[0]; {
	case f.WithinChance():
		text = ", and the origin's extra load, " + extraOrigin(f) + " requests, is within chance"
	case f.HitRatioBefore != nil && f.ExtraOrigin >= 1:
		text = ", and the origin served about " + extraOrigin(f) + " extra requests"
	default:
		return ""
	}
	if forecast := t.forecast(); forecast != nil && len(forecast.Faults) == 1 {
		text += " (the model predicts " + extraOrigin(forecast.Faults[0]) + ")"
	}
	return text
}

// overrunAnswer warns that the lab did not go through the faults that the scenario describes.
func (s *study) overrunAnswer() string {
	var overran int
	var worst result.FaultReport
	for _, run := range s.Runs {
		for _, f := range run.Faults {
			if f.Overran {
				overran++
			}
			if f.Overran && f.Late() >= worst.Late() {
				worst = f
			}
		}
	}
	if overran == 0 {
		return ""
	}
	late := "took effect"
	if worst.EndLate != nil && *worst.EndLate == worst.Late() {
		late = "was over"
	}
	return fmt.Sprintf(" %s overran (marked !): %s %s %s later than scheduled.", plain.Counted(overran, "fault"), faultName(worst), late, seconds(new(worst.Late())))
}

func faultName(f result.FaultReport) string {
	if len(f.Objects) > 0 {
		return f.Do + " " + plain.Counted(len(f.Objects), "id")
	}
	if len(f.Targets) == 1 && len(f.Peers) == 1 {
		return f.Do + " " + f.Targets[0] + "/" + f.Peers[0]
	}
	if len(f.Targets) > 2 {
		return f.Do + " " + plain.Counted(len(f.Targets), "node")
	}
	return strings.TrimSpace(f.Do + " " + strings.Join(f.Targets, ", "))
}

func degradedName(d result.Degraded) string {
	return faultName(result.FaultReport{Do: d.Do, Targets: d.Targets, Peers: d.Peers})
}

// degradedFacts gives the models' steady state under each fault.
func (t *trial) degradedFacts() []fact {
	var facts []fact
	for _, run := range t.runs {
		for _, d := range run.Degraded {
			method := ""
			if d.Method != run.Method || t.hasSeveralModels() {
				method = " (method: " + d.Method + ")"
			}
			text := fmt.Sprintf("if %s lasted, the hit ratio would go from %s to %s, at %.2f mean hops%s",
				degradedName(d), share(run.HitRatio), share(d.HitRatio), d.MeanHops, method)
			if d.Peak != nil {
				text += "; at the peak " + underFault(d.Peak)
			}
			facts = append(facts, fact{Label: "model", Text: text})
		}
	}
	return firstFacts(facts, maxListed)
}

// faultCaveat ends the caption of a figure that sets a model beside a run with faults.
func (t *trial) faultCaveat() string {
	if len(t.lead().Faults) == 0 || t.run(result.Model) == nil {
		return ""
	}
	return " The model leaves the faults out."
}
