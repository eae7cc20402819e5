package matrix

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/sys/hugepage"
)

const (
	// Sigmas is the allowance for a partial sum, in standard errors. Along a column the sums form
	// a random walk, and Miller and Siegmund (Biometrics 38, 1982) put the chance that its
	// standardised maximum passes z at about z·φ(z)·ln(last variance / first). At 4.5 that is under
	// 0.1% a column, for any catalogue.
	Sigmas = 4.5
	// precision is the difference that a model's solver can leave between equal values.
	precision = 1e-6
	// minScatterRows is the fewest rows whose scatter says anything, and scatterReach how far beyond
	// a range it is read.
	minScatterRows = 16
	scatterReach   = 64
	// scatterSafety multiplies a scatter that is less than independent requests would give.
	scatterSafety = 3
	// levelHead is the resolution of the bands whose objects count as served alike: see BandEnds.
	levelHead = 16
	// spikeGain is the mean square of spike over independent values of variance 1.
	spikeGain = 0.59
	// Requests count as bursty where the objects' totals scatter this much more than independent ones.
	burstyScatter = 1.5
	// The top objects' counts then stray up to burstyDrift times as far as their neighbours' scatter tells.
	burstyDrift = 3
)

// pair is two matrices of one shape.
type pair struct {
	p, q *Matrix
	// sameRequests is true where both counted the same requests for each object, so that chance in
	// the objects' popularity cancels.
	sameRequests bool
	// levelled is set where they counted different requests of one workload, such as two stretches
	// of one stream. That chance is then worked out, and taken off.
	levelled bool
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
	// luck is the part of the difference that is due to the requests that each run happened to get.
	luck []float64
	// independent is the variance if requests were independent, and scatter what the rows show.
	independent, scatter []float64
	// perObject is the room in which take works out the scatter.
	perObject []float64
}

// series takes the columns from first up to, but without, stop.
func (b pair) series(first, stop int) *series { return b.newSeries().take(first, stop) }

func (b pair) newSeries() *series {
	sums := func() []float64 { return hugepage.Make[float64](b.p.Rows() + 1) }
	return &series{pair: b, sumP: sums(), sumQ: sums(), luck: sums(), independent: sums(), scatter: sums(), perObject: sums()[1:]}
}

// take turns the series to other columns.
func (s *series) take(first, stop int) *series {
	b, rows, perObject := s.pair, s.p.Rows(), s.perObject
	s.columns = stop - first
	for row := range rows {
		p, q := floats.Sum(b.p.Row(row)[first:stop]), floats.Sum(b.q.Row(row)[first:stop])
		s.sumP[row+1], s.sumQ[row+1] = s.sumP[row]+p, s.sumQ[row]+q
		s.independent[row+1] = s.independent[row] + b.rowVariance(row, p, q)
	}
	if b.levelled {
		s.level()
	}
	if rows < minScatterRows {
		return s
	}
	for row := range rows {
		perObject[row] = (s.difference(row, row+1) - (s.luck[row+1] - s.luck[row])) / b.p.width(row)
	}
	for row := range rows {
		s.scatter[row+1] = s.scatter[row] + square(spike(perObject, row)*b.p.width(row))/spikeGain
	}
	return s
}

// level works out the luck, and the variance that is left without it. Each request that P had more
// than Q is worth the chance that such an object is served in these columns: a control variate.
func (s *series) level() {
	totalP, totalQ := floats.Sum(s.p.Cells), floats.Sum(s.q.Cells)
	if totalP+totalQ == 0 {
		return
	}
	// Requests that failed are missing from a matrix, and that is not luck.
	failures := (totalP - totalQ) / (totalP + totalQ)
	first := 0
	for _, stop := range BandEnds(s.p.Rows(), levelHead) {
		from, to := first*s.p.Columns, stop*s.p.Columns
		served := 0.0
		if asked := floats.Sum(s.p.Cells[from:to]) + floats.Sum(s.q.Cells[from:to]); asked > 0 {
			served = (s.sumP[stop] - s.sumP[first] + s.sumQ[stop] - s.sumQ[first]) / asked
		}
		variance := func(here, asked float64) float64 { return max(0, here*square(1-served)+(asked-here)*square(served)) }
		for row := first; row < stop; row++ {
			askedP, askedQ := floats.Sum(s.p.Row(row)), floats.Sum(s.q.Row(row))
			s.luck[row+1] = s.luck[row] + served*(askedP-askedQ-failures*(askedP+askedQ))
			s.independent[row+1] = s.independent[row] +
				s.perRequest(variance(s.sumP[row+1]-s.sumP[row], askedP), variance(s.sumQ[row+1]-s.sumQ[row], askedQ))
		}
		first = stop
	}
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

// dispersion is how many times more the rows in and near a range scatter than independent requests
// would make them. Bursty arrivals and slow-moving policies raise it.
func (s *series) dispersion(first, stop int) float64 {
	beyond := min(s.p.Rows(), 2*stop+scatterReach)
	expected := s.independent[beyond] - s.independent[first]
	if expected <= 0 || s.p.Rows() < minScatterRows {
		return 1
	}
	return (s.scatter[beyond] - s.scatter[first]) / expected
}

// standardError is that of difference, less its luck: binomial, and wider by the dispersion.
func (s *series) standardError(first, stop int) float64 {
	independent := s.independent[stop] - s.independent[first]
	variance := independent
	if !s.sameRequests && !s.levelled {
		p, q := s.sumP[stop]-s.sumP[first], s.sumQ[stop]-s.sumQ[first]
		variance = s.perRequest(max(0, p*(1-p)), max(0, q*(1-q)))
	}
	variance += independent * max(0, s.dispersion(first, stop)-1)
	return math.Sqrt(variance + s.rounding*float64((stop-first)*s.columns))
}

// leadError is standardError for the top rows. Two policies that see the same requests and decide much
// alike differ less than independent ones would, which the dispersion shows too.
func (s *series) leadError(stop int) float64 {
	standardError := s.standardError(0, stop)
	if s.sameRequests {
		standardError *= math.Sqrt(min(1, scatterSafety*s.dispersion(0, stop)))
	}
	return standardError
}
