package matrix

import (
	"fmt"
	"math"
)

// Comparison is the outcome of holding P against Q.
type Comparison struct {
	Verdict Verdict
	// Worst is where P falls furthest behind Q, and Reverse where Q falls furthest behind P.
	// A shortfall that noise does not explain goes before a larger one that it does.
	Worst, Reverse Margin
	// X is the comparison matrix of Ramadan et al., §V-A: 1 where P's partial sum reaches Q's,
	// within the allowance, else 0.
	X        *Matrix
	Warnings []string
}

// Margin is one matrix's partial sum minus the other's, over the top Objects and the first Layers.
type Margin struct {
	Value   float64 `json:"margin"`
	Objects int     `json:"at_objects"`
	Layers  int     `json:"at_layers"`
	// Allowance is the shortfall there that noise explains.
	Allowance float64 `json:"allowance"`
}

func (m Margin) holds() bool { return m.Value >= -m.Allowance }

func (m *Margin) lower(to Margin) {
	if m.holds() && !to.holds() || m.holds() == to.holds() && to.Value < m.Value {
		*m = to
	}
}

// Compare decides majorization: condition (3) of Ramadan et al., with an allowance for noise.
func Compare(p, q *Matrix) Comparison { return CompareWithin(p, q, 0) }

// CompareWithin is Compare with a fixed tolerance added to the allowance.
func CompareWithin(p, q *Matrix, tolerance float64) Comparison {
	both := newPair(p, q)
	rows, columns := both.p.Rows(), both.p.Columns
	c := Comparison{Worst: Margin{Value: math.Inf(1)}, Reverse: Margin{Value: math.Inf(1)}, X: New(rows, columns)}
	c.X.Ends = both.p.Ends
	popularity, popularityGap := both.series(0, columns), 0.0
	for layers := 1; layers <= columns; layers++ {
		s := popularity
		if layers < columns {
			s = both.series(0, layers)
		}
		for row := range rows {
			noise, difference, drift := Sigmas*s.standardError(0, row+1), s.difference(0, row+1), popularity.drift(row+1)
			margin := func(value, fewerRequests float64) Margin {
				allowance := noise + min(max(0, fewerRequests), maxDrift*noise) + precision + tolerance
				return Margin{Value: value, Objects: both.p.End(row), Layers: layers, Allowance: allowance}
			}
			forward, reverse := margin(difference, -drift), margin(0-difference, drift) // 0, not -0, for a tie
			c.Worst.lower(forward)
			c.Reverse.lower(reverse)
			if forward.holds() {
				c.X.Row(row)[layers-1] = 1
			}
			if layers == columns && (!forward.holds() || !reverse.holds()) {
				popularityGap = max(popularityGap, math.Abs(difference))
			}
		}
	}
	c.Verdict = verdictOf(c.Worst.holds(), c.Reverse.holds())
	if popularityGap > 0 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("the objects' shares of the served requests differ by up to %.2g: "+
			"the workloads differ or requests failed, so the verdict is not about the policies alone", popularityGap))
	}
	for i, m := range []*Matrix{p, q} {
		if rank, rises := m.firstColumnRise(tolerance); rises {
			c.Warnings = append(c.Warnings, fmt.Sprintf("the first column of %c is not decreasing: it rises at object %d, "+
				"and majorization assumes that the edge favours popular objects", "PQ"[i], rank))
		}
	}
	return c
}

func verdictOf(reachesQ, reachesP bool) Verdict {
	switch {
	case reachesQ && reachesP:
		return Equivalent
	case reachesQ:
		return Dominates
	case reachesP:
		return Dominated
	}
	return Incomparable
}

// firstColumnRise finds the first object that breaks condition (1) of Ramadan et al. A large measured
// matrix is read in bands of doubling width, since single rows are too noisy.
func (m *Matrix) firstColumnRise(tolerance float64) (rank int, rises bool) {
	nothing := New(m.Rows(), m.Columns)
	s := pair{p: m, q: nothing}.series(0, 1)
	stops := m.rowRanges(1, 2)
	if m.Requests == 0 || m.Rows() < minScatterRows {
		stops = BandEnds(m.Rows(), m.Rows())
	}
	first, lowest := 0, math.Inf(1)
	for _, stop := range stops {
		objects := float64(m.End(stop-1) - m.End(first-1))
		mean := s.difference(first, stop) / objects
		// One request more, so that an empty row is not taken as certain.
		doubt := (Sigmas*s.standardError(first, stop)+s.perRequest(1, 0))/objects + precision + tolerance/2
		if mean-doubt > lowest {
			return m.End(first-1) + 1, true
		}
		first, lowest = stop, min(lowest, mean+doubt)
	}
	return 0, false
}
