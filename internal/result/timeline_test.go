package result

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestATimelineKeepsEveryCountAsItCoarsens(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		times := rapid.SliceOf(rapid.Int64Range(0, int64(time.Hour))).Draw(t, "times")
		halves := [2]Timeline{NewTimeline(1), NewTimeline(1)}
		for i, at := range times {
			halves[i%2].At(time.Duration(at)).Served[0]++
		}
		sum := halves[0]
		sum.Add(halves[1])
		for _, at := range times {
			sum.Steps[time.Duration(at)/sum.Step].Served[0]--
		}
		if len(sum.Steps) > mostSteps || slices.ContainsFunc(sum.Steps, func(s Step) bool { return s.Served[0] != 0 }) {
			t.Fatalf("%d steps of %s, with counts out of place", len(sum.Steps), sum.Step)
		}
	})
}
