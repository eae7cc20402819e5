// Package matrix holds the hit matrix, its CSV form and its comparison by majorization.
package matrix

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
}

// New returns a matrix of zeros.
func New(rows, columns int) *Matrix {
	return &Matrix{Columns: columns, Cells: make([]float64, rows*columns)}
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
