package matrix

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// falseAlarms is how often chance alone may put one of a set of gaps outside its allowance.
const falseAlarms = 0.01

// Gap is the largest of a set of differences between two matrices' shares, each in one layer
// (from 1, the origin last) over a range of ranks (from 1).
type Gap struct {
	Layer       int     `json:"layer"`
	FirstObject int     `json:"first_object"`
	LastObject  int     `json:"last_object"`
	Gap         float64 `json:"gap"`
	Allowance   float64 `json:"allowance"`
	// WithinNoise is true if every gap of the set, not only this one, is within its allowance.
	WithinNoise bool `json:"within_noise"`
}

// blurred is an allowance so wide that a gap within it shows no agreement.
const blurred = 0.01

// IsBlurred reports whether the gaps are within noise only in the sense that the noise could hide a large one.
func (g Gap) IsBlurred() bool { return g.WithinNoise && g.Allowance > blurred }

// Gaps finds where P minus Q is largest: over all objects, and within a band of popularity.
// The bands are the ranks 1 to 10, 11 to 100, and so on.
func Gaps(p, q *Matrix) (byLayer, byBand Gap) {
	both := newPair(p, q)
	whole, bands := []int{both.p.Rows()}, both.p.rowRanges(10, 10)
	byLayer.WithinNoise, byBand.WithinNoise = true, true
	s := both.newSeries()
	for column := range both.p.Columns {
		s.take(column, column+1)
		byLayer.widen(s, column, whole)
		byBand.widen(s, column, bands)
	}
	return byLayer, byBand
}

func (g *Gap) widen(s *series, column int, stops []int) {
	// Bonferroni, two-sided.
	sigmas := distuv.UnitNormal.Quantile(1 - falseAlarms/float64(2*len(stops)*s.p.Columns))
	first := 0
	for _, stop := range stops {
		gap, allowance := s.difference(first, stop), sigmas*s.standardError(first, stop)+precision
		if g.Layer == 0 || math.Abs(gap) > math.Abs(g.Gap) {
			*g = Gap{column + 1, s.p.End(first-1) + 1, s.p.End(stop - 1), gap, allowance, g.WithinNoise}
		}
		g.WithinNoise = g.WithinNoise && math.Abs(gap) <= allowance
		first = stop
	}
}
