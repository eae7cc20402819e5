package timers

import (
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
)

// chartOf gives the chart of a store with some room. The classes are nil unless that is in bytes.
func chartOf(policy *cache.Policy, room int64, classes []Class) *chart {
	if policy.Eviction != "slru" {
		return charts[policy.Eviction]
	}
	var quotas []float64
	for _, quota := range policy.Segments(room)[1:] {
		// A segment that nothing fits into stays empty, and so do those above it.
		if quota == 0 || classes != nil && !slices.ContainsFunc(classes, func(c Class) bool { return c.Size <= float64(quota) }) {
			break
		}
		quotas = append(quotas, float64(quota))
	}
	return segmented(quotas, classes)
}

// segmented is SLRU, given the quotas of the segments above the lowest. With independent requests it is
// the timer approximation of LRU(m) (Gast and Van Houdt, Performance Evaluation 117, 2017).
//
// Above the lowest, a segment's timer decides when an object leaves it downward, and so how much it and the
// higher ones hold together. That sum is what it is fitted to: one segment's own content hangs on all the timers.
func segmented(quotas []float64, classes []Class) *chart {
	c := &chart{states: []state{absent}, quotas: quotas}
	top := uint8(len(quotas))
	for segment := range top + 1 {
		// A segment's state is its number plus one.
		c.states = append(c.states, state{queue: int8(segment), holds: true, renews: true, asked: min(segment+1, top) + 1, expired: segment})
	}
	c.limits = func(room, _ float64) []float64 {
		const mostProtected = 0.99
		limits, above := slices.Repeat([]float64{room}, len(quotas)+1), 0.0
		for i, quota := range slices.Backward(quotas) {
			above += quota
			if classes != nil {
				above -= slack(classes, quota)
			}
			limits[i+1] = min(above, mostProtected*room)
			limits[0] = room - limits[i+1]
		}
		return limits
	}
	return c
}

// within reports whether a queue's limit and content are part of those of the one before it.
func (c *chart) within(queue int) bool { return c.quotas != nil && queue > 1 }

// A filling is the cold start of a cache with segments. Until it is full, a new object goes into the lowest one that has room.
type filling struct {
	// taken has, by step, what the stores took in during this round, less what hits took away.
	taken []float64
	// fullAt has the time at which each segment was full in the round before.
	fullAt []float64
}

// isDrained reports whether hits take objects away from segments that filled from cold. Nothing climbs to refill
// them, so the lowest gets their room by and by, and is fitted to the whole cache.
func (k *kind) isDrained() bool { return k.filling != nil && k.moved > 0 }

// entrance is the state of an object that is stored at a time.
func (f *filling) entrance(at float64) uint8 {
	return uint8(1 + max(0, slices.IndexFunc(f.fullAt, func(full float64) bool { return at < full })))
}

// settleFilling works out from a round's intake when the segments fill.
func (k *kind) settleFilling(c *calendar) {
	f := k.filling
	f.fullAt = f.fullAt[:0]
	var held float64
	step := 0
	for _, above := range append(k.limits(k.room, k.split)[1:], 0) {
		wanted := (k.room - above) * float64(k.stores)
		for ; step < len(f.taken) && held+f.taken[step] < wanted; step++ {
			held += f.taken[step]
		}
		at := math.Inf(1)
		if step < len(f.taken) {
			at = c.start(step) + (c.ends[step]-c.start(step))*(wanted-held)/f.taken[step]
		}
		f.fullAt = append(f.fullAt, at)
	}
	clear(f.taken)
}

// countIntake adds the object to a filling, or with a sign of -1 takes it away.
func (f *follower) countIntake(k *kind, sign float64) {
	if k.queues[0].inBytes {
		sign *= f.size
	}
	_, step, _ := f.locate(f.now)
	k.filling.taken[step] += sign * f.weight
}
