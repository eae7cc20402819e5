package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

const freshnessLegend = "Shares of the requests. Stale: served past max_age. Outdated: the origin had a newer version. " +
	"Revalidated: waited for a 304. Refreshes: fetches in the background, which count in the origin's load."

// youngMark follows a share of a run that ended before its copies had aged.
const youngMark = "*"

func isAging(run *result.Run) bool { return run.Freshness != nil }

func isYoung(run *result.Run) bool { return isAging(run) && run.Young }

func (s *study) hasYoungRuns() bool {
	return slices.ContainsFunc(s.Runs, func(run result.Run) bool { return isYoung(&run) })
}

func (s *study) freshnessCaption() string {
	if s.hasYoungRuns() {
		return freshnessLegend + " " + youngMark + ": not the steady state, since the run is too short for the copies to age."
	}
	return freshnessLegend
}

func agedCell(run *result.Run, value float64) cell {
	if isYoung(run) {
		return cell{share(value) + youngMark, warn}
	}
	return cell{Text: share(value)}
}

// freshnessGrid has a row for each engine where there is one trial, and else for each trial's lead and, if asked, its model.
func (s *study) freshnessGrid(withModels bool) grid {
	g := grid{Header: []string{"policy", "stale", "outdated", "revalidated", "refreshes", "origin load", byteRatioOf(s.trials...).name}, Labels: 1}
	add := func(name string, run *result.Run) {
		if isAging(run) {
			g.Rows = append(g.Rows, append([]cell{{Text: name}, agedCell(run, run.Stale), agedCell(run, run.Outdated), agedCell(run, run.Revalidated)},
				cells(share(run.Refreshes), share(run.OriginLoad), share(run.ByteHitRatio))...))
		}
	}
	if len(s.trials) == 1 {
		g.Header[0] = "by"
		for _, run := range s.trials[0].runs {
			add(string(run.Engine), run) // only one method knows lifetimes
		}
		return g
	}
	for _, t := range s.trials {
		add(t.title(), t.lead())
		if model := t.run(result.Model); withModels && model != nil && model != t.lead() {
			add("  its model", model)
		}
	}
	return g
}

// purgeFacts gives each purge's longest time among the leads.
func (s *study) purgeFacts() (facts []fact) {
	for i, f := range s.trials[0].lead().Faults {
		if len(f.Objects) == 0 {
			continue
		}
		longest := f.Purge
		for _, t := range s.trials[1:] {
			if others := t.lead().Faults; i < len(others) && len(others[i].Objects) > 0 && longest != nil && (others[i].Purge == nil || *others[i].Purge > *longest) {
				longest = others[i].Purge
			}
		}
		purge := fact{Label: "purge", Text: fmt.Sprintf("of %s at %s: ", plain.Counted(len(f.Objects), "object"), seconds(&f.Start))}
		switch {
		case longest == nil:
			purge.Text, purge.Tone = purge.Text+"not every cache had heard of it when the run ended", warn
		case *longest == 0:
			purge.Text += "every copy was gone at once, since a simulated message takes no time"
		default:
			purge.Text += "no copy was left after " + seconds(longest)
		}
		facts = append(facts, purge)
	}
	return facts
}

func (s *study) printFreshness(term *terminal, rows int) {
	printWithLegend(term, s.freshnessGrid(rows > maxFewTrials || s.hasYoungRuns()).limit(2*rows), s.freshnessCaption())
	term.facts(firstFacts(s.purgeFacts(), rows))
}

func (s *study) freshnessSection() *section {
	freshness := &section{ID: "freshness", Title: "Freshness"}
	if len(s.trials) == 0 {
		return freshness
	}
	c := &card{Title: "Stale replies, revalidations and purges", Wide: true, Facts: firstFacts(s.purgeFacts(), maxPointRows)}
	if g := s.freshnessGrid(true); len(g.Rows) > 0 {
		c.Grids, c.Caption, c.Folded = []grid{g.limit(maxPageRows)}, s.freshnessCaption(), len(g.Rows) > maxOpenRows
	}
	if len(c.Grids)+len(c.Facts) > 0 {
		freshness.add(nil, c)
	}
	return freshness
}

func shareOrAbsent(value float64) string {
	if math.IsNaN(value) {
		return absent
	}
	return share(value)
}

// freshnessMetrics are what a sweep of max_age trades against each other.
func (s *study) freshnessMetrics() (metrics []sweepMetric) {
	add := func(name string, value func(*result.Run) float64) {
		if slices.ContainsFunc(s.Runs, func(run result.Run) bool { return isAging(&run) && value(&run) > 0 }) {
			metrics = append(metrics, sweepMetric{metric{name: name, value: func(run *result.Run) float64 {
				if !isAging(run) {
					return math.NaN()
				}
				return value(run)
			}}, name + " (share of requests)"})
		}
	}
	add("outdated", func(run *result.Run) float64 { return run.Outdated })
	add("stale", func(run *result.Run) float64 { return run.Stale })
	add("revalidated", func(run *result.Run) float64 { return run.Revalidated })
	return metrics
}
