package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// An answerer is an engine or, where the scenario names several models, a place in their list.
type answerer struct {
	name   string
	engine result.Engine
	place  int
	// mixed is set where the name does not tell the method, and a trial has several.
	mixed bool
}

// answerersOf lists who answered any of some trials, the most real first. Whichever method
// modelled each policy, they are one model.
func answerersOf(trials []*trial) (all []answerer) {
	for _, engine := range []result.Engine{result.Live, result.Sim, result.Model} {
		var methods [][]string // by place
		for _, t := range trials {
			for place, run := range t.runsOf(engine) {
				if place == len(methods) {
					methods = append(methods, nil)
				}
				methods[place] = result.AppendNotes(methods[place], run.Method)
			}
		}
		for place, names := range methods {
			a := answerer{name: string(engine), engine: engine, place: place, mixed: len(methods) > 1 && len(names) > 1}
			if len(methods) > 1 && len(names) == 1 {
				a.name = names[0] + " model"
			}
			all = append(all, a)
		}
	}
	return all
}

func (t *trial) runsOf(engine result.Engine) []*result.Run {
	return slices.DeleteFunc(slices.Clone(t.runs), func(run *result.Run) bool { return run.Engine != engine })
}

// A column is one of the overview's figures, which has a row for each trial.
type column struct {
	title string
	entry func(*trial) entry
	// optional is set where a narrow terminal can do without it.
	optional bool
}

// An entry is a figure as it is shown, and as a number, which is NaN where there is none.
type entry struct {
	cell
	value float64
	// doubt is the cell's mark in a word.
	doubt string
}

var noEntry = entry{cell: cell{absent, faint}, value: math.NaN()}

// engineColumns gives a metric by each engine, with the first one's interval.
func (s *study) engineColumns(m metric) (columns []column) {
	for i, a := range answerersOf(s.trials) {
		add := func(title string, of func(*result.Run) entry) {
			columns = append(columns, column{title: title, entry: func(t *trial) entry {
				if runs := t.runsOf(a.engine); a.place < len(runs) {
					return of(runs[a.place])
				}
				return noEntry
			}})
		}
		add(a.name, func(run *result.Run) entry {
			e := entry{cell: m.cell(run), value: m.value(run)}
			if run.Partial {
				e.doubt = "partial"
			} else if isRough(run) {
				e.doubt = "rough"
			}
			if a.mixed {
				e.Text, e.doubt = run.Method+" "+e.Text, strings.TrimSpace(run.Method+" "+e.doubt)
			}
			return e
		})
		if i == 0 && slices.ContainsFunc(s.Runs, func(run result.Run) bool { return run.Engine == a.engine && len(run.Interval) > 0 }) {
			add(intervalTitle, func(run *result.Run) entry {
				if m.interval == nil || len(run.Interval) == 0 {
					return entry{cell: intervalCell(m, run), value: math.NaN()}
				}
				return entry{cell: intervalCell(m, run), value: m.interval(run)}
			})
		}
	}
	return columns
}

func (s *study) overviewTitle() string {
	first := answerersOf(s.trials)[0].engine
	switch {
	case !slices.ContainsFunc(s.Runs, func(run result.Run) bool { return run.Engine != first }):
		return "Hit ratio in " + first.Phrase("")
	case slices.ContainsFunc(s.trials, func(t *trial) bool { return t.lead().Engine != first }):
		return "Hit ratio by engine; the other figures are from each row's first engine"
	}
	return "Hit ratio by engine; the other figures are from " + first.Phrase("")
}

