package study

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// freshnessWarnings names the trials whose figures of freshness cannot be taken at their word.
func (st *Study) freshnessWarnings() (warnings []string) {
	var young []string
	var slowest *trial
	for _, t := range st.trials {
		if !t.hasFreshness(func(f *result.Freshness) bool { return f.Young }) {
			continue
		}
		young = append(young, t.String())
		if slowest == nil || t.requestsToAge() > slowest.requestsToAge() {
			slowest = t
		}
	}
	if slowest != nil {
		warnings = append(warnings, fmt.Sprintf("stale, outdated and revalidated are not those of the steady state for %s: the copies need up to %v "+
			"on the workload's clock to age, and too little of that is run or measured. %s",
			plain.List(young, 3), slowest.asked.Workload.Aging().Settling().Round(time.Millisecond), slowest.howToAge()))
	}
	return warnings
}

func (t *trial) hasFreshness(that func(*result.Freshness) bool) bool {
	return slices.ContainsFunc(t.outcomes(), func(o *result.Outcome) bool { return o.Run.Freshness != nil && that(o.Run.Freshness) })
}

func (t *trial) requestsToAge() float64 {
	return math.Ceil(t.asked.Workload.Aging().Settling().Seconds() * t.asked.Workload.Rate())
}

func (t *trial) howToAge() string {
	if t.asked.Workload.Length() > 0 {
		return "Replay a longer trace, or this one more slowly"
	}
	return fmt.Sprintf("Give a lower rate or, for this traffic, a warmup and requests of %s each", plain.Count(int64(t.requestsToAge())))
}
