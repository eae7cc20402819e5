package workload

import (
	"cmp"
	"time"
)

// Settling is how long the copies, which all start young, take to be of all ages: two mean lifetimes.
// Where nothing expires, it is the updates that they wait for.
func (a Aging) Settling() time.Duration {
	spans := cmp.Or(a.MaxAges, a.UpdateEvery)
	return 2 * max(spans.Min, min(spans.Mean, cmp.Or(spans.Max, spans.Mean)))
}
