package model

import (
	"math"
	"slices"
)

// survival is the law of a gap between two requests: the chance that it exceeds each of some
// times, the knots. The first knot is 0. Between two knots, and past the last, the chance decays
// exponentially, so a Poisson stream is represented without error.
type survival []float64

// vanishing keeps a survival positive, so that its logarithm exists.
const vanishing = 1e-200

// place locates a time among knots: in the segment that starts at a knot, some way along it.
type place struct {
	knot  int
	along float64
}

func locate(knots []float64, time float64) place {
	at, found := slices.BinarySearch(knots, time)
	if found {
		return place{knot: at}
	}
	at = min(at, len(knots)-1) - 1
	return place{at, (time - knots[at]) / (knots[at+1] - knots[at])}
}

func (s survival) at(p place) float64 {
	if p.along == 0 {
		return s[p.knot]
	}
	return max(vanishing, s[p.knot]*math.Exp(p.along*math.Log(min(1, s[p.knot+1]/s[p.knot]))))
}

// logMean is the mean of an exponential decay between its two ends.
func logMean(a, b float64) float64 {
	if math.Abs(a-b) <= 1e-4*a {
		return (a + b) / 2
	}
	return (a - b) / math.Log(a/b)
}

// integrate writes the mean of min(gap, knot) for each knot.
func (s survival) integrate(knots, areas []float64) {
	areas[0] = 0
	for k := 1; k < len(s); k++ {
		areas[k] = areas[k-1] + (knots[k]-knots[k-1])*logMean(s[k-1], s[k])
	}
}

// delay adds an exponential time of the given mean to each gap, in place.
func (s survival) delay(knots []float64, mean float64) {
	if !(mean > 0) {
		return
	}
	before := s[0]
	s[0] = 1
	for k := 1; k < len(s); k++ {
		width := (knots[k] - knots[k-1]) / mean
		left := math.Exp(-width)
		after := s[k]
		s[k] = max(vanishing, s[k-1]*left+width*logMean(max(before*left, vanishing), after))
		if before*left < vanishing { // the floor would flatten the decay
			s[k] = max(vanishing, after*width/max(width-math.Log(before/after), 1))
		}
		s[k], before = min(s[k], s[k-1]), after
	}
}

// blend sets s to weight·a + (1 − weight)·b.
func (s survival) blend(weight float64, a, b survival) {
	for k := range s {
		s[k] = weight*a[k] + (1-weight)*b[k]
	}
}

// gapTable is a survival with its integral, for timers of any length.
type gapTable struct {
	survival
	areas []float64
}

// stay gives an object's fate during one gap, under a timer at a place. Its time is absolute.
func (g gapTable) stay(knots []float64, p place) stay {
	lost := g.at(p)
	s := stay{kept: 1 - lost, lost: lost, time: g.areas[p.knot]}
	if p.along > 0 {
		start, width := g.survival[p.knot], knots[p.knot+1]-knots[p.knot]
		if lost > vanishing {
			s.time += p.along * width * logMean(start, lost)
		} else {
			s.time += width * start / max(math.Log(start/g.survival[p.knot+1]), 1/p.along)
		}
	}
	return s
}
