package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// These bound the page's text, as maxPageBytes bounds its figures.
const (
	maxPageRows      = 300
	maxPointRows     = 66
	maxOpenRows      = 12
	maxFamilies      = 12
	maxScenarioBytes = 100_000
)

// page lays out the study, with figures of their own for some of its points. What the study asked
// comes first: a sweep's curves, else the course of its faults or an operator's peak, else the policies' ranking.
func (s *study) page(points [][]*trial, saved *matrices, scenario string) *page {
	p := &page{Title: s.Name, Subtitle: s.subtitle(), Alerts: append(s.warningFacts(), s.alerts()...)}
	p.Headline, p.Answer = s.headline()
	p.Sections = slices.DeleteFunc([]*section{
		s.planSection(),
		s.sweepSection(),
		s.networkSection(points),
		s.serversSection(),
		s.freshnessSection(),
		s.cooperationSection(),
		s.dominanceSection(points),
		s.pairsSection(points, saved),
		s.sharesSection(),
		s.summarySection(),
		s.detailsSection(points, saved.profiles),
		s.latencySection(points),
		s.scenarioSection(scenario),
	}, func(s *section) bool { return len(s.Groups) == 0 })
	return p
}

// headline parts the answer's first sentence from the rest. A lone policy's takes the next one too if
// there were faults or a peak, since that says what they cost.
func (s *study) headline() (headline, rest string) {
	sentences, cut := strings.SplitAfter(s.answer(), ". "), 1
	if len(s.policies) == 1 && s.trials[0].showsNetworkFirst() {
		cut = min(2, len(sentences))
	}
	return strings.Join(sentences[:cut], ""), strings.Join(sentences[cut:], "")
}

// choosePoint spells a point as "capacity / alpha" and "100 / 0.8".
func choosePoint(point experiment.Point) choice {
	var keys, values []string
	for _, setting := range point {
		keys, values = append(keys, setting.Key), append(values, setting.Text)
	}
	return choice{strings.Join(keys, " / "), strings.Join(values, " / ")}
}

func chooseTrial(t *trial) []choice { return []choice{choosePoint(t.point), {"policy", t.policy}} }

func (s *study) subtitle() string {
	var parts []string
	if s.Runtime != "" {
		parts = append(parts, s.Runtime+" runtime")
	}
	parts = append(parts, fmt.Sprintf("seed %d", s.Seed), "cachenet "+s.Version)
	return strings.Join(parts, " · ")
}

func (s *study) summarySection() *section {
	summary := &section{ID: "summary", Title: "Summary"}
	if len(s.trials) > 1 {
		overview := s.overviewGrid()
		c := &card{Title: "Each policy's hit ratio", Facts: s.digest(), Grids: []grid{overview.limit(maxPageRows)}}
		if len(s.points) > 1 {
			c.Title = fmt.Sprintf("The hit ratios at all %d points", len(s.points))
		}
		c.Folded = len(overview.Rows) > maxOpenRows
		summary.add(nil, c)
	}
	if len(s.Expect) > 0 {
		summary.add(nil, &card{
			Title: s.expectTitle(), Facts: firstFacts(s.expectFacts(), maxPageRows), Folded: len(s.Expect) > maxOpenRows && s.missed() == 0,
		})
	}
	if len(s.Notes) > 0 {
		summary.add(nil, &card{Title: "Notes", Facts: firstFacts(s.noteFacts(), maxPointRows)})
	}
	return summary
}

// undrawnNote says how to see the points that the selectors lack.
func (s *study) undrawnNote(points [][]*trial) string {
	if len(points) == len(s.points) {
		return ""
	}
	undrawn := s.points[slices.IndexFunc(s.points, func(trials []*trial) bool {
		return !slices.ContainsFunc(points, func(shown []*trial) bool { return shown[0] == trials[0] })
	})]
	text := fmt.Sprintf("%d of the %d points have their own figures. To draw another: `cachenet report DIR", len(points), len(s.points))
	for _, setting := range undrawn[0].point {
		text += " --point " + shellWord(setting.Key+"="+setting.Text)
	}
	return text + "`"
}

