package sim

import (
	"math"
	"time"
)

// forever is later than any event.
const forever = time.Duration(math.MaxInt64)

// agenda is a queue of items in order of time, and for equal times in order of arrival.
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

func (e *event[Item]) precedes(other *event[Item]) bool {
	return e.at < other.at || e.at == other.at && e.order < other.order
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
	for ; hole > 0 && added.precedes(&a.events[(hole-1)/2]); hole = (hole - 1) / 2 {
		a.events[hole] = a.events[(hole-1)/2]
	}
	a.events[hole] = added
}

func (a *agenda[Item]) take() Item {
	events, size := a.events, len(a.events)-1
	first, hole := events[0].item, 0
	for child := 1; child < size; child = 2*hole + 1 {
		if child+1 < size && events[child+1].precedes(&events[child]) {
			child++
		}
		if events[size].precedes(&events[child]) {
			break
		}
		events[hole], hole = events[child], child
	}
	events[hole], a.events = events[size], events[:size]
	return first
}
