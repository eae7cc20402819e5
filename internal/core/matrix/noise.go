package matrix

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// Sigmas is the allowance for a partial sum, in standard errors. Along a column the sums form
	// a random walk, and Miller and Siegmund (Biometrics 38, 1982) put the chance that its
	// standardised maximum passes z at about z·φ(z)·ln(last variance / first). At 4.5 that is under
	// 0.1% a column, for any catalogue.
	Sigmas = 4.5
	// precision is the difference that a model's solver can leave between equal values.
	precision = 1e-6
	// minScatterRows is the fewest rows whose scatter says anything, and how far beyond a range it is read.
	minScatterRows = 64
	// spikeGain is the mean square of spike over independent values of variance 1.
	spikeGain = 0.59
	// Requests count as bursty where the objects' totals scatter this much more than independent ones.
	burstyScatter = 1.5
	// maxDrift bounds what drift adds to an allowance, in multiples of it, so that another workload still shows.
	maxDrift = 2
)

// pair is two matrices of one shape.
type pair struct {
	p, q *Matrix
	// sameRequests is true where both counted the same requests for each object, so that chance in
	// the objects' popularity cancels.
	sameRequests bool
	// rounding is the variance that the files' last digits add to a cell.
	rounding float64
}

func newPair(p, q *Matrix) pair {
	p, q = aligned(p, q)
	samePopularity := true
	for row := 0; row < p.Rows() && samePopularity; row++ {
		samePopularity = math.Abs(floats.Sum(p.Row(row))-floats.Sum(q.Row(row))) < 1e-12
	}
	both := pair{p: p, q: q, sameRequests: samePopularity && p.Requests > 0 && p.Requests == q.Requests}
	if !samePopularity { // where the rows' sums agree, short numbers are exact ones
		both.rounding = (p.Rounding*p.Rounding + q.Rounding*q.Rounding) / 12
	}
	return both
}

// series follows P minus Q down the rows, in a range of columns. Entry i of a list sums rows 0 to i-1.
type series struct {
	pair
	columns    int
	sumP, sumQ []float64
	// independent is the variance if requests were independent, and scatter what the rows show.
	independent, scatter []float64
}

// series takes the columns from first up to, but without, stop.
func (b pair) series(first, stop int) *series {
	rows := b.p.Rows()
	s := &series{
		pair: b, columns: stop - first, sumP: make([]float64, rows+1), sumQ: make([]float64, rows+1),
		independent: make([]float64, rows+1), scatter: make([]float64, rows+1),
	}
	perObject := make([]float64, rows)
	for row := range rows {
		p, q := floats.Sum(b.p.Row(row)[first:stop]), floats.Sum(b.q.Row(row)[first:stop])
		s.sumP[row+1], s.sumQ[row+1] = s.sumP[row]+p, s.sumQ[row]+q
		s.independent[row+1] = s.independent[row] + b.rowVariance(row, p, q)
		perObject[row] = (p - q) / b.p.width(row)
	}
	if rows >= minScatterRows {
		for row := range rows {
			residual := spike(perObject, row) * b.p.width(row)
			s.scatter[row+1] = s.scatter[row] + residual*residual/spikeGain
		}
	}
	return s
}

func (b pair) rowVariance(row int, p, q float64) float64 {
	if !b.sameRequests {
		return b.perRequest(p, q)
	}
	// McNemar: only the requests that one policy serves here and the other does not can differ.
	popularity := floats.Sum(b.p.Row(row))
	if popularity == 0 {
		return 0
	}
	return max(0, p+q-2*p*q/popularity) / float64(b.p.Requests)
}

// perRequest adds up two variances, each given for one request. A run that is held against a model
// may have missed a rare event, so it takes the larger of the two.
func (b pair) perRequest(p, q float64) float64 {
	switch {
	case b.p.Requests > 0 && b.q.Requests > 0:
		return p/float64(b.p.Requests) + q/float64(b.q.Requests)
	case b.p.Requests > 0 || b.q.Requests > 0:
		return max(p, q) / float64(b.p.Requests+b.q.Requests)
	}
	return 0
}

// spike is how far a value sticks out from its neighbours. A true difference between policies
// changes smoothly with rank, or in steps, and leaves none. Chance is separate for each object.
func spike(values []float64, i int) float64 {
	if i < 2 || i+2 >= len(values) {
		return 0
	}
	value, left, right := values[i], values[i-1], values[i+1]
	outside := max(0, value-max(left, right), min(left, right)-value)
	return min(outside, math.Abs(value-2*left+values[i-2]), math.Abs(value-2*right+values[i+2]))
}

// difference sums P minus Q over the rows from first up to, but without, stop.
func (s *series) difference(first, stop int) float64 {
	difference := (s.sumP[stop] - s.sumP[first]) - (s.sumQ[stop] - s.sumQ[first])
	if math.Abs(difference) < 1e-11 { // the additions' own error
		return 0
	}
	return difference
}

// standardError is that of difference: binomial, and wider where the rows scatter more than
// independent requests would, as they do under bursty arrivals and slow-moving policies.
func (s *series) standardError(first, stop int) float64 {
	independent := s.independent[stop] - s.independent[first]
	variance := independent
	if !s.sameRequests {
		p, q := s.sumP[stop]-s.sumP[first], s.sumQ[stop]-s.sumQ[first]
		variance = s.perRequest(max(0, p*(1-p)), max(0, q*(1-q)))
	}
	beyond := min(s.p.Rows(), 2*stop+minScatterRows)
	if expected := s.independent[beyond] - s.independent[first]; expected > 0 {
		variance += independent * max(0, (s.scatter[beyond]-s.scatter[first])/expected-1)
	}
	return math.Sqrt(variance + s.rounding*float64((stop-first)*s.columns))
}

// drift is how many more of P's requests than of Q's asked for the top rows, if requests are bursty,
// else 0. The top objects' counts then stray further than their neighbours' scatter can tell, which
// is no policy's doing. The series must cover every column.
func (s *series) drift(stop int) float64 {
	if rows := s.p.Rows(); s.scatter[rows] <= burstyScatter*s.independent[rows] {
		return 0
	}
	return s.difference(0, stop)
}
