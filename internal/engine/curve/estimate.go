package curve

import (
	"math"

	"github.com/cachenet/cachenet/internal/result"
)

const (
	// A point is rough if so many standard errors pass result.SampleTolerance, or if its scaled cache holds too few objects.
	standardErrors = 2.5
	fewestHeld     = 200
	// mostWeight bounds a class's weight, as a multiple of the usual one.
	mostWeight = 2
)

// estimate leaves the capacity out.
func (q *Question) estimate(o outcome) result.CurvePoint {
	s := q.Sampler
	if s == nil {
		missed, all := o.missed[0], o.all[0]
		return result.CurvePoint{Misses: int64(missed[requests]), MissRatio: missed[requests] / all[requests], ByteMissRatio: missed[bytes] / all[bytes]}
	}
	ratio, doubt := s.missRatio(o, requests)
	byteRatio, byteDoubt := s.missRatio(o, bytes)
	return result.CurvePoint{
		Misses: int64(math.Round(ratio * float64(s.seen-s.warmup))), MissRatio: ratio, ByteMissRatio: byteRatio,
		Rough: standardErrors*max(doubt, byteDoubt) > result.SampleTolerance,
	}
}

// missRatio weighs each class of the sample up to its total. The standard error is that of the choice
// of objects, by how the groups differ: it leaves out what the small cache does differently.
func (s *Sampler) missRatio(o outcome, unit int) (ratio, standardError float64) {
	var missed, all float64
	var residuals [groups]float64
	inflation := s.inflation(o.all, unit)
	for class := range classes {
		own := outcome{o.missed[class*groups:][:groups], o.all[class*groups:][:groups]}
		weight := s.weight(class, unit)
		// What the weight leaves over was asked for again soon, and by few objects: it hits.
		all += weight*own.all.sum(unit) + (s.all[class][unit]-weight*s.kept[class][unit])*inflation
		missed += weight * own.missed.sum(unit)
		if weight == 0 {
			continue
		}
		mean := own.missed.sum(unit) / own.all.sum(unit)
		for group := range residuals {
			residuals[group] += weight * (own.missed[group][unit] - mean*own.all[group][unit])
		}
	}
	var squares float64
	for _, residual := range residuals {
		squares += residual * residual
	}
	return missed / all, math.Sqrt((1-s.rate)*squares*groups/(groups-1)) / all
}

// weight is how many of a class's requests, or bytes, one of the sample's stands for.
func (s *Sampler) weight(class, unit int) float64 {
	switch all, kept := s.all[class][unit], s.kept[class][unit]; {
	case kept == 0:
		return 0
	case class == distant:
		return all / kept
	default:
		return min(all/kept, mostWeight/s.rate)
	}
}

// inflation is what the sample replays over what it was logged with: a request counts with its object's largest size.
func (s *Sampler) inflation(replayed tally, unit int) float64 {
	return replayed.sum(unit) / tally(s.kept[:]).sum(unit)
}

func (t tally) sum(unit int) (total float64) {
	for _, v := range t {
		total += v[unit]
	}
	return total
}

func (s *Sampler) doubts(replayed tally) []string {
	if s.rate == 1 || math.Abs(s.inflation(replayed, bytes)-1) < result.SampleTolerance {
		return nil
	}
	return []string{"the ratios by bytes may be further off: requests were logged with other sizes than their objects' largest, " +
		"which is known only within the sample"}
}

// heldOfSample is about how many of the sample's objects a capacity holds. Where sizes differ, the large
// objects decide how steadily a cache turns over, so it counts them by their bytes.
func (q *Question) heldOfSample(capacity int64) float64 {
	room := float64(capacity) * q.Sampler.rate
	if !q.InBytes {
		return min(room, float64(q.Workload.Objects()))
	}
	sizes, squares := q.Workload.SumSizes(1, capacity)
	return min(room, sizes) * sizes / max(1, squares)
}
