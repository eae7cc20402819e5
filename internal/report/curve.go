package report

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// curveRows keeps the tables within a screen.
const curveRows = 20

// A curveMetric is one of a point's two ratios.
type curveMetric struct {
	of, label string
	value     func(result.CurvePoint) float64
}

var (
	missRatio     = curveMetric{"requests", "miss ratio", func(p result.CurvePoint) float64 { return p.MissRatio }}
	byteMissRatio = curveMetric{"bytes", "byte miss ratio", func(p result.CurvePoint) float64 { return p.ByteMissRatio }}
)

type curves struct{ *result.Curves }

func (c curves) all() []result.Curve { return c.Curves.Curves }

// CurveTable prints what the curves say, and then their points.
func CurveTable(w io.Writer, r *result.Curves, color bool) error {
	c, term := curves{r}, &terminal{color: color}
	term.paragraph(c.answer(), strong)
	var warnings []fact
	for _, warning := range c.Warnings {
		warnings = append(warnings, fact{"warning", warning, warn})
	}
	term.facts(warnings)
	const sideBySide = 4
	if metrics := c.metrics(); len(metrics) == 1 || len(c.all()) > sideBySide {
		for _, m := range metrics {
			c.table(term, "Share of the "+m.of+" that one cache misses", curveRows/len(metrics), m)
		}
	} else {
		c.table(term, "Share of the requests, and of the bytes, that one cache misses", curveRows, metrics...)
	}
	term.facts(c.facts())
	_, err := io.WriteString(w, term.out.String())
	return err
}

func (c curves) table(term *terminal, title string, rows int, metrics ...curveMetric) {
	g := c.grid(rows, metrics...)
	term.heading(title)
	term.grid(g)
	if more := len(c.all()[0].Points) - len(g.Rows); more > 0 {
		term.line(indent + term.paint(plain.Count(more)+" more in "+result.CurveStem+".csv", faint))
	}
}

// metrics leaves out the bytes where they say the same as the requests.
func (c curves) metrics() []curveMetric {
	for _, curve := range c.all() {
		if slices.ContainsFunc(curve.Points, func(p result.CurvePoint) bool { return math.Abs(p.MissRatio-p.ByteMissRatio) > 1e-9 }) {
			return []curveMetric{missRatio, byteMissRatio}
		}
	}
	return []curveMetric{missRatio}
}

func (c curves) capacity(amount int64) string {
	if c.InBytes {
		return asTyped(amount)
	}
	return plain.Count(amount)
}

// asTyped gives 64 MB for 64 million bytes, and not 61.04 MiB.
func asTyped(bytes int64) string {
	amount, names := bytes, []string{"B", "kB", "MB", "GB", "TB", "PB"}
	for len(names) > 1 && amount%1000 == 0 {
		amount, names = amount/1000, names[1:]
	}
	if amount >= 10_000 {
		return units.FormatBytes(float64(bytes))
	}
	return strconv.FormatInt(amount, 10) + " " + names[0]
}

// grid spreads so many rows evenly over the sizes.
func (c curves) grid(rows int, metrics ...curveMetric) grid {
	g := grid{Header: []string{"objects"}, Labels: 1}
	if c.InBytes {
		g.Header[0] = "capacity"
	}
	for _, m := range metrics {
		for _, curve := range c.all() {
			title := curve.Eviction
			if len(metrics) > 1 {
				title += " " + m.of
			}
			g.Header = append(g.Header, title)
		}
	}
	points := c.all()[0].Points
	if len(points) <= rows+2 {
		rows = len(points)
	}
	for i := range rows {
		size := i * (len(points) - 1) / cmp.Or(rows-1, 1)
		row := cells(c.capacity(points[size].Capacity))
		for _, m := range metrics {
			for _, curve := range c.all() {
				row = append(row, curveCell(curve.Points[size], m))
			}
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

func curveCell(p result.CurvePoint, m curveMetric) cell {
	if p.Rough {
		return cell{roughMark + share(m.value(p)), warn}
	}
	return cell{Text: share(m.value(p))}
}

func (c curves) facts() []fact {
	measured := plain.Count(c.Requests) + " in " + c.Name
	if c.Warmup > 0 {
		measured += ", after " + plain.Count(c.Warmup) + " to warm up"
	} else {
		measured += ", from an empty cache"
	}
	facts := []fact{{Label: "requests", Text: measured}, {Label: "objects", Text: plain.Count(c.Objects)}}
	if c.InBytes || len(c.metrics()) > 1 {
		facts[1].Text += ", of " + units.FormatBytes(c.Bytes) + " in all"
	}
	if c.Sample > 0 {
		rate := strings.TrimRight(strings.TrimRight(strconv.FormatFloat(100*c.Sample, 'f', 8, 64), "0"), ".")
		facts = append(facts, fact{Label: "sample", Text: rate + "% of the objects, so the figures are estimates"})
	}
	for _, note := range c.Notes {
		facts = append(facts, fact{Label: "note", Text: note})
	}
	return facts
}
