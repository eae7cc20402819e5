package workload

import (
	"cmp"
	"math"
	"math/bits"
	"time"

	"github.com/cachenet/cachenet/internal/core/splitmix"
)

// SpanKind names a distribution of times over the objects.
type SpanKind string

// The distributions. The zero value is no time at all: it never comes.
const (
	FixedSpans       SpanKind = "fixed"
	UniformSpans     SpanKind = "uniform"
	ExponentialSpans SpanKind = "exponential"
	LognormalSpans   SpanKind = "lognormal"
	ParetoSpans      SpanKind = "pareto"
)

// Spans gives each object a time, clamped to Min and Max where they are not 0.
type Spans struct {
	Kind           SpanKind
	Mean, Min, Max time.Duration
	Sigma, Shape   float64
}

// IsSet is false for the zero value.
func (s Spans) IsSet() bool { return s.Kind != "" }

// quantile is the time that a share p of the objects stay under.
func (s *Spans) quantile(p float64) time.Duration {
	span := float64(s.Mean)
	switch s.Kind {
	case FixedSpans:
		return s.Mean
	case UniformSpans:
		span = float64(s.Min) + p*float64(s.Max-s.Min)
	case ExponentialSpans:
		span *= -math.Log1p(-p)
	case LognormalSpans:
		span *= math.Exp(s.Sigma*math.Sqrt2*math.Erfinv(2*p-1) - s.Sigma*s.Sigma/2)
	case ParetoSpans:
		span *= (s.Shape - 1) / s.Shape * math.Pow(1-p, -1/s.Shape)
	}
	return min(max(duration(span), s.Min), cmp.Or(s.Max, math.MaxInt64))
}

func (s Spans) hastened(by float64) Spans {
	s.Mean, s.Min, s.Max = Hastened(s.Mean, by), Hastened(s.Min, by), Hastened(s.Max, by)
	return s
}

// Aging says how long each object stays fresh, and when it changes. It is plain data, and its answers
// follow from it alone, so the origin, the load generator and the simulator agree without a word.
type Aging struct {
	MaxAges, UpdateEvery Spans
	Key                  uint64
}

// Aging returns the zero value where objects neither go stale nor change.
func (w *Workload) Aging() Aging {
	a := Aging{MaxAges: w.spec.MaxAge, UpdateEvery: w.spec.UpdateEvery}
	if a.IsSet() {
		a.Key = uint64(newRandom(w.spec.Seed, forAging, 0))
	}
	return a
}

// IsSet reports whether objects go stale or change.
func (a Aging) IsSet() bool { return a.MaxAges.IsSet() || a.UpdateEvery.IsSet() }

// MaxAge is how long a copy of an object is fresh: the longest Duration where there is no limit.
func (a *Aging) MaxAge(object Object) time.Duration {
	if !a.MaxAges.IsSet() {
		return math.MaxInt64
	}
	return a.MaxAges.quantile(unit(splitmix.Step(a.Key + uint64(object))))
}

// Period is the mean time between an object's changes, or 0 if it has none.
func (a *Aging) Period(object Object) time.Duration {
	if !a.UpdateEvery.IsSet() {
		return 0
	}
	return max(1, a.UpdateEvery.quantile(unit(a.updatesKey(object))))
}

func (a *Aging) updatesKey(object Object) uint64 { return splitmix.Step(^a.Key + uint64(object)) }

// Updates counts an object's changes up to a time. Its time is cut into equal periods, which start
// where chance has it, and each has one change at a random moment. So the count needs no history.
func (a *Aging) Updates(object Object, now time.Duration) int64 {
	if !a.UpdateEvery.IsSet() {
		return 0
	}
	key, period := a.updatesKey(object), uint64(a.Period(object))
	within := func(draw uint64) uint64 {
		moment, _ := bits.Mul64(splitmix.Step(key+draw), period)
		return moment
	}
	upTo := func(moment uint64) int64 {
		whole := moment / period
		if within(1+whole) <= moment%period {
			whole++
		}
		return int64(whole)
	}
	start := within(0)
	return upTo(start+uint64(now)) - upTo(start)
}
