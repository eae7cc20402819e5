package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// digest stands in for the facts of many trials.
func (s *study) digest() []fact { return slices.Concat(s.totals(), s.runDoubts()) }

// totals says how the runs went, as far as there is nothing wrong with that.
func (s *study) totals() []fact {
	calm := func(t *trial) []fact {
		return slices.DeleteFunc(t.measures(), func(f fact) bool {
			return isTrouble(f) || !s.isFew() && f.Label != "requests" && f.Label != "counts"
		})
	}
	var facts []fact
	for _, alike := range s.alike(calm) {
		switch f := alike[0].fact; {
		case len(alike) > 1 && len(alike) == len(s.trials) && isSame(alike):
			f.Text = "in each run, " + f.Text
			facts = append(facts, f)
		case len(s.trials) <= maxLayeredTrials:
			facts = append(facts, s.inFull(alike)...)
		}
	}
	facts = append(facts, s.unevenWarmups()...)
	live := count(s.Runs, func(run result.Run) bool { return run.Reconciliation != nil })
	agree := count(s.Runs, func(run result.Run) bool { return run.Reconciliation != nil && run.Reconciliation.Reconciled })
	if agree > 0 && !slices.ContainsFunc(facts, func(f fact) bool { return f.Label == "counts" }) {
		text := fmt.Sprintf("%s, but for what faults explain, in %d of %s", countsAgree, agree, plain.Counted(live, "live run"))
		facts = append(facts, fact{Label: "counts", Text: text})
	}
	return facts
}

// unevenWarmups tells of a policy that wins only after a far longer warm-up than its rivals need.
func (s *study) unevenWarmups() []fact {
	const uneven = 50
	warmup := func(run *result.Run) float64 { return float64(run.Warmup) }
	for _, trials := range s.points {
		shortest := slices.MinFunc(trials, func(a, b *trial) int { return cmp.Compare(a.lead().Warmup, b.lead().Warmup) }).lead().Warmup
		if len(s.trials) > maxLayeredTrials && shortest > 0 && slices.ContainsFunc(trials, func(t *trial) bool { return t.lead().Warmup > uneven*shortest }) {
			return []fact{{Label: "warm-up", Text: "each run waited for its caches to settle, " + s.spanOf(trials, warmup, rounded) + " requests"}}
		}
	}
	return nil
}

func isTrouble(f fact) bool { return f.Tone == warn || f.Tone == bad }

// doubts lists every kind of thing that qualifies a figure or a verdict, each kind once.
func (s *study) doubts() []fact {
	notes := s.noteFacts()
	if !s.isFew() {
		notes = slices.DeleteFunc(notes, func(f fact) bool { return strings.HasPrefix(f.Text, result.NoModelNote) })
	}
	return slices.Concat(s.runDoubts(), s.verdictWarnings(), firstFacts(notes, maxNotes))
}

// isFew reports whether a screen has room for reasons. If not, the table's marks stand for them.
func (s *study) isFew() bool { return len(s.trials) <= maxFewTrials }

func (s *study) runDoubts() []fact {
	facts := s.condensed(func(t *trial) []fact {
		return append(slices.DeleteFunc(t.measures(), func(f fact) bool { return !isTrouble(f) }), t.remarks()...)
	})
	var models []*result.Run
	var unmodelled []string
	for _, t := range s.trials {
		models = append(models, t.runsOf(result.Model)...)
		if t.lacksModel() {
			unmodelled = result.AppendNotes(unmodelled, t.policy)
		}
	}
	notes := s.condensed(func(t *trial) []fact {
		return t.modelRemarks(func(run *result.Run) bool { return s.isFew() || !isRough(run) })
	})
	if s.isFew() {
		return slices.Concat(facts, s.condensed((*trial).intervalFacts), modelFacts(models), notes)
	}
	if n := count(s.trials, func(t *trial) bool { return t.lead().NoInterval != "" }); n > 0 {
		facts = append(facts, fact{intervalTitle, "no interval for " + plain.Counted(n, "run") + ": add `--set replications=5`", faint})
	}
	if unmodelled != nil {
		notes = append(notes, fact{"model", "no model applies to " + plain.List(unmodelled, 4), warn})
	}
	return slices.Concat(facts, modelFacts(models), notes)
}

// A trialFact is a fact with the trial that it is about.
type trialFact struct {
	fact
	trial *trial
}

// alike groups the trials' facts that differ in their numbers at most.
func (s *study) alike(factsOf func(*trial) []fact) [][]trialFact {
	var all []trialFact
	for _, t := range s.trials {
		for _, f := range factsOf(t) {
			all = append(all, trialFact{f, t})
		}
	}
	return groupBy(all, func(f trialFact) fact { return fact{f.Label, withoutNumbers(f.Text), f.Tone} })
}

func withoutNumbers(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsDigit(r) || r == '.' || r == ',' {
			return -1
		}
		return r
	}, text)
}

func isSame(alike []trialFact) bool {
	return !slices.ContainsFunc(alike, func(f trialFact) bool { return f.fact != alike[0].fact })
}

func (s *study) inFull(told []trialFact) (facts []fact) {
	for _, f := range told {
		if len(s.trials) > 1 {
			f.Text = f.trial.title() + ": " + f.Text
		}
		facts = append(facts, f.fact)
	}
	return facts
}

// condensed tells each kind of the trials' facts once, and says of whom it holds.
func (s *study) condensed(factsOf func(*trial) []fact) (facts []fact) {
	for _, alike := range s.alike(factsOf) {
		f, first := alike[0].fact, alike[0].trial
		trials := groupBy(alike, func(f trialFact) *trial { return f.trial })
		if len(trials) == 1 {
			facts = append(facts, s.inFull(alike)...)
			continue
		}
		var policies []string
		for _, f := range alike {
			policies = result.AppendNotes(policies, f.trial.policy)
		}
		switch same := isSame(alike); {
		case same && len(trials) == len(s.trials):
		case same && len(trials) == len(policies)*len(s.points):
			f.Text = plain.List(policies, 4) + ": " + f.Text
		default:
			f.Text = fmt.Sprintf("%s (similar in %s): %s", first.title(), plain.Counted(len(trials)-1, "other run"), f.Text)
		}
		facts = append(facts, f)
	}
	return facts
}

// verdictWarnings tells each kind of the leading verdicts' warnings once.
func (s *study) verdictWarnings() (facts []fact) {
	type warned struct {
		result.Dominance
		warning string
	}
	var all []warned
	for _, d := range leadVerdicts(s.Dominance) {
		for _, warning := range d.Warnings {
			all = append(all, warned{d, warning})
		}
	}
	for _, alike := range groupBy(all, func(w warned) string { return withoutNumbers(w.warning) }) {
		first := alike[0]
		subject := first.P + " against " + first.Q + atPoint(first.Point)
		if len(alike) > 1 {
			subject += ", and the like for " + plain.Counted(len(alike)-1, "more pair")
		}
		facts = append(facts, fact{"warning", subject + ": " + named(first.warning, first.Dominance), warn})
	}
	return facts
}

// groupBy keeps the order in which the keys first come.
func groupBy[Item any, Key comparable](items []Item, keyOf func(Item) Key) (groups [][]Item) {
	places := map[Key]int{}
	for _, item := range items {
		key := keyOf(item)
		if _, seen := places[key]; !seen {
			places[key], groups = len(groups), append(groups, nil)
		}
		groups[places[key]] = append(groups[places[key]], item)
	}
	return groups
}