// shellWord quotes a user's text for a command that a reader may paste.
func shellWord(s string) string {
	if strings.Trim(s, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789=._%-") == "" {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

func (s *study) sweepSection() *section {
	sweep, axis := &section{ID: "sweep", Title: "Sweep"}, s.sweepAxis()
	if axis == nil {
		return sweep
	}
	families := axis.families(s.trials)
	if len(families) > maxFamilies {
		sweep.Note = fmt.Sprintf("These are the first %d of %d sets of curves; result.json has every value.", maxFamilies, len(families))
	}
	for _, m := range s.sweepMetrics() {
		for _, trials := range families[:min(len(families), maxFamilies)] {
			sweep.add([]choice{{"show", m.name}, choosePoint(axis.others(trials[0]))}, cardOf(s.sweepExhibit(axis, trials, m)))
		}
	}
	return sweep
}

// drawn bounds the policies that get their own figures at one point.
func drawn(trials []*trial) []*trial { return trials[:min(len(trials), maxPickedTrials)] }

func (t *trial) metFaults() bool { return len(faultsOf(t.lead())) > 0 }

// showsNetworkFirst reports whether a trial's answer lies in its links and its timeline.
func (t *trial) showsNetworkFirst() bool { return t.metFaults() || hasPeak(t.lead()) }

// networkSection is for the faults, and for an operator's peak.
func (s *study) networkSection(points [][]*trial) *section {
	network := &section{ID: "peak", Title: "At the peak"}
	if slices.ContainsFunc(s.trials, (*trial).metFaults) {
		network.ID, network.Title = "faults", "Faults"
	}
	for _, trials := range points {
		scales := scalesOf(drawn(trials))
		for _, t := range drawn(trials) {
			if t.metFaults() {
				network.add(chooseTrial(t), trafficCard(t.lead()), peakCard(t), timelineCard(t, t.lead()), s.topologyCard(t, scales), figuresCard(t), costsCard(t))
			} else if t.showsNetworkFirst() {
				network.add(chooseTrial(t), trafficCard(t.lead()), peakCard(t), s.topologyCard(t, scales), figuresCard(t), folded(timelineCard(t, t.lead())))
			}
		}
	}
	return network
}

func (s *study) dominanceSection(points [][]*trial) *section {
	dominance := &section{ID: "dominance", Title: "Dominance", Note: strings.TrimSpace(dominanceNote + " " + s.undrawnNote(points))}
	if len(s.policies) < 2 {
		return dominance
	}
	for _, trials := range points {
		dominance.add([]choice{choosePoint(trials[0].point)}, cardOf(s.policiesExhibit(trials)), s.verdictsCard(trials))
	}
	if len(s.points) > 1 && len(s.Dominance) > 0 {
		tally := s.tallyGrid(leadVerdicts(s.Dominance)).limit(maxPageRows)
		dominance.add(nil, &card{Title: "At how many points a policy has each verdict against its rival", Grids: []grid{tally}, Folded: len(tally.Rows) > maxOpenRows})
	}
	return dominance
}

// pairsSection shows for which objects and layers each policy of a pair leads.
func (s *study) pairsSection(points [][]*trial, saved *matrices) *section {
	pairs := &section{ID: "pairs", Title: "Pair by pair"}
	for _, trials := range points {
		for _, both := range saved.pairs[trials[0].point.String()] {
			name := both.verdict.P + " – " + both.verdict.Q
			pairs.add([]choice{choosePoint(trials[0].point), {"pair", name}}, cardOf(s.majorizationExhibit(both)))
		}
	}
	return pairs
}

// sharesSection stands in for the ranking where there is one policy and no sweep.
func (s *study) sharesSection() *section {
	shares := &section{ID: "shares", Title: "Shares"}
	if len(s.trials) == 1 {
		shares.add(nil, cardOf(enginesExhibit(s.trials[0])))
	}
	return shares
}

func (s *study) detailsSection(points [][]*trial, matrices profiles) *section {
	details := &section{ID: "details", Title: "Details", Note: s.undrawnNote(points)}
	if s.SummaryOnly {
		details.Note = strings.TrimSpace(details.Note + " The figures by object are left out, since --keep summary saved no matrices.")
	}
	for _, trials := range points {
		trials = drawn(trials)
		scales, top, cells := scalesOf(trials), largestShare(trials), cellRange(trials, matrices)
		for _, t := range trials {
			var cards []*card
			var timeline *result.Run
			switch {
			case !t.showsNetworkFirst():
				cards, timeline = append(cards, s.topologyCard(t, scales), figuresCard(t)), t.lead()
			case t.lead().Engine == result.Live:
				timeline = t.run(result.Sim)
			}
			if matrices[t.lead()] != nil {
				cards = append(cards, cardOf(rankExhibit(t, matrices)), cardOf(matrixExhibit(t, matrices, cells)))
			}
			details.add(chooseTrial(t), append(cards, folded(cardOf(sharesExhibit(t, top))), folded(timelineCard(t, timeline)), folded(countsCard(t)))...)
		}
	}
	return details
}

func folded(c *card) *card {
	if c != nil {
		c.Wide, c.Folded = true, true
	}
	return c
}

func (s *study) latencySection(points [][]*trial) *section {
	latency := &section{ID: "latency", Title: "Latency"}
	for _, trials := range points {
		if runs := latencyRuns(drawn(trials)); len(runs) > 0 {
			c := cardOf(s.latencyExhibit(runs))
			c.Grids = []grid{latencyGrid(runs)}
			latency.add([]choice{choosePoint(trials[0].point)}, c)
		}
	}
	return latency
}

func (s *study) scenarioSection(scenario string) *section {
	c := &card{Title: "What was run, with every default filled in", Folded: true, Listing: scenario, Facts: slices.DeleteFunc([]fact{
		{Label: "seed", Text: strconv.FormatUint(s.Seed, 10)},
		{Label: "version", Text: s.Version},
		{Label: "runtime", Text: s.Runtime},
	}, func(f fact) bool { return f.Text == "" })}
	switch {
	case scenario == "":
		c.Caption = "The folder has no scenario.yaml."
	case len(scenario) > maxScenarioBytes:
		c.Listing = strings.ToValidUTF8(scenario[:maxScenarioBytes], "")
		c.Caption = "The listing is cut short: scenario.yaml has the rest."
	}
	listing := &section{ID: "scenario", Title: "Scenario"}
	listing.add(nil, c)
	return listing
}
