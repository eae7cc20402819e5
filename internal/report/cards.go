package report

import (
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// A function here returns nil where its card has nothing to show.

func (s *study) verdictsCard(trials []*trial) *card {
	verdicts := s.verdictsAt(trials)
	if len(verdicts) == 0 {
		return nil
	}
	if len(verdicts) > maxPointRows {
		verdicts = leadVerdicts(verdicts)
	}
	return &card{
		Title: "The verdict on each pair" + atPoint(trials[0].point), Wide: true, Folded: len(verdicts) > maxOpenRows || len(s.points) > 1,
		Grids: []grid{s.dominanceGrid(verdicts).limit(maxPointRows)}, Facts: firstFacts(s.dominanceFacts(leadVerdicts(verdicts)), maxListed),
	}
}

func (s *study) topologyCard(t *trial, scales topologyScales) *card {
	if len(t.lead().Nodes) == 0 {
		return nil
	}
	return cardOf(topologyExhibit(t, s.Networks[t.lead().Network], scales))
}

func figuresCard(t *trial) *card {
	return &card{Title: t.title() + " in figures", Grids: []grid{t.sharesGrid()}, Facts: t.facts()}
}

func timelineCard(t *trial, run *result.Run) *card {
	switch {
	case run != nil && run.Forecast != nil:
		return wideCardOf(forecastExhibit(run))
	case run == nil || len(run.Timeline) < 2:
		return nil
	}
	return wideCardOf(timelineExhibit(run, t.forecast()))
}

func countsCard(t *trial) *card {
	run := t.run(result.Live)
	if run == nil || run.Reconciliation == nil {
		return nil
	}
	return &card{
		Title: t.policy + ": both counts of the requests", Grids: []grid{reconciliationGrid(run.Reconciliation)},
		Facts:   []fact{reconciliationFact(run.Reconciliation)},
		Caption: "Every live request is counted twice: by the load generator, from its reply, and by the node or origin that served it.",
	}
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

func costsCard(t *trial) *card {
	costs := &card{
		Title: "What each fault cost", Wide: true, Grids: []grid{t.faultsGrid().limit(maxPointRows)},
		Caption: faultsLegend,
	}
	if losses := t.losses(); len(losses) > 0 {
		costs.Grids, costs.Caption = append(costs.Grids, lossesGrid(losses, "by").limit(maxPointRows)), faultsLegend+" "+lossesLegend
		costs.Facts = t.darkFacts()
	}
	costs.Folded = len(costs.Grids[0].Rows) > maxOpenRows
	return costs
}
