package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// These bound the page's text, as maxPageBytes bounds its figures.
const (
	maxPageRows      = 300
	maxPointRows     = 66
	maxFamilies      = 12
	maxScenarioBytes = 100_000
)

// page lays out the study, with figures of their own for some of its points.
func (s *study) page(points [][]*trial, saved *matrices, scenario string) *page {
	p := &page{Title: s.Name, Subtitle: s.subtitle(), Answer: s.answer(), Alerts: append(s.warningFacts(), s.alerts()...)}
	atEachPoint := func(cards func([]*trial) []*card) []group {
		var groups []group
		for _, trials := range points {
			groups = append(groups, group{trials[0].point.String(), cards(trials)})
		}
		return groups
	}
	p.add(section{ID: "summary", Title: "Summary", Groups: []group{{Cards: s.summaryCards(points)}}})
	p.add(s.sweepSection())
	p.add(section{"topology", "Topology",
		"Each cache is shaded by its hit ratio, and each link is as wide as the number of requests that crossed it.",
		atEachPoint(func(trials []*trial) []*card { return cardsOf(s.topologyExhibits(drawn(trials))) })})
	p.add(section{"shares", "Shares",
		"The share of all requests that each layer served. Layer 1 is the edge. A gap is the first column minus the one before the gap.",
		atEachPoint(sharesCards)})
	p.add(section{"popularity", "Popularity",
		"Where the requests for an object are served, from the most popular object to the least.",
		atEachPoint(func(trials []*trial) []*card { return s.popularityCards(drawn(trials), saved.profiles) })})
	p.add(section{"dominance", "Dominance",
		"P dominates Q if, for every k and h, it serves at least as many of the requests for the k most popular objects " +
			"within the first h layers. The margin is P's lowest lead. The allowance is the shortfall there that does not count: " +
			"the resolution, or what chance explains. A verdict is undecided unless the data bear it out.",
		append(s.tallyGroups(), atEachPoint(func(trials []*trial) []*card { return s.dominanceCards(trials, saved) })...)})
	p.add(section{ID: "latency", Title: "Latency", Groups: atEachPoint(s.latencyCards)})
	p.add(section{ID: "timeline", Title: "Timeline", Groups: atEachPoint(timelineCards)})
	p.add(section{"counts", "Counts",
		"Every live request is counted twice: by the load generator, from its reply, and by the node or origin that served it.",
		atEachPoint(reconciliationCards)})
	p.add(section{ID: "scenario", Title: "Scenario", Groups: []group{{Cards: []*card{s.scenarioCard(scenario)}}}})
	return p
}

func (s *study) subtitle() string {
	var parts []string
	if s.Runtime != "" {
		parts = append(parts, s.Runtime+" runtime")
	}
	parts = append(parts, fmt.Sprintf("seed %d", s.Seed), "cachenet "+s.Version)
	return strings.Join(parts, " · ")
}

func (s *study) summaryCards(points [][]*trial) []*card {
	var cards []*card
	if len(s.trials) > 1 {
		overview := &card{Title: "Hit ratio and mean hops", Wide: true, Grids: []grid{s.overviewGrid().limit(maxPageRows)}}
		if len(points) < len(s.points) {
			overview.Facts = append(s.digest(), s.undrawnFact(points))
		}
		cards = append(cards, overview)
	}
	if len(s.Expect) > 0 {
		cards = append(cards, &card{Title: s.expectTitle(), Wide: true, Facts: firstFacts(s.expectFacts(), maxPageRows)})
	}
	if len(s.Notes) > 0 {
		cards = append(cards, &card{Title: "Notes", Wide: true, Facts: firstFacts(s.noteFacts(), maxPointRows)})
	}
	return cards
}

func (s *study) undrawnFact(points [][]*trial) fact {
	undrawn := s.points[slices.IndexFunc(s.points, func(trials []*trial) bool {
		return !slices.ContainsFunc(points, func(shown []*trial) bool { return shown[0] == trials[0] })
	})]
	text := fmt.Sprintf("%d of the %d points have their own figures below. To draw another: cachenet report DIR", len(points), len(s.points))
	for _, setting := range undrawn[0].point {
		text += " --point " + shellWord(setting.Key+"="+setting.Text)
	}
	return fact{"figures", text, faint}
}

