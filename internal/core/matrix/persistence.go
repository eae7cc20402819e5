package matrix

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// persistenceHead is the resolution of the bands whose objects count as alike: see BandEnds.
const persistenceHead = 4

// Persistence says how long an object stayed served in some columns, or stayed out of them, from how
// differently objects of like popularity fared. It is 0 if each request fared on its own, and 1 or more
// if each object fared alike from the first request to the last. In between it is twice the time
// that an object's state lasts, as a share of the run. The columns go from first up to, but without, stop.
func (m *Matrix) Persistence(first, stop int) float64 {
	if m.Rows() < minScatterRows || m.Requests == 0 {
		return 0
	}
	surplus := make([]float64, m.Rows())
	var independent, frozen float64
	from := 0
	for _, to := range BandEnds(m.Rows(), persistenceHead) {
		var here, asked float64
		for row := from; row < to; row++ {
			here, asked = here+floats.Sum(m.Row(row)[first:stop]), asked+floats.Sum(m.Row(row))
		}
		for row := from; row < to && asked > 0 && to-from > 1; row++ {
			served, own := here/asked, floats.Sum(m.Row(row))
			surplus[row] = floats.Sum(m.Row(row)[first:stop]) - served*own
			independent += served * (1 - served) * own / float64(m.Requests)
			frozen += served * (1 - served) * own * own / m.width(row)
		}
		from = to
	}
	if frozen <= 0 {
		return 0
	}
	return max(0, m.scatter(surplus)-independent) / frozen
}

// ErrorByRows is the standard error of some columns' share, from the scatter of the rows. It sees
// what lasts longer than the run, which no cut of the run in time can, and misses the top few objects.
func (m *Matrix) ErrorByRows(first, stop int) float64 {
	if m.Rows() < minScatterRows {
		return 0
	}
	share, surplus := floats.Sum(m.Shares()[first:stop]), make([]float64, m.Rows())
	for row := range surplus {
		surplus[row] = floats.Sum(m.Row(row)[first:stop]) - share*floats.Sum(m.Row(row))
	}
	return math.Sqrt(m.scatter(surplus))
}

// scatter is the variance of the sum of a value for each row, by their spikes. It overwrites them.
func (m *Matrix) scatter(values []float64) (variance float64) {
	for row := range values {
		values[row] /= m.width(row)
	}
	for row := range values {
		variance += square(spike(values, row)*m.width(row)) / spikeGain
	}
	return variance
}
