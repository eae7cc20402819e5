package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// findings lists what a verdict can come to, for a reader.
var findings = []string{
	string(matrix.Dominates), string(matrix.Dominated), string(matrix.Equivalent), string(matrix.Incomparable), matrix.Decision{}.Finding(),
}

// dominanceGrid has a row for each verdict.
func dominanceGrid(verdicts []result.Dominance) grid {
	g := grid{Header: []string{"P", "Q", "by", "P against Q", "margin", "allowance", "at top", "layers"}, Labels: 4}
	for _, d := range verdicts {
		row := cells(d.P, d.Q, source(d.Engine, d.Method), d.Finding()+openSide(d),
			signed(d.Margin), share(d.Allowance), plain.Count(d.Objects), plain.Count(d.Layers))
		row[3].Tone = strong
		if !d.Decided {
			row[3].Tone = warn
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// openSide says of an undecided verdict which policy may or may not be behind.
func openSide(d result.Dominance) string {
	switch {
	case d.Open != nil && d.ReverseOpen != nil:
		return ": both open"
	case d.Open != nil:
		return ": P behind?"
	case d.ReverseOpen != nil:
		return ": Q behind?"
	}
	return ""
}

// openFacts says what keeps each undecided verdict open.
func openFacts(verdicts []result.Dominance) (facts []fact) {
	for _, d := range verdicts {
		var questions []string
		if d.Open != nil {
			questions = append(questions, fmt.Sprintf("is %s ever behind %s%s? %s", d.P, d.Q, atPoint(d.Point), "It is "+result.Standing(*d.Open)))
		}
		if d.ReverseOpen != nil {
			questions = append(questions, fmt.Sprintf("is %s ever behind %s%s? %s", d.Q, d.P, atPoint(d.Point), "It is "+result.Standing(*d.ReverseOpen)))
		}
		cause := "chance leaves"
		if d.Engine == result.Model {
			cause = "the models' error leaves"
		}
		if questions != nil {
			facts = append(facts, fact{"undecided", strings.Join(questions, ". And ") + ", and " + cause + " that open", warn})
		}
	}
	return facts
}

// tallyGrid counts each pair's verdicts over the points of a sweep.
func tallyGrid(verdicts []result.Dominance) grid {
	type pair struct{ p, q, source string }
	var pairs []pair
	tally := map[pair]map[string]int{}
	for _, d := range verdicts {
		key := pair{d.P, d.Q, source(d.Engine, d.Method)}
		if tally[key] == nil {
			tally[key] = map[string]int{}
			pairs = append(pairs, key)
		}
		tally[key][d.Finding()]++
	}
	// A finding that never came up gets no column, to leave the others room.
	found := slices.DeleteFunc(slices.Clone(findings), func(finding string) bool {
		return !slices.ContainsFunc(verdicts, func(d result.Dominance) bool { return d.Finding() == finding })
	})
	g := grid{Header: append([]string{"P", "Q", "by"}, found...), Labels: 3}
	for _, key := range pairs {
		row := cells(key.p, key.q, key.source)
		for _, finding := range found {
			row = append(row, cell{Text: plain.Count(tally[key][finding])})
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// dominanceFacts gives what keeps verdicts open, their warnings, and the edges that see a pair otherwise.
func dominanceFacts(verdicts []result.Dominance) []fact {
	facts := openFacts(verdicts)
	for _, d := range verdicts {
		subject := fmt.Sprintf("%s against %s%s (%s)", d.P, d.Q, atPoint(d.Point), source(d.Engine, d.Method))
		for _, warning := range d.Warnings {
			facts = append(facts, fact{"warning", subject + ": " + warning, warn})
		}
		if dissent := dissentingEdges(d); dissent != "" {
			facts = append(facts, fact{"by edge", subject + ": " + dissent, faint})
		}
	}
	return facts
}

func dissentingEdges(d result.Dominance) string {
	var parts []string
	for _, finding := range findings {
		var edges []string
		for _, edge := range d.Edges {
			if edge.Finding() == finding && finding != d.Finding() {
				edges = append(edges, edge.Edge)
			}
		}
		if len(edges) > 0 {
			parts = append(parts, finding+" at "+plain.List(edges, 3))
		}
	}
	return strings.Join(parts, "; ")
}

// verdictsAt returns the verdicts at the point of some trials.
func (s *study) verdictsAt(trials []*trial) []result.Dominance {
	return s.verdicts[trials[0].point.String()]
}

// A matchup is a pair of policies at a point, which each engine judges.
type matchup struct{ p, q, point string }

func matchupOf(d result.Dominance) matchup { return matchup{d.P, d.Q, d.Point.String()} }

// leadVerdicts keeps, for each pair at each point, the verdict of the most real engine.
func leadVerdicts(verdicts []result.Dominance) []result.Dominance {
	var lead []result.Dominance
	index := map[matchup]int{}
	for _, d := range verdicts {
		key := matchupOf(d)
		if i, seen := index[key]; !seen {
			index[key] = len(lead)
			lead = append(lead, d)
		} else if engineRank(d.Engine) < engineRank(lead[i].Engine) {
			lead[i] = d
		}
	}
	return lead
}

// expectFacts lists the expectations, the missed ones first.
func (s *study) expectFacts() []fact {
	var missed, known, met []fact
	for _, check := range s.Expect {
		text := check.String()
		if check.Undecided {
			text += ", but that verdict is undecided"
		}
		switch {
		case check.Met && check.Undecided:
			known = append(known, fact{"met?", text, warn})
		case check.Met:
			met = append(met, fact{"met", text, good})
		case check.Fails():
			missed = append(missed, fact{"MISSED", text, bad})
		default:
			known = append(known, fact{"known miss", text + " (" + check.Known + ")", warn})
		}
	}
	return slices.Concat(missed, known, met)
}

// briefExpectFacts counts the expectations, and lists the first few unless they are many and plainly met.
func (s *study) briefExpectFacts() []fact {
	facts := s.expectFacts()
	if len(facts) > maxExpectations || !s.isFew() {
		facts = slices.DeleteFunc(facts, func(f fact) bool { return f.Tone == good })
	}
	if len(s.Expect) > 1 || len(facts) < len(s.Expect) {
		return append([]fact{{Label: "expect", Text: s.expectTally()}}, firstFacts(facts, maxExpectations)...)
	}
	return facts
}

func (s *study) expectTitle() string { return "Expectations: " + s.expectTally() }

func (s *study) expectTally() string {
	met := count(s.Expect, func(check result.Check) bool { return check.Met })
	title := fmt.Sprintf("%d of %d met", met, len(s.Expect))
	if known := len(s.Expect) - met - s.missed(); known > 0 {
		title += fmt.Sprintf(", %d known to miss", known)
	}
	return title
}

func (s *study) missed() int { return count(s.Expect, result.Check.Fails) }

func count[T any](items []T, counts func(T) bool) int {
	n := 0
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return n
}

func verdictSentence(d result.Dominance) string {
	switch {
	case !d.Decided && d.RequestsToDecide > 0:
		return "undecided; about " + plain.Counted(d.RequestsToDecide, "request") + " would settle it"
	case !d.Decided:
		return "undecided"
	case d.Verdict == matrix.Dominates:
		return d.P + " dominates " + d.Q
	case d.Verdict == matrix.Dominated:
		return d.Q + " dominates " + d.P
	}
	return fmt.Sprintf("%s and %s are %s", d.P, d.Q, d.Verdict)
}
