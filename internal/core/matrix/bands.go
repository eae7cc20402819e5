package matrix

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// BandEnds gives each of the first 2×head objects a row, and the others bands that are at most
// 1/head of their rank wide.
func BandEnds(objects, head int) []int {
	var ends []int
	for end := 0; end < objects; {
		end = min(objects, end+max(1, end/head))
		ends = append(ends, end)
	}
	return ends
}

// Banded returns m with its rows summed into BandEnds, or m itself if that would save nothing.
func (m *Matrix) Banded(head int) *Matrix {
	ends := BandEnds(m.Objects(), head)
	if len(ends) >= m.Rows() {
		return m
	}
	return m.rebinned(ends)
}

// rebinned sums m's rows into other bands. A row that an end cuts is divided evenly among its objects.
func (m *Matrix) rebinned(ends []int) *Matrix {
	out := New(len(ends), m.Columns)
	out.Requests, out.Rounding, out.Replications = m.Requests, m.Rounding, m.Replications
	if ends[len(ends)-1] != len(ends) {
		out.Ends = ends
	}
	for from, to, at, rows := 0, 0, 0, m.Rows(); from < rows; {
		next := min(m.End(from), ends[to])
		floats.AddScaled(out.Row(to), float64(next-at)/m.width(from), m.Row(from))
		at = next
		if at == m.End(from) {
			from++
		}
		if at == ends[to] {
			to++
		}
	}
	if m.Requests > 0 && m.Ends == nil {
		// Whole counts again, so that the sum's rounding error does not fill the file with digits.
		for i, cell := range out.Cells {
			out.Cells[i] = math.Round(cell*float64(m.Requests)) / float64(m.Requests)
		}
	}
	return out
}

// padded puts empty layers in front of the origin (Ramadan et al., §II-C).
func (m *Matrix) padded(columns int) *Matrix {
	if m.Columns >= columns {
		return m
	}
	out := *m
	out.Columns, out.Cells = columns, make([]float64, m.Rows()*columns)
	for i := range m.Rows() {
		from, to := m.Row(i), out.Row(i)
		copy(to, from[:m.Columns-1])
		to[columns-1] = from[m.Columns-1]
	}
	return &out
}

// aligned gives two matrices the same rows and columns: the deeper one's layers, the larger
// catalogue, and the coarser bands.
func aligned(p, q *Matrix) (*Matrix, *Matrix) {
	p, q = p.padded(q.Columns), q.padded(p.Columns)
	if p.Rows() == q.Rows() && slices.Equal(p.Ends, q.Ends) {
		return p, q
	}
	coarse, fine := p, q
	if p.Ends == nil || q.Ends != nil && q.Rows() < p.Rows() {
		coarse, fine = q, p
	}
	var ends []int
	for row := range coarse.Rows() {
		ends = append(ends, coarse.End(row))
	}
	for row := range fine.Rows() {
		if fine.End(row) > coarse.Objects() {
			ends = append(ends, fine.End(row))
		}
	}
	return p.rebinned(ends), q.rebinned(ends)
}

// rowRanges cuts the rows where the rank passes first, first×factor, first×factor², and so on.
// It returns the index of the row after each range.
func (m *Matrix) rowRanges(first, factor int) []int {
	var stops []int
	for row, limit := 0, first; row < m.Rows(); row++ {
		if m.End(row) >= limit || row == m.Rows()-1 {
			stops = append(stops, row+1)
		}
		for limit <= m.End(row) {
			limit *= factor
		}
	}
	return stops
}
