package workload

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
)

// Profile is the course of the rate over a day, or any period, from the first measured request on.
// Each level holds for an equal part of it. With no levels the rate stays the same.
type Profile struct {
	Period time.Duration
	Levels []float64
}

// FollowsProfile reports whether the rate rises and falls with the spec's profile.
func (w *Workload) FollowsProfile() bool { return len(w.spec.Profile.Levels) > 0 && !w.KeepsOwnPace() }

// part is the length of one level, in nanoseconds.
func (p Profile) part() float64 { return float64(p.Period) / float64(len(p.Levels)) }

// mean is the mean rate, as a share of the peak's.
func (p Profile) mean() float64 {
	if len(p.Levels) == 0 {
		return 1
	}
	return floats.Sum(p.Levels) / float64(len(p.Levels)) / slices.Max(p.Levels)
}

// Highest is the highest rate between two times, as a share of the peak's.
func (p Profile) Highest(from, to time.Duration) (level float64) {
	if len(p.Levels) == 0 || to-from >= p.Period {
		return 1
	}
	for part := math.Floor(float64(from) / p.part()); part*p.part() < float64(to); part++ {
		level = max(level, p.Levels[int(part)%len(p.Levels)])
	}
	return level / slices.Max(p.Levels)
}

// warp turns the times of a stream at the mean rate into those of one that follows a profile.
// The warm-up stays at the mean rate.
type warp struct {
	Profile
	// ends has, for each part, the share of a period's requests that have come by its end.
	ends   []float64
	warmup int64
	zero   time.Duration
}

func newWarp(p Profile, warmup int64) *warp {
	ends := floats.CumSum(make([]float64, len(p.Levels)), p.Levels)
	total := ends[len(ends)-1]
	for part := range ends {
		ends[part] /= total
	}
	return &warp{Profile: p, ends: ends, warmup: warmup}
}

// apply alters a batch that starts at the given index of the stream.
func (w *warp) apply(batch []Request, index int64) {
	if w == nil {
		return
	}
	for i := max(0, w.warmup-index); i < int64(len(batch)); i++ {
		if index+i == w.warmup {
			w.zero = batch[i].Time
		}
		batch[i].Time = w.zero + w.at(batch[i].Time-w.zero)
	}
}

func (w *warp) at(even time.Duration) time.Duration {
	whole, share := even.Truncate(w.Period), float64(even%w.Period)/float64(w.Period)
	part, _ := slices.BinarySearch(w.ends, math.Nextafter(share, 2))
	part = min(part, len(w.ends)-1)
	var start float64
	if part > 0 {
		start = w.ends[part-1]
	}
	return whole + time.Duration((float64(part)+(share-start)/(w.ends[part]-start))*w.part())
}

// Lasts is about how long so many measured requests take on the workload's clock.
func (w *Workload) Lasts(requests int64) time.Duration {
	even := duration(float64(requests) / w.Rate() * float64(time.Second))
	if !w.FollowsProfile() {
		return even
	}
	return newWarp(w.spec.Profile, 0).at(even)
}
