package node

import (
	"sync"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// flights is CCN's pending-interest table: the fetches under way that other misses may join.
type flights struct {
	mu      sync.Mutex
	pending map[flightKey]*flight
}

// flightKey merges only requests with the same way ahead. Each wait is then for a request with a
// shorter way, so the waits cannot form a cycle, not even in a ring.
type flightKey struct {
	object uint32
	tail   int
	// generation keeps a request from getting a body that was on its way before the last deployment.
	generation uint64
	// purges does the same for the last purge.
	purges uint32
}

type flight struct {
	key flightKey
	// position is the leader's, and followers counts who waits.
	position  int32
	followers int
	landed    chan struct{}
	outcome   fetched
	response  fasthttp.Response
	// copying orders the followers: fasthttp's reads of a response write to it too.
	copying sync.Mutex
}

// board returns the flight for a visit's object, and whether the visit is the one to fetch it.
func (f *flights) board(v *visit) (*flight, bool) {
	key := flightKey{v.request.Object, v.crossing.tail, v.generation, v.stamp.Purges}
	f.mu.Lock()
	defer f.mu.Unlock()
	if pending := f.pending[key]; pending != nil {
		pending.followers++
		return pending, false
	}
	if f.pending == nil {
		f.pending = map[flightKey]*flight{}
	}
	f.pending[key] = &flight{key: key, position: v.crossing.position, landed: make(chan struct{})}
	return f.pending[key], true
}

func (f *flights) land(flight *flight, outcome fetched, response *fasthttp.Response) {
	f.mu.Lock()
	delete(f.pending, flight.key)
	f.mu.Unlock()
	if flight.followers > 0 {
		flight.outcome = outcome
		response.CopyTo(&flight.response)
	}
	close(flight.landed)
}

// follow waits for the leader's reply. The state machine sees that reply once, as the leader's.
func (n *node) follow(flight *flight, v *visit, response *fasthttp.Response) fetched {
	<-flight.landed
	flight.copying.Lock()
	flight.response.CopyTo(response)
	flight.copying.Unlock()
	if flight.outcome.err != nil {
		return fetched{err: flight.outcome.err}
	}
	v.shareConfirmation(response)
	return fetched{receipt: n.join(v, flight.outcome.receipt, flight.position, len(response.Body()))}
}

// join counts a request that got the reply to another's fetch, which left from a position of the other's route.
func (n *node) join(v *visit, led wire.Receipt, position int32, bytes int) wire.Receipt {
	v.reply = cache.Reply{Source: led.Source - position + v.crossing.position, Flags: led.Flags}
	n.store.countJoined(v, bytes)
	receipt := n.receipt(v)
	receipt.Generation = led.Generation
	return receipt
}
