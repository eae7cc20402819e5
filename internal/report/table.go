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
	// Verbose adds every run, verdict and expectation to the one screen that has the answer.
	Verbose bool
}

// These keep the answer to one screen, and even a verbose one finite.
const (
	// screenLines leaves 4 of a screen's 45 to the command's own messages.
	screenLines = 41
	// maxLayeredTrials get a row for each layer, as far as maxLayeredRows go. More get one row each.
	maxLayeredTrials = 2
	maxLayeredRows   = 24
	// maxFewTrials leave room for their faults, and for the reason behind each doubt.
	maxFewTrials    = 6
	maxGridRows     = 40
	maxFaultRows    = 16
	maxExpectations = 4
	maxOpenVerdicts = 2
	maxNotes        = 12
	maxVerboseRows  = 1000
)

// Table prints a result for a terminal of 80 columns: the answer, one table, and whatever casts doubt on them.
func Table(w io.Writer, r *result.Result, options TableOptions) error {
	s := newStudy(r)
	term := &terminal{color: options.Color && os.Getenv("NO_COLOR") == ""}
	term.paragraph(s.heading(), strong)
	term.paragraph(s.answer(), normal)
	for _, alert := range append(s.warningFacts(), s.alerts()...) {
		term.paragraph(alert.Label+": "+alert.Text, alert.Tone)
	}
	switch {
	case len(s.trials) == 0:
	case s.Plan != nil:
		s.printPlan(term, options.Verbose)
	case options.Verbose:
		s.printAll(term)
	default:
		s.printBrief(term)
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
		facts[i] = fact{Label: "note", Text: note}
	}
	return facts
}

func printPeak(term *terminal, t *trial) {
	if peak := t.peakGrid(); len(peak.Rows) > 0 {
		term.heading(peakTitle)
		term.grid(peak)
	}
	term.facts(t.peakFacts())
}

func (s *study) printBrief(term *terminal) {
	// Two policies' peaks are compared in one row each.
	if (len(s.trials) == 1 || len(s.trials) <= maxLayeredTrials && s.peakMetrics() == nil) && len(s.layersGrid().Rows) <= maxLayeredRows {
		printPeak(term, s.trials[0])
		term.heading("Share of the requests that each layer served (layer 1 is the edge)")
		term.grid(s.layersGrid())
	} else {
		s.printOverview(term, maxGridRows)
	}
	s.printCooperation(term, false)
	s.printServers(term, false)
	if s.isFew() {
		s.printFreshness(term, maxFewTrials)
		printWithLegend(term, s.faultsGrid().limit(maxFaultRows), faultsLegend)
		printWithLegend(term, s.lossesGrid().limit(maxFaultRows), lossesLegend)
	} else if s.overrunAnswer() != "" {
		printWithLegend(term, s.faultsGrid().limit(1), faultsLegend)
	}
	doubts := append(s.doubts(), s.briefExpectFacts()...)
	if s.isFew() {
		doubts = append(firstFacts(openFacts(leadVerdicts(s.Dominance)), maxOpenVerdicts), doubts...)
	}
	// The totals are the one thing that can go where the screen is full.
	facts := slices.Concat(s.legend(), s.totals(), doubts)
	if !s.isFew() && term.linesWith(facts) > screenLines {
		facts = append(s.legend(), doubts...)
	}
	term.facts(facts)
}

// printOverview leaves out the optional columns that would break the table in two.
func (s *study) printOverview(term *terminal, rows int) {
	columns := s.overviewColumns()
	for i := len(columns) - 1; i >= 0; i-- {
		if columns[i].optional && !fits(s.gridOf(columns).withHeader()) {
			columns = slices.Delete(columns, i, i+1)
		}
	}
	term.heading(s.overviewTitle())
	term.grid(s.gridOf(columns).limit(rows))
}

func printWithLegend(term *terminal, g grid, legend string) {
	if len(g.Rows) > 0 {
		term.blank()
		term.grid(g)
		for _, line := range wrap(legend, lineWidth-len(indent)) {
			term.line(indent + term.paint(line, faint))
		}
	}
}

func (s *study) printAll(term *terminal) {
	if len(s.trials) > 1 {
		s.printOverview(term, maxVerboseRows)
		term.facts(s.legend())
	}
	for _, t := range s.trials {
		term.heading(t.title())
		term.grid(t.sharesGrid())
		term.facts(t.facts())
		printWithLegend(term, t.faultsGrid().limit(maxVerboseRows), faultsLegend)
		printWithLegend(term, lossesGrid(t.losses(), "by").limit(maxVerboseRows), lossesLegend)
		printPeak(term, t)
	}
	s.printCooperation(term, true)
	s.printServers(term, true)
	s.printFreshness(term, maxVerboseRows)
	s.printDominance(term)
	if len(s.Expect) > 0 {
		term.heading(s.expectTitle())
		term.facts(firstFacts(s.expectFacts(), maxVerboseRows))
	}
	term.facts(s.noteFacts())
}

func (s *study) printDominance(term *terminal) {
	if len(s.Dominance) == 0 {
		return
	}
	term.heading("Dominance")
	term.paragraph(dominanceNote, faint)
	for _, trials := range s.points {
		verdicts := s.verdictsAt(trials)
		if len(verdicts) == 0 {
			continue
		}
		term.blank()
		if point := trials[0].point; len(point) > 0 {
			term.paragraph("At "+point.String(), strong)
		}
		term.grid(s.dominanceGrid(verdicts).limit(maxVerboseRows))
		term.facts(firstFacts(s.dominanceFacts(leadVerdicts(verdicts)), maxVerboseRows))
	}
}
