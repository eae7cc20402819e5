package report

import (
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// A metric is one row of a trial's grid.
type metric struct {
	name  string
	value func(*result.Run) float64
	// interval is the half width of the 95% interval, or nil where the result has none.
	interval func(*result.Run) float64
	tone     tone
}

func shareMetric(column, columns int) metric {
	return metric{
		name:     plain.Column(column, columns),
		value:    func(run *result.Run) float64 { return at(run.Share, column) },
		interval: func(run *result.Run) float64 { return at(run.Interval, column) },
	}
}

var (
	hitRatio = metric{
		name:     "hit ratio",
		value:    func(run *result.Run) float64 { return run.HitRatio },
		interval: func(run *result.Run) float64 { return run.HitRatioInterval },
		tone:     strong,
	}
	byteHitRatio = metric{name: "byte hit ratio", value: func(run *result.Run) float64 { return run.ByteHitRatio }}
	originLoad   = metric{name: "origin load", value: func(run *result.Run) float64 { return run.OriginLoad }}
	meanHops     = metric{name: "mean hops", value: func(run *result.Run) float64 { return run.MeanHops }}
)

func at[Number float64 | int64](values []Number, i int) Number {
	if i < len(values) {
		return values[i]
	}
	return 0
}

// sharesGrid holds every engine's figures against those of the trial's lead.
func (t *trial) sharesGrid() grid {
	lead := t.lead()
	var metrics []metric
	for column := range lead.Share {
		metrics = append(metrics, shareMetric(column, len(lead.Share)))
	}
	metrics = append(metrics, hitRatio)
	if lead.ByteHitRatio > 0 && share(lead.ByteHitRatio) != share(lead.HitRatio) {
		metrics = append(metrics, byteHitRatio)
	}
	metrics = append(metrics, originLoad, meanHops)

	g := grid{Header: []string{"served at", sourceOf(lead)}, Labels: 1}
	measured := len(lead.Interval) > 0
	if measured {
		g.Header = append(g.Header, "±95%")
	}
	for _, run := range t.runs[1:] {
		g.Header = append(g.Header, sourceOf(run), "gap")
	}
	for _, m := range metrics {
		row := []cell{{m.name, m.tone}, {share(m.value(lead)), m.tone}}
		if measured {
			row = append(row, intervalCell(m, lead))
		}
		for _, run := range t.runs[1:] {
			row = append(row, cell{share(m.value(run)), m.tone}, cell{signed(m.value(lead) - m.value(run)), faint})
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

func intervalCell(m metric, run *result.Run) cell {
	switch {
	case m.interval != nil && run.NoInterval != "":
		return cell{absent, faint}
	case m.interval == nil || len(run.Interval) == 0:
		return cell{}
	}
	return cell{share(m.interval(run)), faint}
}

// overviewGrid has one row for each trial, with every engine's hit ratio.
func (s *study) overviewGrid() grid {
	sources := s.sources()
	measured := slices.ContainsFunc(s.Runs, func(run result.Run) bool { return len(run.Interval) > 0 })
	g := grid{Header: append(labelColumns(s.sweptKeys()), "policy")}
	g.Labels = len(g.Header)
	for i, name := range sources {
		g.Header = append(g.Header, name)
		if i == 0 && measured {
			g.Header = append(g.Header, "±95%")
		}
	}
	g.Header = append(g.Header, "hops")
	for _, trials := range s.points {
		for _, t := range trials {
			row := cells(append(labelColumns(pointValues(t)), t.policy)...)
			for i, name := range sources {
				value, interval := t.hitRatioCells(name)
				row = append(row, value)
				if i == 0 && measured {
					row = append(row, interval)
				}
			}
			g.Rows = append(g.Rows, append(row, cell{Text: share(t.lead().MeanHops)}))
		}
	}
	return g
}

func (t *trial) hitRatioCells(source string) (value, interval cell) {
	switch run := t.runFrom(source); {
	case run == nil:
		return cell{absent, faint}, cell{}
	case run.Partial:
		return cell{share(run.HitRatio) + " (partial)", warn}, intervalCell(hitRatio, run)
	default:
		return cell{Text: share(run.HitRatio)}, intervalCell(hitRatio, run)
	}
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