// shellWord quotes a user's text for a command that a reader may paste.
func shellWord(s string) string {
	if strings.Trim(s, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789=._%-") == "" {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

func (s *study) sweepSection() section {
	sweep := section{ID: "sweep", Title: "Sweep", Intro: "Each point is a run. Whiskers on the hit ratio are 95% intervals."}
	axis := s.sweepAxis()
	if axis == nil {
		return sweep
	}
	families := axis.families(s.trials)
	if len(families) > maxFamilies {
		sweep.Intro += fmt.Sprintf(" These are the first %d of %d sets of curves; result.json has every value.", maxFamilies, len(families))
	}
	for _, trials := range families[:min(len(families), maxFamilies)] {
		sweep.Groups = append(sweep.Groups, group{axis.others(trials[0]).String(), cardsOf(s.sweepExhibits(axis, trials))})
	}
	return sweep
}

// drawn bounds the policies that get their own figures at one point.
func drawn(trials []*trial) []*trial { return trials[:min(len(trials), maxPickedTrials)] }

func sharesCards(trials []*trial) []*card {
	var cards []*card
	top := largestShare(trials)
	for _, t := range drawn(trials) {
		cards = append(cards, cardOf(sharesExhibit(t, top)),
			&card{Title: t.policy + " in figures", Grids: []grid{t.sharesGrid()}, Facts: t.facts()})
	}
	return cards
}

func (s *study) popularityCards(trials []*trial, matrices profiles) []*card {
	var cards []*card
	scale := cellRange(trials, matrices)
	for _, t := range trials {
		cards = append(cards, cardOf(s.rankExhibit(t, matrices)), cardOf(matrixExhibit(t, matrices, scale)))
	}
	return cards
}

func (s *study) tallyGroups() []group {
	if len(s.points) < 2 || len(s.Dominance) == 0 {
		return nil
	}
	return []group{{"all points", []*card{{
		Title: "At how many points P has each verdict against Q", Wide: true, Grids: []grid{tallyGrid(s.Dominance).limit(maxPageRows)},
	}}}}
}

func (s *study) dominanceCards(trials []*trial, saved *matrices) []*card {
	verdicts := s.verdictsAt(trials)
	if len(verdicts) == 0 {
		return nil
	}
	if len(verdicts) > maxPointRows {
		verdicts = leadVerdicts(verdicts)
	}
	cards := []*card{{
		Wide: true, Grids: []grid{dominanceGrid(verdicts).limit(maxPointRows)},
		Facts: firstFacts(dominanceFacts(leadVerdicts(verdicts)), maxListed),
	}}
	for _, pair := range saved.pairs[trials[0].point.String()] {
		cards = append(cards, cardOf(majorizationExhibit(pair)))
	}
	return cards
}

func (s *study) latencyCards(trials []*trial) []*card {
	runs := latencyRuns(drawn(trials))
	if len(runs) == 0 {
		return nil
	}
	return []*card{cardOf(s.latencyExhibit(runs)), {Title: "Percentiles", Grids: []grid{latencyGrid(runs)}}}
}

func timelineCards(trials []*trial) []*card {
	var cards []*card
	for _, t := range drawn(trials) {
		for _, run := range t.timelineRuns() {
			cards = append(cards, cardOf(timelineExhibit(run)))
		}
		if faults := t.faultsGrid(); len(faults.Rows) > 0 {
			cards = append(cards, &card{
				Title: "Faults under " + t.policy, Wide: true, Grids: []grid{faults.limit(maxPointRows)},
				Caption: "Detect and reroute count from a fault's start, and recover from its end until the hit ratio is back. " +
					"+origin is the extra requests that reached the origin. A dash means that it did not happen, or was not measured.",
			})
		}
	}
	return cards
}

func reconciliationCards(trials []*trial) []*card {
	var cards []*card
	for _, t := range drawn(trials) {
		if run := t.run(result.Live); run != nil && run.Reconciliation != nil {
			cards = append(cards, &card{
				Title: t.policy, Grids: []grid{reconciliationGrid(run.Reconciliation)}, Facts: []fact{reconciliationFact(run.Reconciliation)},
			})
		}
	}
	return cards
}

func reconciliationGrid(r *result.Reconciliation) grid {
	g := grid{Header: []string{"served at", "load generator", "servers", "difference"}, Labels: 1}
	add := func(name string, client, servers int64) {
		row := cells(name, plain.Count(client), plain.Count(servers), plain.Count(client-servers))
		if client != servers {
			row[3].Tone = warn
		}
		g.Rows = append(g.Rows, row)
	}
	var clientSum, serverSum int64
	for column, client := range r.Client {
		add(plain.Column(column, len(r.Client)), client, at(r.Servers, column))
		clientSum, serverSum = clientSum+client, serverSum+at(r.Servers, column)
	}
	add("all", clientSum, serverSum)
	return g
}

func (s *study) scenarioCard(scenario string) *card {
	c := &card{Wide: true, Listing: scenario, Facts: slices.DeleteFunc([]fact{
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
	return c
}
