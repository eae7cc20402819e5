package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/sys/hugepage"
)

const (
	// MaxRows is the largest catalogue whose matrices have a row for each object.
	MaxRows = 1_000_000
	// bandGrowth is a band's length as a share of its first rank.
	bandGrowth = 0.001
	// sizeSamples is how many of a band's objects give its mean size.
	sizeSamples = 256
)

// units lists the objects one by one or, for a very large Zipf catalogue, in bands.
type units struct {
	// ends is nil where each unit is one object.
	ends []int
	// popularity, by demand, and size are the means for one object of each unit.
	popularity [][]float64
	size       []float64
	// greatest is the largest size of an object, or of a band's samples.
	greatest float64
}

func newUnits(l *layout, cuts []int) *units {
	w := l.e.Workload
	if law, ok := w.Zipf(); ok && w.Objects() > MaxRows {
		return zipfBands(w, law, bandEnds(w.Objects(), cuts))
	}
	u := &units{size: hugepage.Make[float64](w.Objects())}
	for object := range u.size {
		u.size[object] = float64(w.Size(workload.Object(object)))
	}
	u.greatest = slices.Max(u.size)
	for _, route := range l.demands {
		u.popularity = append(u.popularity, l.popularity(route))
	}
	return u
}

// bandEnds divides a catalogue into bands that grow with the rank, and end at each of the cuts.
func bandEnds(objects int, cuts []int) []int {
	var ends []int
	for end := 0; end < objects; {
		end = min(objects, end+max(1, int(bandGrowth*float64(end))))
		ends = append(ends, end)
	}
	for _, cut := range cuts {
		if cut > 0 && cut < objects {
			ends = append(ends, cut)
		}
	}
	slices.Sort(ends)
	return slices.Compact(ends)
}

func zipfBands(w *workload.Workload, law workload.Law, ends []int) *units {
	u := &units{ends: ends, popularity: table(1, len(ends)), size: make([]float64, len(ends))}
	popularity := u.popularity[0]
	for band, end := range ends {
		first := u.first(band)
		popularity[band] = zipfSum(law, first, end)
		samples := min(end-first, sizeSamples)
		for i := range samples {
			size := float64(w.Size(workload.Object(first + i*(end-first)/samples)))
			u.size[band] += size / float64(samples)
			u.greatest = max(u.greatest, size)
		}
	}
	total := floats.Sum(popularity)
	for band := range popularity {
		popularity[band] /= total * u.objects(band)
	}
	return u
}

// zipfSum adds the weights of the objects from first up to end. A band of several objects starts
// past rank 1,000, where Simpson's rule for the integral is within 10⁻⁶ of the sum.
func zipfSum(law workload.Law, first, end int) float64 {
	low, high := float64(first)+0.5, float64(end)+0.5
	middle := law.Weight((low + high) / 2)
	if end-first == 1 {
		return middle
	}
	return (high - low) * (law.Weight(low) + 4*middle + law.Weight(high)) / 6
}

// first gives a unit's most popular object.
func (u *units) first(unit int) int {
	if u.ends == nil || unit == 0 {
		return unit
	}
	return u.ends[unit-1]
}

func (u *units) objects(unit int) float64 {
	if u.ends == nil {
		return 1
	}
	return float64(u.ends[unit] - u.first(unit))
}
