package matrixcsv

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/matrix"
)

const (
	// sumSlack is how far rounded shares may sum from 1.
	sumSlack = 0.02
	// minRoundedDecimals keeps a typed 0.25 exact.
	minRoundedDecimals = 3
	// fewCells is how many cells a table of zeros and a single 1 may have, to be shares and not counts.
	fewCells = 64
	// maxRank is the largest number that is taken for a rank rather than a name.
	maxRank = 1_000_000_000
)

// takeRankColumn finds ranks in a first column that no header explains: whole numbers that only rise.
func (t *table) takeRankColumn() {
	rows := t.Rows()
	if t.Columns < 3 || rows < 2 && !t.fractional {
		return
	}
	for row := range rows {
		if value := t.Row(row)[0]; value != math.Trunc(value) || row > 0 && value <= t.Row(row - 1)[0] || rows == 1 && value != 1 {
			return
		}
	}
	rest := matrix.New(rows, t.Columns-1)
	for row := range rows {
		t.labels = append(t.labels, strconv.FormatFloat(t.Row(row)[0], 'f', -1, 64))
		copy(rest.Row(row), t.Row(row)[1:])
	}
	t.Matrix = rest
}

// scale turns the cells, which may be shares, percentages or counts, into shares.
func (t *table) scale() error {
	sum, whole := floats.Sum(t.Cells), 1.0
	t.Requests = t.requests
	switch {
	case sum == 0 && t.requests == 0:
		return errors.New("every cell is 0")
	case t.Rows() > 1 && t.rowsSumTo(1) && (t.fractional || !t.saysRequests), t.Rows() > 1 && t.fractional && t.rowsSumTo(100):
		return errors.New("each row sums to the same whole: multiply it by its object's popularity, so that a cell is a share of all requests")
	case math.Abs(sum-1) <= sumSlack && (t.fractional || t.requests <= 1 || len(t.Cells) < fewCells):
	case sum < 1 && t.requests > 0 && t.layout.namesOrigin:
	case !t.fractional && sum == 100 && !t.saysRequests:
		return errors.New("whole numbers that sum to 100 could be counts or percentages: add % signs, or put the line \"100 requests\" on top")
	case !t.fractional && !(t.saysRequests && sum > float64(t.requests)):
		t.Requests = max(t.requests, int64(sum))
		whole = float64(t.Requests)
		t.Notes = append(t.Notes, fmt.Sprintf("the cells are read as counts, of %d requests", t.Requests))
	case math.Abs(sum/100-1) <= sumSlack && !t.percent:
		whole, t.decimals = 100, t.decimals+2
		t.Notes = append(t.Notes, "the cells are read as percentages")
	default:
		return fmt.Errorf("the cells sum to %.6g, but shares sum to 1 and counts are whole numbers that sum to the requests: "+
			"check that the origin's column and every row are there, and that other columns are not", sum)
	}
	for i := range t.Cells {
		t.Cells[i] /= whole
	}
	if missing := 1 - sum/whole; t.Requests > 0 && missing*float64(t.Requests) > 0.5 {
		t.Notes = append(t.Notes, fmt.Sprintf("the cells sum to %.6g: the other requests failed, or rows are missing", sum/whole))
	}
	if t.fractional && t.decimals >= minRoundedDecimals {
		t.Rounding = math.Pow10(-t.decimals)
	}
	return nil
}

func (t *table) rowsSumTo(whole float64) bool {
	for row := range t.Rows() {
		if math.Abs(floats.Sum(t.Row(row))/whole-1) > sumSlack {
			return false
		}
	}
	return true
}

// span is the ranks that one row of a file stands for.
type span struct{ first, last, row int }

// placeRows puts each row at its rank. Ranks that the file leaves out had no requests.
// Rows that have names, or numbers that are plainly ids, stay in the file's order.
func (t *table) placeRows() error {
	if t.labels == nil {
		return nil
	}
	spans, ranked := t.spans()
	byRank := func(a, b span) int { return cmp.Compare(a.first, b.first) }
	if !ranked || !slices.IsSortedFunc(spans, byRank) && t.mostPopularFirst() {
		return t.keepNames()
	}
	slices.SortStableFunc(spans, byRank)
	shift := max(0, 1-spans[0].first)
	var order, ends []int
	end := 0
	for _, s := range spans {
		if s.first+shift <= end {
			return fmt.Errorf("line %d: object %s has a row already", t.lines[s.row], t.labels[s.row])
		}
		if s.first+shift > end+1 {
			order, ends = append(order, -1), append(ends, s.first+shift-1)
		}
		end = s.last + shift
		order, ends = append(order, s.row), append(ends, end)
	}
	t.Matrix = t.Reordered(order)
	if end != len(ends) {
		t.Ends = ends
	}
	return nil
}

func (t *table) spans() (spans []span, ranked bool) {
	for row, label := range t.labels {
		from, to, isBand := strings.Cut(label, bandMark)
		first, isRank := rank(from)
		last := first
		if isBand && isRank {
			last, isRank = rank(to)
		}
		if !isRank || last < first {
			return nil, false
		}
		spans = append(spans, span{first, last, row})
	}
	return spans, true
}

func rank(text string) (int, bool) {
	value, err := strconv.ParseFloat(text, 64)
	return int(value), err == nil && value == math.Trunc(value) && value >= 0 && value <= maxRank
}

func (t *table) mostPopularFirst() bool {
	for row := 1; row < t.Rows(); row++ {
		if floats.Sum(t.Row(row)) > floats.Sum(t.Row(row-1))+1e-12 {
			return false
		}
	}
	return true
}

func (t *table) keepNames() error {
	seen := make(map[string]bool, len(t.labels))
	for row, name := range t.labels {
		if seen[name] {
			return fmt.Errorf("line %d: object %q has a row already", t.lines[row], name)
		}
		seen[name] = true
	}
	t.Names = t.labels
	return nil
}

// MatchNames returns two files' matrices with the same object in the same row, most popular first.
func MatchNames(p, q *File) (*matrix.Matrix, *matrix.Matrix, error) {
	if p.Names == nil && q.Names == nil {
		return p.Matrix, q.Matrix, nil
	}
	type object struct {
		rows       [2]int
		popularity float64
	}
	var objects []object
	index, shared := map[string]int{}, 0
	for side, file := range []*File{p, q} {
		for row := range file.Rows() {
			name := strconv.Itoa(file.End(row))
			if file.Names != nil {
				name = file.Names[row]
			}
			at, known := index[name]
			if known {
				shared++
			} else {
				at, index[name], objects = len(objects), len(objects), append(objects, object{rows: [2]int{-1, -1}})
			}
			objects[at].rows[side] = row
			objects[at].popularity += floats.Sum(file.Row(row))
		}
	}
	if shared == 0 {
		return nil, nil, errors.New("the two matrices have no object in common: name the objects alike, or number them by rank")
	}
	// Rounded, so that the additions' error does not reorder objects that are equally popular.
	slices.SortStableFunc(objects, func(a, b object) int { return cmp.Compare(float32(b.popularity), float32(a.popularity)) })
	var orders [2][]int
	for _, o := range objects {
		orders[0], orders[1] = append(orders[0], o.rows[0]), append(orders[1], o.rows[1])
	}
	return p.Reordered(orders[0]), q.Reordered(orders[1]), nil
}
