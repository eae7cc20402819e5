package sim

import (
	"math"
	"math/bits"
	"time"
)

// forever is later than any event.
const forever = time.Duration(math.MaxInt64)

// agenda is a queue of items in order of time, from 0, and for equal times in order of arrival.
// It is a binary heap: container/heap would allocate for every item.
type agenda[Item any] struct {
	events []event[Item]
	added  int64
}

type event[Item any] struct {
	at    time.Duration
	order int64
	item  Item
}

// lead is 1 if the event precedes another, and else 0. It has no branch, since that would go either way at random.
func (e *event[Item]) lead(other *event[Item]) int {
	_, borrow := bits.Sub64(uint64(e.order), uint64(other.order), 0)
	_, borrow = bits.Sub64(uint64(e.at), uint64(other.at), borrow)
	return int(borrow)
}

// next returns the time of the first item, or forever.
func (a *agenda[Item]) next() time.Duration {
	if len(a.events) == 0 {
		return forever
	}
	return a.events[0].at
}

func (a *agenda[Item]) add(at time.Duration, item Item) {
	a.added++
	added := event[Item]{at, a.added, item}
	a.events = append(a.events, added)
	hole := len(a.events) - 1
	for ; hole > 0 && added.lead(&a.events[(hole-1)/2]) == 1; hole = (hole - 1) / 2 {
		a.events[hole] = a.events[(hole-1)/2]
	}
	a.events[hole] = added
}

func (a *agenda[Item]) take() Item {
	events, size := a.events, len(a.events)-1
	first, hole := events[0].item, 0
	for child := 1; child < size; child = 2*hole + 1 {
		if child+1 < size {
			child += events[child+1].lead(&events[child])
		}
		if events[size].lead(&events[child]) == 1 {
			break
		}
		events[hole], hole = events[child], child
	}
	events[hole], a.events = events[size], events[:size]
	return first
}
