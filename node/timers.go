package node

import (
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/httpd"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// A node's timers run out when it hears that their time has come: from a request, or in lockstep from
// the load generator, which rings all the lab's in order if what expires is pushed.

// hear takes the time of a stamp, under the lock, and lets go of what has expired before it. A timer that
// should have been rung ran out while the node was cut off, so its push is lost.
func (s *store) hear(stamp *wire.Stamp) (pushes []parcel) {
	s.clock.Hear(stamp)
	if !stamp.Rings {
		return s.expire(*stamp)
	}
	s.cache.Expire(stamp.Now - 1)
	s.finish(nil, *stamp)
	return nil
}

func (s *store) expire(stamp wire.Stamp) []parcel {
	s.cache.Expire(stamp.Now)
	return s.finish(nil, stamp)
}

// addAlarm adds the node's next one to a list, if the stamp asks for that.
func (s *store) addAlarm(list []byte, stamp wire.Stamp) []byte {
	if !stamp.Rings {
		return list
	}
	if at, ok := s.cache.NextExpiry(); ok {
		return wire.Alarm{Node: s.index, At: at}.Append(list)
	}
	return list
}

// ring lets the timers run out that are due at a stamp's time or, for the zero value, at the node's own.
func (s *store) ring(stamp wire.Stamp) (pushes []parcel, alarm []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cache == nil || !s.clock.IsUsed() {
		return nil, nil
	}
	s.begin()
	pushes = s.hear(&stamp)
	return append(pushes, s.expire(stamp)...), s.addAlarm(nil, stamp)
}

func (s *store) adaptClock(conditions wire.Conditions) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clock.Adapt(conditions)
}

func (s *store) time() (now time.Duration, runs bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.clock.Now(), s.clock.Runs()
}

// serveAlarm answers once the pushes of what expired have arrived.
func (n *node) serveAlarm(ctx *fasthttp.RequestCtx) {
	routes, stamp := n.routes.Load(), httpd.StampOf(&ctx.Request.Header)
	if routes == nil {
		n.member.Site.RefuseUnready(ctx)
		return
	}
	pushes, own := n.store.ring(stamp)
	setAlarms(ctx, append(n.pushAll(routes, pushes, stamp.Window), own...))
	ctx.SetStatusCode(fasthttp.StatusNoContent)
}

// expireUnasked is for a node that no request comes by.
func (n *node) expireUnasked() {
	pushes, _ := n.store.ring(wire.Stamp{})
	n.sendPushes(pushes, 0, false)
}

func setAlarms(ctx *fasthttp.RequestCtx, alarms []byte) {
	if len(alarms) > 0 {
		ctx.Response.Header.SetCanonical(alarmsHeader, alarms)
	}
}
