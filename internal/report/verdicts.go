package report

import (
	"cmp"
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

// verdictPhrases let a row read as a sentence: "LCD dominates LCE".
var verdictPhrases = map[matrix.Verdict]string{
	matrix.Dominates: "dominates", matrix.Dominated: "dominates", matrix.Equivalent: "equivalent to", matrix.Incomparable: "incomparable with",
}

const dominanceNote = "A policy dominates another if it serves the popular objects at least as near to the clients. To tell, take the k most popular " +
	"objects and the first h layers, for every k and h, and count the hits as a share of all requests. Best lead and worst lag are how far " +
	"the first policy is ever ahead and ever behind. A lag that is tiny, or that chance explains, does not count. " +
	"Two policies are incomparable if each lags somewhere, and undecided if the data are too few to tell."

// dominanceGrid has a row for each verdict, with the policy that dominates, or seems to, first.
func (s *study) dominanceGrid(verdicts []result.Dominance) grid {
	g := grid{Header: []string{"engine", "policy", "verdict", "rival", "best lead", "worst lag"}, Labels: 4}
	for _, d := range verdicts {
		policy, rival, lead, lag := d.P, d.Q, -d.ReverseMargin, -d.Margin
		verdict := cell{verdictPhrases[d.Verdict], strong}
		if !d.Decided {
			verdict = cell{"undecided against", warn}
		}
		if d.Verdict == matrix.Dominated {
			policy, rival, lead, lag = rival, policy, lag, lead
		}
		row := cells(s.judge(d), policy, "", rival, share(max(0, lead)), share(max(0, lag)))
		row[2] = verdict
		g.Rows = append(g.Rows, row)
	}
	return g
}

// judge names the engine that gave a verdict. A model's method is named only where a policy has several.
func (s *study) judge(d result.Dominance) string {
	if d.Method != "" && slices.ContainsFunc(s.trials, (*trial).hasSeveralModels) {
		return d.Method + " model"
	}
	return string(d.Engine)
}

// openFacts says what keeps each undecided verdict open.
func openFacts(verdicts []result.Dominance) (facts []fact) {
	for _, d := range verdicts {
		var standings, doubted []string
		if d.Open != nil {
			standings, doubted = append(standings, result.Standing(d.P, d.Q, *d.Open)), append(doubted, d.P)
		}
		if d.ReverseOpen != nil {
			standings, doubted = append(standings, result.Standing(d.Q, d.P, *d.ReverseOpen)), append(doubted, d.Q)
		}
		if standings == nil {
			continue
		}
		text, cause := strings.Join(standings, ". "), "chance"
		if len(d.Point) > 0 {
			text = "At " + d.Point.String() + ", " + text
		}
		if d.Engine == result.Model {
			cause = "the models' error"
		}
		text += ". Given " + cause + ", the figures cannot rule out that " + strings.Join(doubted, " or ") + " is behind by enough to count."
		facts = append(facts, fact{"undecided", text, warn})
	}
	return facts
}

// tallyGrid counts each pair's verdicts over the points of a sweep.
func (s *study) tallyGrid(verdicts []result.Dominance) grid {
	type pair struct{ judge, p, q string }
	var pairs []pair
	tally := map[pair]map[string]int{}
	for _, d := range verdicts {
		key := pair{s.judge(d), d.P, d.Q}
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
	g := grid{Header: append([]string{"engine", "policy", "rival"}, found...), Labels: 3}
	if at := slices.Index(g.Header, string(matrix.Dominated)); at >= 0 {
		g.Header[at] = "is dominated"
	}
	for _, key := range pairs {
		row := cells(key.judge, key.p, key.q)
		for _, finding := range found {
			row = append(row, cell{Text: plain.Count(tally[key][finding])})
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// dominanceFacts gives what keeps verdicts open, their warnings, and the edges that see a pair otherwise.
func (s *study) dominanceFacts(verdicts []result.Dominance) []fact {
	facts := openFacts(verdicts)
	for _, d := range verdicts {
		subject := fmt.Sprintf("%s against %s%s (%s)", d.P, d.Q, atPoint(d.Point), s.judge(d))
		for _, warning := range d.Warnings {
			facts = append(facts, fact{"warning", subject + ": " + named(warning, d), warn})
		}
		if dissent := dissentingEdges(d); dissent != "" {
			facts = append(facts, fact{"by edge", subject + ": " + dissent, faint})
		}
	}
	return facts
}

// named puts the policies' names into a warning that calls them P and Q.
func named(warning string, d result.Dominance) string {
	return strings.NewReplacer(" of P ", " of "+d.P+" ", " of Q ", " of "+d.Q+" ").Replace(warning)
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
			dominant := map[matrix.Verdict]string{matrix.Dominates: d.P + " dominates", matrix.Dominated: d.Q + " dominates"}[matrix.Verdict(finding)]
			parts = append(parts, cmp.Or(dominant, finding)+" for the clients of "+plain.List(edges, 3))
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
			known = append(known, fact{"check", "perhaps met: " + text, warn})
		case check.Met:
			met = append(met, fact{"check", "met: " + text, good})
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
		return append([]fact{{Label: "checks", Text: s.expectTally()}}, firstFacts(facts, maxExpectations)...)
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
