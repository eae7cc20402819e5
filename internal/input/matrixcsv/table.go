package matrixcsv

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/input/units"
)

// table gathers a file's lines: titles, a header, rows, and remarks below them.
type table struct {
	File
	header  *record
	layout  layout
	started bool
	// remark is the first line of text below a row. No row may follow it.
	remark *record

	labels []string
	lines  []int
	cells  []float64

	requests     int64
	saysRequests bool
	// percent and fractional say whether any cell was so, and decimals is the most that one had.
	percent, fractional bool
	decimals            int
}

func looksNumeric(cell string) bool {
	digits := strings.TrimLeft(cell, "+-.,")
	if digits == "" || digits[0] < '0' || digits[0] > '9' {
		return false
	}
	if strings.Trim(digits, "0123456789.,") == "" { // nearly every cell, and a band's ranks
		return true
	}
	if _, err := strconv.ParseFloat(cell, 64); err == nil {
		return true
	}
	_, err := units.Fraction(strings.NewReplacer(",", "", ".", "").Replace(unspaced(cell)))
	return err == nil
}

// unspaced turns 41 250 into 41250.
func unspaced(cell string) string {
	if !patterns().spaced.MatchString(cell) {
		return cell
	}
	return strings.Join(strings.FieldsFunc(cell, func(r rune) bool { return r < '0' || r > '9' }), "")
}

// isRow reports whether a line holds numbers, rather than a title, a header or a remark.
func (t *table) isRow(r record) bool {
	switch {
	case strings.HasPrefix(r.cells[0], "#") && !strings.HasSuffix(r.cells[0], "!"):
		return false
	case t.started:
		return slices.ContainsFunc(r.cells, looksNumeric) || len(r.cells) == t.layout.width
	case len(r.cells) < 2 || numbersLayers(r.cells):
		return false
	case t.header != nil && len(r.cells) == len(t.header.cells) && slices.ContainsFunc(r.cells, looksNumeric):
		return true
	}
	return !slices.ContainsFunc(r.cells[1:], func(cell string) bool { return cell != "" && !looksNumeric(cell) })
}

// numbersLayers knows a header such as object,1,2,3, or ,0,1,2 from pandas.
func numbersLayers(cells []string) bool {
	start := strings.Join(cells[1:min(3, len(cells))], ",")
	return patterns().label.MatchString(strings.ToLower(cells[0])) && (start == "0,1" || start == "1,2" || start == "1,origin")
}

func (t *table) add(r record) error {
	switch {
	case !t.isRow(r):
		r.cells = slices.Clone(r.cells)
		if !t.started {
			if len(r.cells) > 1 {
				t.header = &r
			}
			return t.readRemarks(r)
		}
		if t.remark == nil && !strings.HasPrefix(r.cells[0], "#") {
			t.remark = &r
		}
		return nil
	case t.remark != nil:
		return t.remark.errorf("%q is text among the rows: a file holds one matrix", t.remark.cells[0])
	case !t.started:
		if err := t.start(r); err != nil {
			return err
		}
	}
	return t.addRow(r)
}

// start settles the columns, on meeting the first row.
func (t *table) start(first record) (err error) {
	t.started = true
	if t.header != nil && strings.HasPrefix(t.header.cells[0], "#") && len(t.header.cells) != len(first.cells) {
		t.header = nil // a comment
	}
	if t.header == nil {
		t.layout = layout{label: -1, width: len(first.cells)}
		for i := range first.cells {
			t.layout.layers = append(t.layout.layers, i)
		}
	} else if t.layout, err = layoutOf(*t.header, first, &t.Notes); err != nil {
		return err
	}
	if t.layout.label < 0 && len(t.layout.layers) > 0 && t.layout.layers[0] == 0 && first.cells[0] != "" && !looksNumeric(first.cells[0]) {
		t.layout.label, t.layout.layers = 0, t.layout.layers[1:]
	}
	if t.layout.width > maxColumns {
		return first.errorf("%d columns are more than the %d that a matrix may have: objects go down, layers across", t.layout.width, maxColumns)
	}
	return nil
}

