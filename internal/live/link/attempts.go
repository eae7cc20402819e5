package link

import (
	"maps"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// Attempts is what one member knows of the attempts that were given up in the current window.
type Attempts struct {
	mu     sync.Mutex
	window uint32
	known  map[wire.Attempt]bool
}

func (a *Attempts) open(window uint32) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if window != a.window {
		a.window, a.known = window, map[wire.Attempt]bool{}
	}
}

// abandon adds a request's latest attempt to the list in its header.
func (a *Attempts) abandon(request *fasthttp.Request, delivered bool) {
	tag, _ := wire.ParseTag(request.Header.Peek(wire.TagHeader))
	if tag.Window == 0 {
		return
	}
	attempt := wire.Attempt{ID: rand.Uint64(), Route: tag.Route, Position: tag.Position, Delivered: delivered}
	request.Header.SetBytesV(wire.AbandonedHeader, attempt.Append(slices.Clone(request.Header.Peek(wire.AbandonedHeader))))
	a.Hear(request)
}

// Hear takes note of the attempts that a request lists.
func (a *Attempts) Hear(request *fasthttp.Request) {
	list := request.Header.Peek(wire.AbandonedHeader)
	if len(list) == 0 {
		return
	}
	tag, _ := wire.ParseTag(request.Header.Peek(wire.TagHeader))
	object, _ := wire.ParseObjectPath(request.RequestURI())
	a.mu.Lock()
	defer a.mu.Unlock()
	if tag.Window == 0 || tag.Window != a.window {
		return
	}
	for _, attempt := range wire.ParseAttempts(list, object) {
		a.known[attempt] = true
	}
}

// All returns the attempts in no order.
func (a *Attempts) All() []wire.Attempt {
	a.mu.Lock()
	defer a.mu.Unlock()
	return slices.Collect(maps.Keys(a.known))
}