func (s *study) overviewColumns() []column {
	plainRatio := hitRatio
	plainRatio.tone = normal
	columns := s.engineColumns(plainRatio)
	add := func(title string, optional bool, value func(*result.Run) float64, spell func(float64) string) {
		columns = append(columns, column{title: title, optional: optional, entry: func(t *trial) entry {
			return entry{cell: cell{Text: spell(value(t.lead()))}, value: value(t.lead())}
		}})
	}
	anyLead := func(has func(*result.Run) bool) bool {
		return slices.ContainsFunc(s.trials, func(t *trial) bool { return has(t.lead()) })
	}
	if s.hasSizes() {
		add(byteRatioOf(s.trials...).name, false, byteHitRatio.value, share)
	}
	for _, m := range s.freshnessMetrics() {
		if !s.isFew() { // or else they have a table of their own
			add(m.name, true, m.value, shareOrAbsent)
		}
	}
	for _, m := range s.peakMetrics() {
		columns = append(columns, column{title: m.title, entry: func(t *trial) entry {
			if value := m.value(t.lead()); !math.IsNaN(value) {
				return entry{cell: cell{Text: rounded(value)}, value: value}
			}
			return noEntry
		}})
	}
	add(meanHops.name, true, meanHops.value, func(hops float64) string { return strconv.FormatFloat(hops, 'f', 2, 64) })
	if anyLead(func(run *result.Run) bool { return run.Latency.Mean > 0 }) {
		add("latency (ms)", true, func(run *result.Run) float64 { return run.Latency.Mean }, rounded)
	}
	if anyLead(hasFailures) {
		add("failed", false, func(run *result.Run) float64 { return float64(run.Failed) }, func(n float64) string { return plain.Count(int64(n)) })
	}
	if len(s.Dominance) > 0 {
		columns = append(columns, s.dominatesColumn())
	}
	return columns
}

// dominatesColumn counts the policies that each is shown to dominate, of those that it was held against.
func (s *study) dominatesColumn() column {
	type standing struct {
		beaten, rivals int
		open           string
	}
	standings := map[[2]string]standing{}
	for _, d := range leadVerdicts(s.Dominance) {
		for policy, wins := range map[string]matrix.Verdict{d.P: matrix.Dominates, d.Q: matrix.Dominated} {
			key := [2]string{policy, d.Point.String()}
			own := standings[key]
			own.rivals++
			if !d.Decided {
				own.open = "?"
			} else if d.Verdict == wins {
				own.beaten++
			}
			standings[key] = own
		}
	}
	return column{title: "dominates", entry: func(t *trial) entry {
		own := standings[[2]string{t.policy, t.point.String()}]
		e := entry{cell: cell{Text: fmt.Sprintf("%d%s of %d", own.beaten, own.open, own.rivals)}, value: float64(own.beaten)}
		switch {
		case own.rivals == 0:
			return noEntry
		case own.open != "":
			e.Tone, e.doubt = warn, "undecided"
		case own.beaten == own.rivals:
			e.Tone = good
		}
		return e
	}}
}

// legend explains the word that the answer turns on.
func (s *study) legend() []fact {
	if len(s.Dominance) == 0 {
		return nil
	}
	text := "serves the popular objects nearer to the clients"
	if len(s.trials) > maxLayeredTrials && slices.ContainsFunc(leadVerdicts(s.Dominance), func(d result.Dominance) bool { return !d.Decided }) {
		text += "; ? is undecided"
	}
	return []fact{{"dominates", text, faint}}
}

// overviewGrid has one row for each trial, with every engine's hit ratio.
func (s *study) overviewGrid() grid { return s.gridOf(s.overviewColumns()) }

func (s *study) gridOf(columns []column) grid {
	g := grid{Header: append(labelColumns(s.sweptKeys()), "policy")}
	g.Labels = len(g.Header)
	for _, c := range columns {
		g.Header = append(g.Header, c.title)
	}
	for _, t := range slices.Concat(s.points...) {
		row := cells(append(labelColumns(pointValues(t)), t.policy)...)
		for _, c := range columns {
			row = append(row, c.entry(t).cell)
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

func (s *study) sweptKeys() []string {
	var keys []string
	if len(s.trials) > 0 {
		for _, setting := range s.trials[0].point {
			keys = append(keys, setting.Key)
		}
	}
	return keys
}

func pointValues(t *trial) []string {
	values := make([]string, len(t.point))
	for i, setting := range t.point {
		values[i] = setting.Text
	}
	return values
}

// labelColumns gives each swept key a column, unless there are too many for a terminal.
func labelColumns(texts []string) []string {
	const most = 3
	if len(texts) > most {
		return []string{strings.Join(texts, " / ")}
	}
	return texts
}

// sources lists who answered anything, the most real first.
func (s *study) sources() []string {
	var names []string
	for _, engine := range []result.Engine{result.Live, result.Sim, result.Model} {
		for i := range s.Runs {
			if run := &s.Runs[i]; run.Engine == engine && !slices.Contains(names, sourceOf(run)) {
				names = append(names, sourceOf(run))
			}
		}
	}
	return names
}
