package trace

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Summary describes a trace. It names no client, and only the first few objects.
type Summary struct {
	Format      string `json:"format"`
	Compression string `json:"compression,omitempty"`
	Columns     string `json:"columns,omitempty"`
	Requests    int64  `json:"requests"`
	Objects     int    `json:"objects"`
	// OneHitWonders counts the objects that are asked for once.
	OneHitWonders int     `json:"one_hit_wonders"`
	Seconds       float64 `json:"seconds,omitempty"`
	// Sizes is nil where the trace has none, and Alpha where too few objects repeat to fit one.
	Sizes   *SizeSummary `json:"sizes"`
	Alpha   *float64     `json:"alpha"`
	Fit     *Fit         `json:"fit"`
	Skipped []Skip       `json:"skipped"`
	Notes   []string     `json:"notes"`
	// Warnings say why the file may have been misread.
	Warnings []string `json:"warnings"`
	// Files has the files in the order of their first requests, where there are several.
	Files    []string `json:"files,omitempty"`
	First    []Shown  `json:"first"`
	Statuses []Status `json:"statuses,omitempty"`
}

// SizeSummary is in bytes, with each object counted once except in Requested, which
// is what a replay asks for, and in Logged, which is what the file says was sent.
type SizeSummary struct {
	Min       int64   `json:"min"`
	Median    int64   `json:"median"`
	Mean      float64 `json:"mean"`
	Max       int64   `json:"max"`
	Total     float64 `json:"total"`
	Requested float64 `json:"requested"`
	Logged    float64 `json:"logged"`
}

// Fit says how well a Zipf law describes the trace.
type Fit struct {
	// Ranks is how many of the most requested objects were fitted.
	Ranks    int     `json:"ranks"`
	RSquared float64 `json:"r_squared"`
}

// Summary counts and fits.
func (t *Trace) Summary() Summary {
	s := Summary{
		Format: t.Format, Compression: t.Compression, Columns: t.Layout, Requests: t.Requests,
		Objects: len(t.Counts), OneHitWonders: len(t.Counts) - atLeast(t.Counts, 2), Seconds: t.Span.Seconds(),
		Skipped: append([]Skip{}, t.Skipped...), Notes: append([]string{}, t.Notes...), Warnings: append([]string{}, t.Warnings...),
		Files: t.files, First: t.first, Statuses: t.replies.list(),
	}
	if alpha, fit, ok := fitZipf(t.Counts); ok {
		s.Alpha, s.Fit = &alpha, &fit
	}
	if t.Sizes != nil {
		sorted := slices.Sorted(slices.Values(t.Sizes))
		s.Sizes = &SizeSummary{Min: sorted[0], Median: sorted[(len(sorted)-1)/2], Max: sorted[len(sorted)-1]}
		for _, size := range t.Sizes {
			s.Sizes.Total += float64(size)
		}
		s.Sizes.Requested, s.Sizes.Logged = t.requestedBytes(), t.replies.sum(0, statuses).Bytes
		s.Sizes.Mean = s.Sizes.Total / float64(s.Objects)
	}
	return s
}

// requestedBytes is what a replay asks for.
func (t *Trace) requestedBytes() (total float64) {
	if t.ownSizes.Len() == 0 {
		for object, size := range t.Sizes {
			total += float64(size) * float64(t.Counts[object])
		}
		return total
	}
	for replay := t.Replay(); ; {
		block, err := replay.Next(batchSize)
		if err != nil {
			return total
		}
		for i, size := range block.Sizes {
			total += float64(cmp.Or(size, t.Sizes[block.Objects[i]]))
		}
	}
}

// atLeast is the number of objects with that many requests or more.
func atLeast(counts []int64, requests int64) int {
	if end := slices.IndexFunc(counts, func(count int64) bool { return count < requests }); end >= 0 {
		return end
	}
	return len(counts)
}

// fitZipf is the least-squares line through log count against log rank. Each rank weighs 1/rank,
// so that every decade counts alike. Rarely requested objects are left out where the trace allows:
// their ranks are mostly luck, and their staircase would otherwise decide the slope.
func fitZipf(counts []int64) (alpha float64, fit Fit, ok bool) {
	const solid, enough = 20, 30
	ranks := atLeast(counts, solid)
	if ranks < enough {
		ranks = min(enough, atLeast(counts, 2))
	}
	if ranks < 2 {
		return 0, Fit{}, false
	}
	if counts[0] == counts[ranks-1] {
		return 0, Fit{ranks, 1}, true
	}
	x, y, weights := make([]float64, ranks), make([]float64, ranks), make([]float64, ranks)
	for i := range ranks {
		// gonum takes the weights for frequencies, and needs their sum to pass 1.
		x[i], y[i], weights[i] = math.Log(float64(i+1)), math.Log(float64(counts[i])), float64(ranks)/float64(i+1)
	}
	intercept, slope := stat.LinearRegression(x, y, weights, false)
	return -slope, Fit{ranks, stat.RSquared(x, y, weights, intercept, slope)}, true
}
