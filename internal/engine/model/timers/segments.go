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

// segmentGain is low, since a segment answers late to its timer: its objects have to climb the others first.
const segmentGain = 2

// segmented is SLRU, given the quotas of the segments above the lowest. With independent requests it is
// the timer approximation of LRU(m) (Gast and Van Houdt, Performance Evaluation 117, 2017).
func segmented(quotas []float64, classes []Class) *chart {
	c := &chart{states: []state{absent}, quotas: quotas, mostGain: segmentGain}
	top := uint8(len(quotas))
	for segment := range top + 1 {
		// A segment's state is its number plus one.
		c.states = append(c.states, state{queue: int8(segment), holds: true, renews: true, asked: min(segment+1, top) + 1, expired: segment})
	}
	filled := slices.Clone(quotas)
	for i := 0; classes != nil && i < len(filled); i++ {
		filled[i] -= slack(classes, quotas[i])
	}
	c.limits = func(room, _ float64) []float64 {
		const leastLowest = 0.01
		lowest := room
		for _, held := range filled {
			lowest -= held
		}
		return append([]float64{max(lowest, leastLowest*room)}, filled...)
	}
	return c
}

// offsetStrides takes the change of each segment's timer back from the one above. An object reaches a
// segment through all those below, so their strides would add up there, and the search would swing.
func (k *kind) offsetStrides() {
	for i, q := range k.queues[1:] {
		for step := range q.timers {
			below := &k.queues[i].timers[step]
			q.timers[step].length *= math.Exp(-below.stride)
			below.stride = 0
		}
	}
}

// climbingRounds lengthens the search for caches with segments, whose timers are found one above the other.
func (n *network) climbingRounds() (rounds int) {
	const perSegment = 8
	for _, k := range n.kinds {
		rounds = max(rounds, perSegment*(len(k.quotas)-1))
	}
	return rounds
}
