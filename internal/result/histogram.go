package result

import (
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

const longestLatency = time.Hour

// NewHistogram returns an empty histogram of latencies, in microseconds to three digits.
func NewHistogram() *hdrhistogram.Histogram {
	return hdrhistogram.New(1, longestLatency.Microseconds(), 3)
}

// RecordLatency adds a latency to such a histogram.
func RecordLatency(microseconds *hdrhistogram.Histogram, latency time.Duration) {
	RecordLatencies(microseconds, latency, 1)
}

// RecordLatencies adds so many equal ones.
func RecordLatencies(microseconds *hdrhistogram.Histogram, latency time.Duration, count int64) {
	_ = microseconds.RecordValues(min(latency, longestLatency).Microseconds(), count) // it is within the range
}

// SummarizeLatency describes such a histogram, which may be nil.
func SummarizeLatency(microseconds *hdrhistogram.Histogram) *Latency {
	if microseconds == nil || microseconds.TotalCount() == 0 {
		return &Latency{}
	}
	at := func(share float64) float64 { return float64(microseconds.ValueAtQuantile(100*share)) / 1000 }
	latency := &Latency{Mean: microseconds.Mean() / 1000, P50: at(0.5), P90: at(0.9), P99: at(0.99), P999: at(0.999), Max: at(1)}
	shares := []float64{0.001}
	for percent := 1; percent < 100; percent++ {
		shares = append(shares, float64(percent)/100)
	}
	for _, share := range append(shares, 0.995, 0.999, 0.9999, 1) {
		latency.Curve = append(latency.Curve, Quantile{Share: share, Millis: at(share)})
	}
	return latency
}
