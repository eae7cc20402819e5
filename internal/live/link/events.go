package link

import (
	"slices"
	"sync"
	"time"

	"github.com/cachenet/cachenet/internal/live/wire"
)

const keptEvents = 4096

// Events is the bounded record of what one member noticed about the others.
type Events struct {
	Observer string

	mu     sync.Mutex
	events []wire.Event
}

// Add records an event that happens now.
func (e *Events) Add(kind wire.EventKind, subject string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if len(e.events) == keptEvents {
		e.events = slices.Delete(e.events, 0, keptEvents/4)
	}
	e.events = append(e.events, wire.Event{Kind: kind, Observer: e.Observer, Subject: subject, At: time.Now()})
}

// Since returns the events from a time on.
func (e *Events) Since(start time.Time) []wire.Event {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Clone(e.events[e.firstFrom(start):])
}

// Before returns the events that Since leaves out.
func (e *Events) Before(start time.Time) []wire.Event {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Clone(e.events[:e.firstFrom(start)])
}

func (e *Events) firstFrom(start time.Time) int {
	first, _ := slices.BinarySearchFunc(e.events, start, func(event wire.Event, t time.Time) int { return event.At.Compare(t) })
	return first
}
