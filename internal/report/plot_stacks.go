package report

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// stacks is a figure in the making, with a bar for each run, divided by who served its requests.
type stacks struct {
	rows []figure.Stack
	keys []figure.Key
	data *dataset
}

func newStacks() *stacks { return &stacks{data: newDataset("policy", "source", "served_at", "share")} }

func (b *stacks) add(run *result.Run, name, note string) {
	row := figure.Stack{Name: name, Note: note, Figure: "hit ratio " + share(run.HitRatio)}
	for _, layer := range strata(len(run.Share)) {
		row.Parts = append(row.Parts, figure.Part{Name: layer.name, Share: sumOver(layer, run.Share), Color: layer.style(figure.Area).Color})
	}
	if run.Failed > 0 {
		row.Parts = append(row.Parts, figure.Part{Name: "failed", Share: float64(run.Failed) / float64(run.Requests), Color: palette.Ink})
	}
	for _, part := range row.Parts {
		b.keys = withKey(b.keys, part.Name, figure.Style{Mark: figure.Bar, Color: part.Color})
		b.data.add([]string{run.Policy, sourceOf(run), part.Name}, part.Share)
	}
	b.rows = append(b.rows, row)
}

func (b *stacks) exhibit(name, title, caption string) exhibit {
	return exhibit{
		name: name, title: title, caption: "Layer 1 is the edge, next to the clients. " + caption, data: b.data,
		figure: figure.Stacks{Legend: figure.Legend{b.keys}, XLabel: "share of requests, by who served them", Rows: b.rows},
	}
}

// enginesExhibit shows where one policy's requests are served, by each engine.
func enginesExhibit(t *trial) exhibit {
	bars := newStacks()
	for _, run := range t.runs {
		bars.add(run, runLabel(run), "")
	}
	return bars.exhibit(fileName("served", t.point), "Who serves the requests under "+t.policy, t.faultCaveat())
}

// policiesExhibit ranks the policies at one point by hit ratio, and says whom each one dominates.
func (s *study) policiesExhibit(trials []*trial) exhibit {
	ranked := drawn(slices.SortedStableFunc(slices.Values(trials), func(a, b *trial) int { return byHitRatio(b, a) }))
	bars, source := newStacks(), runLabel(ranked[0].lead())
	for _, t := range ranked {
		name, note := t.policy, ""
		if own := runLabel(t.lead()); own != source {
			name += ", " + own
		}
		switch beaten := s.dominatedBy(t); {
		case len(beaten) > 2 && len(beaten) == len(trials)-1:
			note = "dominates all the others"
		case len(beaten) > 0:
			note = "dominates " + plain.List(beaten, 3)
		}
		bars.add(t.lead(), name, note)
	}
	caption := "The highest hit ratio comes first."
	if len(ranked) < len(trials) {
		caption += " The summary has the other policies."
	}
	return bars.exhibit(fileName("served", trials[0].point), "Who serves the requests"+atPoint(trials[0].point)+", "+source, caption)
}

// dominatedBy lists the policies that a trial's is shown to dominate.
func (s *study) dominatedBy(t *trial) (beaten []string) {
	for _, d := range leadVerdicts(s.verdictsAt([]*trial{t})) {
		switch {
		case d.Decided && d.Verdict == matrix.Dominates && d.P == t.policy:
			beaten = append(beaten, d.Q)
		case d.Decided && d.Verdict == matrix.Dominated && d.Q == t.policy:
			beaten = append(beaten, d.P)
		}
	}
	return beaten
}
