package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	failedShare  = metric{name: "failed", value: func(run *result.Run) float64 { return max(0, 1-floats.Sum(run.Share)) }, tone: warn}
	originLoad   = metric{name: "origin load", value: func(run *result.Run) float64 { return run.OriginLoad }}
	meanHops     = metric{name: "mean hops", value: func(run *result.Run) float64 { return run.MeanHops }}
)

func at[Number float64 | int64](values []Number, i int) Number {
	if i < len(values) {
		return values[i]
	}
	return 0
}

// hasSizes reports whether objects differ in size, so that bytes tell another story than requests.
func hasSizes(run *result.Run) bool {
	const roundOff = 1e-6
	served := floats.Sum(run.Share) // the byte hit ratio leaves failed requests out
	return run.ByteHitRatio > 0 && math.Abs(run.ByteHitRatio*served-run.HitRatio) > roundOff
}

func (s *study) hasSizes() bool {
	return slices.ContainsFunc(s.Runs, func(run result.Run) bool { return hasSizes(&run) })
}

func hasFailures(run *result.Run) bool { return run.Failed > 0 }

// byteRatioOf names the byte hit ratio for some trials. Unlike the hit ratio, it leaves failed requests out.
func byteRatioOf(trials ...*trial) metric {
	m := byteHitRatio
	if slices.ContainsFunc(trials, func(t *trial) bool { return slices.ContainsFunc(t.runs, hasFailures) }) {
		m.name = "hit ratio of bytes served"
	}
	return m
}

func (t *trial) metrics(withBytes bool) (metrics []metric) {
	lead := t.lead()
	for column := range lead.Share {
		metrics = append(metrics, shareMetric(column, len(lead.Share)))
	}
	if slices.ContainsFunc(t.runs, hasFailures) {
		metrics = append(metrics, failedShare)
	}
	metrics = append(metrics, hitRatio)
	if withBytes {
		metrics = append(metrics, byteRatioOf(t))
	}
	// It is the origin's share, unless requests were merged on the way.
	if share(lead.OriginLoad) != share(at(lead.Share, len(lead.Share)-1)) {
		metrics = append(metrics, originLoad)
	}
	return append(metrics, meanHops)
}

// sharesGrid holds every engine's figures against those of the trial's lead.
func (t *trial) sharesGrid() grid {
	lead, answerers := t.lead(), answerersOf([]*trial{t})
	g := grid{Header: []string{"served at", answerers[0].name}, Labels: 1}
	measured := len(lead.Interval) > 0
	if measured {
		g.Header = append(g.Header, intervalTitle)
	}
	for _, a := range answerers[1:] {
		g.Header = append(g.Header, a.name, "gap")
	}
	for _, m := range t.metrics(slices.ContainsFunc(t.runs, hasSizes)) {
		row := []cell{{m.name, m.tone}, m.cell(lead)}
		if measured {
			row = append(row, intervalCell(m, lead))
		}
		for _, run := range t.runs[1:] {
			row = append(row, m.cell(run), cell{signed(m.value(lead) - m.value(run)), faint})
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// layersGrid has a row for each layer of each trial, and a column for each engine.
func (s *study) layersGrid() grid {
	var g grid
	if len(s.trials) > 1 {
		g.Header = []string{"policy"}
	}
	g.Header = append(g.Header, "served at")
	g.Labels = len(g.Header)
	for _, c := range s.engineColumns(hitRatio) {
		g.Header = append(g.Header, c.title)
	}
	for _, t := range s.trials {
		title := cell{t.title(), strong}
		for _, m := range t.metrics(s.hasSizes()) {
			row := []cell{title, {m.name, m.tone}}[2-g.Labels:]
			for _, c := range s.engineColumns(m) {
				row = append(row, c.entry(t).cell)
			}
			g.Rows, title = append(g.Rows, row), cell{}
		}
	}
	return g
}

// cell marks a figure that is not to be taken at its word.
func (m metric) cell(run *result.Run) cell {
	switch text := share(m.value(run)); {
	case run.Partial:
		return cell{text + " (partial)", warn}
	case isRough(run):
		return cell{roughMark + text, m.tone}
	default:
		return cell{text, m.tone}
	}
}

const intervalTitle = "±95%"

func intervalCell(m metric, run *result.Run) cell {
	switch {
	case m.interval != nil && run.NoInterval != "":
		return cell{absent, faint}
	case m.interval == nil || len(run.Interval) == 0:
		return cell{}
	}
	return cell{share(m.interval(run)), faint}
}