func (t *table) addRow(r record) error {
	if len(r.cells) > t.layout.width {
		return r.errorf("it has %d cells, but the table has %d columns: if commas mark decimals, write 0.8 or separate with semicolons",
			len(r.cells), t.layout.width)
	}
	if len(t.cells) > maxCells {
		return r.errorf("a matrix may have at most %d cells", maxCells)
	}
	if label := t.layout.label; label >= 0 {
		if label >= len(r.cells) || r.cells[label] == "" {
			return r.errorf("the row names no object: if it is a total, remove it")
		}
		if !looksNumeric(r.cells[label]) && patterns().derived.MatchString(strings.ToLower(r.cells[label])) {
			t.Notes = append(t.Notes, fmt.Sprintf("the row %q is not an object, and is left out", r.cells[label]))
			return nil
		}
		t.labels = append(t.labels, norm.NFC.String(r.cells[label]))
	}
	for _, column := range t.layout.texts {
		if column < len(r.cells) && looksNumeric(r.cells[column]) && len(t.lines) > 0 {
			return r.errorf("column %d has a number here, but text on line %d: write 0 for none, or remove the column", column+1, t.lines[0])
		}
	}
	t.lines = append(t.lines, r.line)
	for _, column := range t.layout.layers {
		if column >= len(r.cells) || r.cells[column] == "" {
			return r.errorf("column %d is empty: write 0 for none, or restore the line if it was cut off", column+1)
		}
		value, err := t.number(r.cells[column])
		if err != nil {
			return r.errorf("column %d: %w", column+1, err)
		}
		t.cells = append(t.cells, value)
	}
	return nil
}

func (t *table) number(cell string) (float64, error) {
	if cell == "0" {
		return 0, nil
	}
	if strings.Contains(cell, ",") {
		if patterns().thousands.MatchString(cell) || strings.Contains(cell, ".") {
			return 0, fmt.Errorf("the comma in %q could mark decimals or thousands: use a point for decimals, and nothing for thousands", cell)
		}
		cell = strings.Replace(cell, ",", ".", 1)
	}
	value, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		if value, err = units.Fraction(unspaced(cell)); err != nil {
			return 0, err
		}
	}
	if !(value >= 0 && value < 1e18) {
		return 0, fmt.Errorf("%q is not a share or a count", cell)
	}
	decimals := decimalsOf(cell)
	if strings.HasSuffix(cell, "%") {
		t.percent, decimals = true, decimals+2
	}
	t.fractional, t.decimals = t.fractional || value != math.Trunc(value), max(t.decimals, decimals)
	return value, nil
}

// decimalsOf counts the places after the point: 3 in 0.125, and 5 in 1.25e-3.
func decimalsOf(number string) int {
	places := 0
	if at := strings.IndexAny(number, "eE"); at >= 0 {
		exponent, _ := strconv.Atoi(number[at+1:]) // the number has been read already
		number, places = number[:at], -exponent
	}
	_, fraction, _ := strings.Cut(number, ".")
	return places + len(strings.TrimRight(fraction, " %"))
}

func (t *table) finish() (*File, error) {
	if len(t.lines) == 0 {
		return nil, errors.New("it has no rows of numbers: a hit matrix has a row for each object, and a column for each layer and the origin")
	}
	t.Matrix = &matrix.Matrix{Columns: len(t.layout.layers), Cells: t.cells}
	if t.Columns > 0 && t.layout.label < 0 {
		t.takeRankColumn()
	}
	if t.Columns == 0 || t.Columns == 1 && t.Content != Occupancy {
		return nil, errors.New("it needs at least two columns of numbers: one for a cache layer, and the origin's")
	}
	if t.remark != nil {
		t.Notes = append(t.Notes, fmt.Sprintf("the text from line %d on is left out", t.remark.line))
	}
	if t.Content == Hits {
		if err := t.scale(); err != nil {
			return nil, err
		}
	}
	if err := t.placeRows(); err != nil {
		return nil, err
	}
	return &t.File, nil
}
