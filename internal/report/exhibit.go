package report

import (
	"bytes"
	"encoding/csv"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// An exhibit is a figure with its data.
type exhibit struct {
	// name is the stem of its files.
	name    string
	title   string
	caption string
	figure  figure.Figure
	data    *dataset
}

// fileName joins a kind of figure with users' names, as far as they are safe in a file name.
func fileName(kind string, point experiment.Point, names ...string) string {
	for _, setting := range point {
		names = append(names, setting.Key, setting.Text)
	}
	return result.Slug(kind + " " + strings.Join(names, " "))
}

// A dataset is the content of a CSV file.
type dataset struct{ rows [][]string }

func newDataset(header ...string) *dataset {
	d := &dataset{}
	d.add(header)
	return d
}

// add appends a row of texts, then numbers. NaN leaves a cell empty.
func (d *dataset) add(texts []string, numbers ...float64) {
	row := make([]string, 0, len(texts)+len(numbers))
	for _, text := range texts {
		row = append(row, plain.Cell(text))
	}
	for _, number := range numbers {
		if math.IsNaN(number) {
			row = append(row, "")
		} else {
			row = append(row, strconv.FormatFloat(number, 'g', 12, 64))
		}
	}
	d.rows = append(d.rows, row)
}

func (d *dataset) csv() ([]byte, error) {
	var file bytes.Buffer
	err := csv.NewWriter(&file).WriteAll(d.rows)
	return file.Bytes(), err
}

// policyStyle gives a policy the same colour, marker and dash in every figure.
func (s *study) policyStyle(policy string, mark figure.Mark) figure.Style {
	i := slices.Index(s.policies, policy)
	return figure.Style{Mark: mark, Color: palette.Policy(i), Pattern: figure.Pattern(i)}
}

// inked is the style of a key that stands for no policy or layer.
func inked(mark figure.Mark) figure.Style { return figure.Style{Mark: mark, Color: palette.Ink} }

// runLabel names a run in a legend or a title.
func runLabel(run *result.Run) string {
	label := sourceOf(run)
	if run.Engine == result.Model {
		label += " model"
	}
	if run.Partial {
		label += " (partial)"
	}
	return label
}

// withKey adds a key to a legend's group, once.
func withKey(keys []figure.Key, label string, style figure.Style) []figure.Key {
	key := figure.Key{Label: label, Style: style}
	if slices.Contains(keys, key) {
		return keys
	}
	return append(keys, key)
}

// maxColouredLayers is the most layers whose curves one figure can keep apart.
const maxColouredLayers = 7

// A stratum is one column of the hit matrix, or several that are drawn as their sum.
type stratum struct {
	name        string
	first, last int
	color       color.NRGBA
}

// strata gives each column its own stratum, except that the deepest layers of a long path share one.
func strata(columns int) []stratum {
	var all []stratum
	for column := range columns {
		if column >= maxColouredLayers && column < columns-1 {
			deepest := &all[maxColouredLayers-1]
			deepest.name, deepest.last = "layers "+strconv.Itoa(maxColouredLayers)+"-"+strconv.Itoa(column+1), column
			continue
		}
		all = append(all, stratum{plain.Column(column, columns), column, column, palette.Column(column, columns)})
	}
	return all
}

func (s stratum) style(mark figure.Mark) figure.Style {
	style := figure.Style{Mark: mark, Color: s.color, Pattern: figure.Pattern(min(s.first, maxColouredLayers))}
	// The origin's area is paler, or it would be layer 2's grey in print.
	if mark == figure.Area && s.color == palette.Origin {
		style.Color = palette.Mix(s.color, palette.Paper, 0.45)
	}
	return style
}

func sumOver[Number float64 | int64](s stratum, byColumn []Number) float64 {
	var sum float64
	for column := s.first; column <= s.last; column++ {
		sum += float64(at(byColumn, column))
	}
	return sum
}

// shortColumn names a column on an axis that is labelled "layer".
func shortColumn(column, columns int) string {
	if column == columns-1 {
		return plain.Column(column, columns)
	}
	return strconv.Itoa(column + 1)
}
