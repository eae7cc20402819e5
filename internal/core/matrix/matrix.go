// Package matrix holds the hit matrix and its comparison by majorization.
package matrix

import "github.com/cachenet/cachenet/internal/sys/hugepage"

// Matrix has a row for each object, most popular first, and a column for each layer, the origin
// last. A cell is the share of all requests that asked for that object and were served there.
type Matrix struct {
	Columns int
	// Cells is in row order.
	Cells []float64
	// Requests is how many requests were counted, or 0 for a model, which has no sampling error.
	Requests int64
	// Ends, if set, makes each row a band of objects of like popularity: row i sums the objects
	// from Ends[i-1] up to, but without, Ends[i].
	Ends []int
	// Rounding is the unit of the last digit in a file from elsewhere, or 0.
	Rounding float64
	// Replications has, in wide bands, the matrices of the independent runs that this one sums, if several.
	Replications []*Matrix
}

// New returns a matrix of zeros.
func New(rows, columns int) *Matrix {
	return &Matrix{Columns: columns, Cells: hugepage.Make[float64](rows * columns)}
}

// FromCounts turns counts in row order into shares of requests.
func FromCounts[Count uint32 | int64](counts []Count, columns int, requests int64) *Matrix {
	m := &Matrix{Columns: columns, Cells: make([]float64, len(counts)), Requests: requests}
	for i, count := range counts {
		if count != 0 {
			m.Cells[i] = float64(count) / float64(requests)
		}
	}
	return m
}

// Rows counts the rows.
func (m *Matrix) Rows() int { return len(m.Cells) / m.Columns }

// Row returns one row, not a copy of it.
func (m *Matrix) Row(i int) []float64 { return m.Cells[i*m.Columns : (i+1)*m.Columns] }

// Shares sums each column.
func (m *Matrix) Shares() []float64 {
	shares := make([]float64, m.Columns)
	for i := range m.Rows() {
		for j, cell := range m.Row(i) {
			shares[j] += cell
		}
	}
	return shares
}

// Objects counts the objects that the rows stand for.
func (m *Matrix) Objects() int { return m.End(m.Rows() - 1) }

// End is the rank, from 1, of the last object in a row. End(-1) is 0.
func (m *Matrix) End(row int) int {
	if m.Ends == nil || row < 0 {
		return row + 1
	}
	return m.Ends[row]
}

func (m *Matrix) width(row int) float64 { return float64(m.End(row) - m.End(row-1)) }

// Reordered returns a matrix whose row i is row order[i] of m, or zeros where that is negative.
func (m *Matrix) Reordered(order []int) *Matrix {
	out := New(len(order), m.Columns)
	out.Requests, out.Rounding = m.Requests, m.Rounding
	for i, from := range order {
		if from >= 0 {
			copy(out.Row(i), m.Row(from))
		}
	}
	return out
}
