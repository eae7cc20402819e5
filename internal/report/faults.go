package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// faultsGrid has a row for each fault of each engine.
func (t *trial) faultsGrid() grid {
	g := grid{Header: []string{"fault", "by", "at", "for", "detect", "reroute", "failed", "+origin", "recover"}, Labels: 2}
	for i := 0; slices.ContainsFunc(t.runs, func(run *result.Run) bool { return i < len(run.Faults) }); i++ {
		for _, run := range t.runs {
			if i < len(run.Faults) {
				g.Rows = append(g.Rows, faultRow(run.Faults[i], sourceOf(run)))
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
		plain.Count(f.Failed), plain.Count(int64(math.Round(f.ExtraOrigin))), seconds(f.Recover))
	if f.HitRatioBefore == nil {
		row[7].Text = absent
	}
	if f.Overran {
		row[3].Text, row[3].Tone = lasted+"!", warn
	}
	if f.Failed > 0 {
		row[6].Tone = warn
	}
	return row
}

// overrunAnswer warns that the lab did not go through the faults that the scenario describes.
func (s *study) overrunAnswer() string {
	var overran int
	var worst float64
	for _, run := range s.Runs {
		for _, f := range run.Faults {
			if f.Overran {
				overran, worst = overran+1, max(worst, f.Late())
			}
		}
	}
	if overran == 0 {
		return ""
	}
	return fmt.Sprintf(" %s overran (marked !), starting or ending up to %s late.", plain.Counted(overran, "fault"), seconds(&worst))
}

func faultName(f result.FaultReport) string {
	if len(f.Targets) == 1 && len(f.Peers) == 1 {
		return f.Do + " " + f.Targets[0] + "/" + f.Peers[0]
	}
	if len(f.Targets) > 2 {
		return f.Do + " " + plain.Counted(len(f.Targets), "node")
	}
	return strings.TrimSpace(f.Do + " " + strings.Join(f.Targets, ", "))
}

// degradedFacts gives the models' steady state under each fault.
func (t *trial) degradedFacts() []fact {
	var facts []fact
	for _, run := range t.runs {
		for _, d := range run.Degraded {
			facts = append(facts, fact{Label: d.Method, Text: fmt.Sprintf("steady state under %s: hit ratio %s (%s without), mean hops %s",
				faultName(result.FaultReport{Do: d.Do, Targets: d.Targets}), share(d.HitRatio), share(run.HitRatio), share(d.MeanHops))})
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
