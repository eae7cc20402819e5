package report

import (
	"io"
	"math"
	"path/filepath"
	"strconv"

	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
)

// SaveCurves writes the curves' figure, as SVG and in some further formats, and their points as CSV.
func SaveCurves(dir string, r *result.Curves, formatNames []string) error {
	formats, err := parseFormats(formatNames)
	if err != nil {
		return err
	}
	save := func(extension string, content []byte, err error) error {
		if err != nil {
			return err
		}
		return result.CreateFile(filepath.Join(dir, result.CurveStem+"."+extension), func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		})
	}
	c := curves{r}
	for _, format := range formats {
		content, err := figure.Render(c.chart(), format, figure.Column)
		if err := save(string(format), content, err); err != nil {
			return err
		}
	}
	content, err := c.dataset().csv()
	return save("csv", content, err)
}

func (c curves) dataset() *dataset {
	unit := "objects"
	if c.InBytes {
		unit = "bytes"
	}
	data := newDataset("eviction", "capacity", "unit", "rough", "misses", "miss_ratio", "byte_miss_ratio")
	for _, curve := range c.all() {
		for _, p := range curve.Points {
			data.add([]string{curve.Eviction, strconv.FormatInt(p.Capacity, 10), unit, strconv.FormatBool(p.Rough), strconv.FormatInt(p.Misses, 10)}, p.MissRatio, p.ByteMissRatio)
		}
	}
	return data
}

func (c curves) chart() figure.Chart {
	// Markers would hide the lines of a dense curve.
	const mostMarkers = 30
	mark := figure.Line
	if len(c.all()[0].Points) <= mostMarkers {
		mark |= figure.Dot
	}
	limitless := figure.Style{Mark: figure.Hairline, Color: palette.Ink}
	chart := figure.Chart{X: c.capacityAxis(), Legend: figure.Legend{nil, {{Label: "without limit", Style: limitless}}}}
	floors := []float64{c.LeastMissRatio, c.LeastByteMissRatio}
	for i, m := range []curveMetric{missRatio, byteMissRatio} {
		floor := figure.Series{Style: limitless, Points: []figure.Point{{X: chart.X.Min, Y: floors[i]}, {X: chart.X.Max, Y: floors[i]}}}
		panel := figure.Panel{Y: figure.Axis{Label: m.label}, Height: 130, Series: []figure.Series{floor}}
		for j, curve := range c.all() {
			style := figure.Style{Mark: mark, Color: palette.Policy(j), Pattern: figure.Pattern(j)}
			chart.Legend[0] = withKey(chart.Legend[0], curve.Eviction, style)
			panel.Series = append(panel.Series, curveSeries(curve, m, style)...)
		}
		chart.Panels = append(chart.Panels, panel)
	}
	if rough, _ := c.RoughPoints(); rough > 0 {
		chart.Legend[1] = withKey(chart.Legend[1], "rough: sample too small", inked(figure.Ring))
	}
	return chart
}

// curveSeries puts a ring round each rough point.
func curveSeries(curve result.Curve, m curveMetric, style figure.Style) []figure.Series {
	line, rough := figure.Series{Style: style}, figure.Series{Style: style}
	rough.Mark = figure.Ring
	for _, p := range curve.Points {
		point := figure.Point{X: float64(p.Capacity), Y: m.value(p)}
		line.Points = append(line.Points, point)
		if p.Rough {
			rough.Points = append(rough.Points, point)
		}
	}
	return []figure.Series{line, rough}
}

func (c curves) capacityAxis() figure.Axis {
	const margin, mostTicks = 1.2, 5
	points := c.all()[0].Points
	low, high := float64(points[0].Capacity), float64(points[len(points)-1].Capacity)
	axis := figure.Axis{Label: "capacity (objects)", Log: true, Min: low / margin, Max: high * margin}
	if !c.InBytes {
		return axis
	}
	axis.Label = "capacity"
	first, last := math.Ceil(math.Log2(axis.Min)), math.Floor(math.Log2(axis.Max))
	if last <= first {
		for _, p := range []result.CurvePoint{points[0], points[len(points)-1]} {
			axis.Ticks = append(axis.Ticks, figure.Tick{Value: float64(p.Capacity), Label: asTyped(p.Capacity)})
		}
		return axis
	}
	for exponent := first; exponent <= last; exponent += math.Ceil((last - first) / mostTicks) {
		axis.Ticks = append(axis.Ticks, figure.Tick{Value: math.Exp2(exponent), Label: units.FormatBytes(math.Exp2(exponent))})
	}
	return axis
}
