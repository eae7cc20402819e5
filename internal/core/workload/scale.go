package workload

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// Scaled returns the same requests, with their sizes and their times divided.
func (w *Workload) Scaled(sizes, times float64) (*Workload, error) {
	spec := w.spec
	spec.Shrink = sizes
	if w.KeepsOwnPace() {
		spec.Speed = cmp.Or(spec.Speed, 1) * times
	} else {
		spec.Rate, spec.Traffic = w.peakRate()*times, 0
	}
	spec.Profile.Period = Hastened(spec.Profile.Period, times)
	spec.MaxAge, spec.UpdateEvery = spec.MaxAge.hastened(times), spec.UpdateEvery.hastened(times)
	spec.Changes = slices.Clone(spec.Changes)
	for i := range spec.Changes {
		c := &spec.Changes[i]
		c.At, c.For, c.Lifetime = c.At.Hastened(times), c.For.Hastened(times), c.Lifetime.Hastened(times)
	}
	return Open(spec, w.files)
}

// Hastened divides a time, but not down to 0, which would mean no end.
func Hastened(span time.Duration, by float64) time.Duration {
	return duration(math.Ceil(float64(span) / by))
}

// Hastened divides a moment if it is a time.
func (m Moment) Hastened(by float64) Moment {
	m.Time = Hastened(m.Time, by)
	return m
}
