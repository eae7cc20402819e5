package node

import (
	"context"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/wire"
)

const (
	// timerPeriod is how late an expired object may leave a node that no request comes by.
	timerPeriod = 2 * time.Millisecond
	drainLimit  = 10 * time.Second
)

// sendPushes keeps the pushes off the reply's path, except in lockstep and where too many are under
// way already: then the request waits, which slows its sender down.
func (n *node) sendPushes(pushes []parcel, cause wire.Tag) {
	routes := n.routes.Load()
	if len(pushes) == 0 || routes == nil {
		return
	}
	if n.pushing.Add(1) > routes.mostFetches/4 || cause.Lockstep {
		n.pushAll(routes, pushes, cause.Window)
		n.pushing.Add(-1)
		return
	}
	go func() {
		n.pushAll(routes, pushes, cause.Window)
		n.pushing.Add(-1)
	}()
}

func (n *node) pushAll(routes *routes, pushes []parcel, window uint32) {
	if len(pushes) == 0 {
		return
	}
	request, response := fasthttp.AcquireRequest(), fasthttp.AcquireResponse()
	defer fasthttp.ReleaseRequest(request)
	defer fasthttp.ReleaseResponse(response)
	request.Header.SetMethod(fasthttp.MethodPut)
	request.Header.SetBytesV(fasthttp.HeaderAuthorization, n.authorization)
	for _, push := range pushes {
		from := routes.crossing(wire.Tag{Route: push.Route, Position: push.Position - 1})
		if from == nil {
			continue
		}
		var value scratch
		tag := wire.Tag{Route: push.Route, Position: push.Position, Window: window, Generation: push.generation}
		request.SetRequestURIBytes(wire.AppendObjectPath(value[:0], push.Object))
		request.Header.SetCanonical(tagHeader, tag.Append(value[:0]))
		request.Header.SetCanonical(ageHeader, value.age(n.store.now()-push.born))
		request.SetBodyRaw(push.body)
		// A push that does not arrive is an eviction like any other: the origin has the object.
		_ = from.upstream[0].Push(request, response, window != 0)
	}
}

// receivePush answers a PUT once the pushes that it causes in turn have arrived.
func (n *node) receivePush(ctx *fasthttp.RequestCtx, object uint32) {
	routes := n.routes.Load()
	v, ok := n.admit(ctx, routes)
	if !ok {
		return
	}
	body := ctx.Request.Body()
	push := cache.Push{Object: object, Size: int64(len(body)), Route: v.crossing.route, Position: v.crossing.position}
	age := parseAge(ctx.Request.Header.PeekBytes(ageHeader))
	n.pushAll(routes, n.store.receive(push, body, age, v.tag.Generation), v.tag.Window)
	ctx.SetStatusCode(fasthttp.StatusNoContent)
}

func (n *node) runTimers(ctx context.Context) {
	ticker := time.NewTicker(timerPeriod)
	defer ticker.Stop()
	for ctx.Err() == nil && n.routes.Load() != nil {
		<-ticker.C
		pushes, window := n.store.expire()
		n.sendPushes(pushes, wire.Tag{Window: window})
	}
}

// Drain gives up after a while, because traffic from outside the lab may never leave a quiet moment.
func (n *node) Drain() {
	for deadline := time.Now().Add(drainLimit); n.pushing.Load() > 0 && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	n.wrapper.Load().drain()
}
