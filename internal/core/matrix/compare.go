package matrix

import (
	"fmt"
	"math"
)

// DefaultResolution is the largest shortfall that counts as none, unless the user states another.
const DefaultResolution = 0.002

// Terms says what counts as a difference, and what is known of two matrices besides their cells.
type Terms struct {
	// Resolution is the largest true shortfall that counts as none.
	Resolution float64
	// Tolerance adds to the resolution, and to the allowance for noise.
	Tolerance float64
	// ModelError sums the errors of the matrices that are a model's. It is infinite if one is unknown.
	ModelError float64
	// Certain is set where no chance went into either matrix, though requests were counted.
	Certain bool
}

// Comparison is the outcome of holding P against Q.
type Comparison struct {
	Decision
	// HitRatioLead is P's hit ratio minus Q's, or 0 where the data do not show which is higher.
	HitRatioLead float64
	// Worst is where P falls furthest behind Q, and Reverse where Q falls furthest behind P.
	// A shortfall beyond its allowance goes before a larger one within it.
	Worst, Reverse Margin
	Doubts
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
	// Allowance is the shortfall there that does not count: the resolution, or what chance explains.
	Allowance float64 `json:"allowance"`
	// WithOrigin is set where the last of the Layers is the origin.
	WithOrigin bool `json:"with_origin,omitempty"`
}

// Doubts says what keeps a verdict undecided.
type Doubts struct {
	// Open is a sum at which P may or may not be behind Q, and ReverseOpen one at which Q may or may
	// not be behind P. Each is nil where the data answer its question.
	Open        *Margin `json:"open,omitempty"`
	ReverseOpen *Margin `json:"reverse_open,omitempty"`
}

func (m Margin) holds() bool { return m.Value >= -m.Allowance }

// Compare tests majorization: condition (3) of Ramadan et al.
func Compare(p, q *Matrix, terms Terms) Comparison {
	both := newPair(p, q)
	popularityGap := both.popularityGap(terms)
	both.levelled = popularityGap == 0 && !both.sameRequests && p.Requests+q.Requests > 0
	rows, columns := both.p.Rows(), both.p.Columns
	c := Comparison{X: New(rows, columns)}
	c.X.Ends = both.p.Ends
	forward, reverse := newEvidence(terms), newEvidence(terms)
	for layers := 1; layers <= columns; layers++ {
		for row, lead := range both.leads(layers, terms) {
			reverse.add(lead.reversed())
			reaches := forward.add(lead)
			if reaches {
				c.X.Row(row)[layers-1] = 1
			}
			if row == rows-1 && layers == columns-1 && lead.hasSign() {
				c.HitRatioLead = lead.counted
			}
		}
	}
	c.Worst, c.Reverse = forward.worst, reverse.worst
	c.Verdict = verdictOf(c.Worst.holds(), c.Reverse.holds())
	c.Decided = forward.decided() && reverse.decided()
	c.Doubts = Doubts{forward.open(), reverse.open()}
	if !c.Decided {
		c.RequestsToDecide = RoundRequests(float64(max(p.Requests, q.Requests)) * max(forward.growth(), reverse.growth()))
	}
	if popularityGap > 0 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("the objects' shares of the served requests differ by up to %.2g: "+
			"the workloads differ or requests failed, so the verdict is not about the policies alone", popularityGap))
	}
	for i, m := range []*Matrix{p, q} {
		if rank, rises := m.firstColumnRise(terms.Tolerance); rises {
			c.Warnings = append(c.Warnings, fmt.Sprintf("the first column of %c is not decreasing: it rises at object %d, "+
				"and majorization assumes that the edge favours popular objects", "PQ"[i], rank))
		}
	}
	return c
}

// popularityGap is the largest difference in the top objects' share of the requests that chance
// does not explain, or 0.
func (b pair) popularityGap(terms Terms) (gap float64) {
	s, rows, sigmas := b.series(0, b.p.Columns), b.p.Rows(), Sigmas
	if s.scatter[rows] > burstyScatter*s.independent[rows] {
		sigmas *= burstyDrift
	}
	for stop := 1; stop <= rows; stop++ {
		if difference := math.Abs(s.difference(0, stop)); difference > sigmas*s.standardError(0, stop)+precision+terms.Tolerance {
			gap = max(gap, difference)
		}
	}
	return gap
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
	if m.Requests == 0 || m.Rows() < scatterReach {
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
