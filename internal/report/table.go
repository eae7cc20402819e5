package report

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/cachenet/cachenet/internal/result"
)

// TableOptions adjusts the terminal table.
type TableOptions struct {
	// Color asks for ANSI colours, which NO_COLOR overrides.
	Color bool
}

// These keep the table of a large study short; the report and result.json have the rest.
const (
	maxDetailedTrials = 6
	maxGridRows       = 40
	maxFaultRows      = 16
	maxExpectations   = 12
)

// Table prints a result for a terminal of 80 columns.
func Table(w io.Writer, r *result.Result, options TableOptions) error {
	s := newStudy(r)
	term := &terminal{color: options.Color && os.Getenv("NO_COLOR") == ""}
	term.paragraph(s.heading(), strong)
	for _, warning := range s.warningFacts() {
		term.paragraph(warning.Label+": "+warning.Text, warning.Tone)
	}
	if len(s.trials) <= maxDetailedTrials {
		s.printTrials(term)
	} else {
		s.printOverview(term)
	}
	s.printDominance(term)
	if len(s.Expect) > 0 {
		term.heading(s.expectTitle())
		term.facts(firstFacts(s.expectFacts(), max(maxExpectations, min(s.missed(), maxGridRows))))
	}
	if len(s.Notes) > 0 {
		term.heading("Notes")
		term.facts(firstFacts(s.noteFacts(), maxExpectations))
	}
	term.blank()
	term.paragraph(s.answer(), normal)
	for _, alert := range s.alerts() {
		term.paragraph(alert.Label+": "+alert.Text, alert.Tone)
	}
	_, err := io.WriteString(w, term.out.String())
	return err
}

func (s *study) heading() string {
	heading := fmt.Sprintf("%s, seed %d", s.Name, s.Seed)
	if s.Runtime != "" {
		heading += ", " + s.Runtime + " runtime"
	}
	if s.Partial {
		heading += " (PARTIAL)"
	}
	return heading
}

func (s *study) noteFacts() []fact {
	facts := make([]fact, len(s.Notes))
	for i, note := range s.Notes {
		facts[i] = fact{Label: "-", Text: note}
	}
	return facts
}

func (s *study) printTrials(term *terminal) {
	for _, t := range s.trials {
		term.heading(t.title())
		term.grid(t.sharesGrid())
		term.blank()
		term.facts(t.facts())
		if faults := t.faultsGrid(); len(faults.Rows) > 0 {
			term.blank()
			term.grid(faults.limit(maxFaultRows))
		}
	}
}

func (s *study) printOverview(term *terminal) {
	term.heading("Hit ratio")
	term.grid(s.overviewGrid().limit(maxGridRows))
	if digest := s.digest(); len(digest) > 0 {
		term.blank()
		term.facts(digest)
	}
	if i := slices.IndexFunc(s.trials, func(t *trial) bool { return len(t.lead().Faults) > 0 }); i >= 0 {
		term.heading("Faults under " + s.trials[i].title() + " (the other runs' are in result.json)")
		term.grid(s.trials[i].faultsGrid().limit(maxFaultRows))
	}
}

func (s *study) printDominance(term *terminal) {
	verdicts := s.Dominance
	if len(verdicts) == 0 {
		return
	}
	if len(verdicts) > maxGridRows/2 {
		verdicts = leadVerdicts(verdicts)
	}
	if len(verdicts) > maxGridRows/2 && len(s.points) > 1 {
		term.heading("Dominance: at how many points P has each verdict against Q")
		term.grid(tallyGrid(verdicts).limit(maxGridRows))
	} else {
		for _, trials := range s.points {
			here := slices.DeleteFunc(slices.Clone(verdicts), func(d result.Dominance) bool {
				return d.Point.String() != trials[0].point.String()
			})
			if len(here) > 0 {
				term.heading("Dominance" + atPoint(trials[0].point))
				term.grid(dominanceGrid(here).limit(maxGridRows))
			}
		}
	}
	if facts := dominanceFacts(leadVerdicts(verdicts)); len(facts) > 0 {
		term.blank()
		term.facts(firstFacts(facts, 4))
	}
}
