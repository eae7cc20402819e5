package workload

import (
	"math"
	"testing"
	"time"
)

func TestLifetimesHaveTheirMean(t *testing.T) {
	const objects = 20_000
	for _, spans := range []Spans{
		{Kind: FixedSpans, Mean: time.Hour}, {Kind: UniformSpans, Min: 30 * time.Minute, Max: 90 * time.Minute},
		{Kind: ExponentialSpans, Mean: time.Hour}, {Kind: LognormalSpans, Mean: time.Hour, Sigma: 1}, {Kind: ParetoSpans, Mean: time.Hour, Shape: 3},
	} {
		a := Aging{MaxAges: spans, Key: 1}
		var hours float64
		for object := range Object(objects) {
			hours += a.MaxAge(object).Hours() / objects
		}
		if math.Abs(hours-1) > 0.03 {
			t.Errorf("%s lifetimes have a mean of %.3f hours, want 1", spans.Kind, hours)
		}
	}
}

// A span that is x periods long, x ≤ 1, has an update with probability x − x³/6.
func TestUpdatesComeOnceAPeriodAtRandom(t *testing.T) {
	const objects = 20_000
	a := Aging{UpdateEvery: Spans{Kind: FixedSpans, Mean: time.Minute}, Key: 1}
	for _, from := range []time.Duration{0, 1000 * time.Hour} {
		var updates, updated float64
		for object := range Object(objects) {
			count := a.Updates(object, from+48*time.Second) - a.Updates(object, from)
			if count < 0 || a.Updates(object, 0) != 0 {
				t.Fatalf("the updates of object %d do not rise from 0", object)
			}
			updates, updated = updates+float64(count)/objects, updated+float64(min(count, 1))/objects
		}
		if x := 0.8; math.Abs(updates-x) > 0.015 || math.Abs(updated-(x-x*x*x/6)) > 0.012 {
			t.Errorf("from %v: %.3f updates for each object, and %.3f of the objects updated", from, updates, updated)
		}
	}
}
