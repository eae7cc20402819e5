package timers

import (
	"maps"
	"slices"
)

// A chart is an eviction with a timer in place of each of its queues: the states that one object
// goes through in one cache. State 0 is that of an object of which the cache knows nothing.
type chart struct {
	states []state
	// limits gives each queue's part of a room. split is ARC's p, as a share.
	limits func(room, split float64) []float64
	// exponential timers have no memory.
	exponential bool
	// quotas bounds the queues after the first, where each has a bound of its own.
	quotas []float64
}

// state says what becomes of an object. A timer starts when the object enters a queue, when it stays
// after its time is up, and under renews on every hit.
type state struct {
	queue         int8
	holds, renews bool
	// asked follows a hit where the state holds the object, and else its being stored.
	asked, expired uint8
}

const noQueue = -1

var absent = state{queue: noQueue, asked: 1}

func whole(room, _ float64) []float64 { return []float64{room} }

var (
	renewed   = []state{absent, {holds: true, renews: true, asked: 1}}
	unrenewed = []state{absent, {holds: true, asked: 1}}
)

// The queues of S3-FIFO and of ARC.
const (
	small, large, ghost = 0, 1, 2
	t1, t2, b1, b2      = 0, 1, 2, 3
)

var charts = map[string]*chart{
	"lru":    {states: renewed, limits: whole},
	"ttl":    {states: renewed, limits: whole},
	"fifo":   {states: unrenewed, limits: whole},
	"random": {states: unrenewed, limits: whole, exponential: true},
	"clock": {limits: whole, states: []state{
		absent,
		1: {holds: true, asked: 2},
		2: {holds: true, asked: 2, expired: 1},
	}},
	"s3fifo": {
		limits: func(room, _ float64) []float64 {
			tenth := max(1, float64(int64(room/10)))
			return []float64{small: min(tenth, room/2), large: max(room-tenth, room/2), ghost: max(room-tenth, 1)}
		},
		states: []state{
			absent,
			1: {queue: small, holds: true, asked: 2, expired: 8},
			2: {queue: small, holds: true, asked: 3, expired: 8},
			3: {queue: small, holds: true, asked: 3, expired: 4},
			4: {queue: large, holds: true, asked: 5},
			5: {queue: large, holds: true, asked: 6, expired: 4},
			6: {queue: large, holds: true, asked: 7, expired: 5},
			7: {queue: large, holds: true, asked: 7, expired: 6},
			8: {queue: ghost, asked: 4},
		},
	},
	"arc": {
		limits: func(room, split float64) []float64 {
			return []float64{t1: split * room, t2: (1 - split) * room, b1: (1 - split) * room, b2: split * room}
		},
		states: []state{
			absent,
			1: {queue: t1, holds: true, asked: 2, expired: 3},
			2: {queue: t2, holds: true, renews: true, asked: 2, expired: 4},
			3: {queue: b1, asked: 2},
			4: {queue: b2, asked: 2},
		},
	},
}

// Evictions lists those that timers can stand for.
func Evictions() []string { return append(slices.Sorted(maps.Keys(charts)), "slru") }
