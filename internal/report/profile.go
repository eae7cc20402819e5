package report

import (
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/matrix"
)

// A profile is a hit matrix summed into bands of rank, so that a million rows take a few hundred.
type profile struct {
	bands []band
	// requests is 0 for a model.
	requests int64
}

// A band is the ranks from first to last, counted from 1, with the share of all requests that asked
// for one of them and were served in each column.
type band struct {
	first, last int
	shares      []float64
}

// bandsPerDecade makes a band about as wide as a line is thick.
const bandsPerDecade = 30

// newProfile ends its bands at logarithmic steps, so all profiles have the same, as far as they reach.
func newProfile(m *matrix.Matrix) *profile {
	p := &profile{requests: m.Requests}
	row, rowStart, done := 0, 0, 0
	for _, end := range bandEnds(m.Objects()) {
		b := band{first: done + 1, last: end, shares: make([]float64, m.Columns)}
		for done < end {
			// A row that stands for several objects is spread evenly over them.
			upTo := min(end, m.End(row))
			part := float64(upTo-done) / float64(m.End(row)-rowStart)
			for column, cell := range m.Row(row) {
				b.shares[column] += part * max(0, cell) // a model's subtractions can leave -1e-20
			}
			done = upTo
			if done == m.End(row) {
				row, rowStart = row+1, done
			}
		}
		p.bands = append(p.bands, b)
	}
	return p
}

func bandEnds(objects int) []int {
	ends := []int{objects}
	for step := 0.0; step <= bandsPerDecade*math.Log10(float64(objects)); step++ {
		ends = append(ends, int(math.Round(math.Pow(10, step/bandsPerDecade))))
	}
	slices.Sort(ends)
	return slices.Compact(ends)
}

func (b band) objects() float64 { return float64(b.last - b.first + 1) }

// middle is the band's place on a logarithmic axis.
func (b band) middle() float64 { return math.Sqrt(float64(b.first) * float64(b.last)) }

func (b band) popularity() float64 {
	var sum float64
	for _, value := range b.shares {
		sum += value
	}
	return sum
}

func (b band) joined(next band) band {
	sum := band{first: b.first, last: next.last, shares: slices.Clone(b.shares)}
	for column, value := range next.shares {
		sum.shares[column] += value
	}
	return sum
}

// coarse joins bands until their points stand apart, and each rests on enough requests.
func (p *profile) coarse() []band {
	const widening, enoughRequests = 1.3, 200
	var bands []band
	for _, b := range p.bands {
		if n := len(bands) - 1; n >= 0 && (float64(b.first) < widening*float64(bands[n].first) ||
			bands[n].popularity()*float64(p.requests) < enoughRequests) {
			bands[n] = bands[n].joined(b)
		} else {
			bands = append(bands, b)
		}
	}
	if n := len(bands) - 1; n > 0 && bands[n].popularity()*float64(p.requests) < enoughRequests {
		return append(bands[:n-1], bands[n-1].joined(bands[n]))
	}
	return bands
}

// cellEdges puts the borders of a heat map's cells halfway between ranks.
func cellEdges(bands []band) []float64 {
	edges := []float64{0.8}
	for _, b := range bands {
		edges = append(edges, float64(b.last)+0.5)
	}
	return edges
}
