package node

import (
	"slices"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
)

const drainLimit = 10 * time.Second

// aside keeps some work off the reply's path, except in lockstep and where too much is under way
// already: then the request waits, which slows its sender down. Only then does it return the work's alarms.
func (n *node) aside(routes *routes, lockstep bool, work func() (alarms []byte)) []byte {
	if n.pushing.Add(1) > routes.mostFetches/4 || lockstep {
		defer n.pushing.Add(-1)
		return work()
	}
	go func() {
		work()
		n.pushing.Add(-1)
	}()
	return nil
}

func (n *node) sendPushes(pushes []parcel, window uint32, lockstep bool) (alarms []byte) {
	routes := n.routes.Load()
	if len(pushes) == 0 || routes == nil {
		return nil
	}
	return n.aside(routes, lockstep, func() []byte { return n.pushAll(routes, pushes, window) })
}

// pushFor sends the pushes that a visit has caused so far.
func (n *node) pushFor(v *visit) {
	if len(v.pushes) > 0 {
		v.alarms = append(v.alarms, n.sendPushes(v.pushes, max(v.tag.Window, v.stamp.Window), v.tag.Lockstep)...)
		v.pushes = nil
	}
}

// pushExpired lets a miss find its object upstream, if that expired here and the node has only now heard the time.
func (n *node) pushExpired(routes *routes, v *visit) {
	if object := v.request.Object; slices.ContainsFunc(v.pushes, func(p parcel) bool { return p.Object == object }) {
		n.pushAll(routes, v.pushes, v.tag.Window)
		v.pushes = nil
	}
}

func (n *node) pushAll(routes *routes, pushes []parcel, window uint32) (alarms []byte) {
	if len(pushes) == 0 {
		return nil
	}
	request, response := fasthttp.AcquireRequest(), fasthttp.AcquireResponse()
	defer fasthttp.ReleaseRequest(request)
	defer fasthttp.ReleaseResponse(response)
	request.Header.SetMethod(fasthttp.MethodPut)
	request.Header.SetBytesV(fasthttp.HeaderAuthorization, n.authorization)
	for _, push := range pushes {
		from := routes.byCourse[push.Route]
		if from == nil || from.position != push.Position-1 {
			continue
		}
		var value scratch
		tag := wire.Tag{Position: push.Position, Window: window, Generation: push.generation}
		request.SetRequestURIBytes(wire.AppendObjectPath(value[:0], push.Object))
		request.Header.SetCanonical(ageHeader, value.age(n.store.now()-push.born))
		push.date(&request.Header)
		request.SetBodyRaw(push.body)
		// A push that does not arrive is an eviction like any other: the origin has the object.
		above := topology.Entry{Route: int(from.route), Position: int(push.Position)}
		arrived := routes.atlas.Reach(above, push.Object, func(to topology.Entry) bool {
			tag.Route = int32(to.Route)
			request.Header.SetCanonical(tagHeader, tag.Append(value[:0]))
			return from.hop(to).Push(request, response, window != 0) == nil
		})
		if arrived && push.stamp.Rings {
			alarms = append(alarms, response.Header.PeekBytes(alarmsHeader)...)
		}
	}
	return alarms
}

// date gives a request, which may have been used for another push, this one's time and copy.
func (p *parcel) date(header *fasthttp.RequestHeader) {
	var value scratch
	if p.stamp != (wire.Stamp{}) {
		header.SetCanonical(stampHeader, p.stamp.Append(value[:0]))
	}
	header.DelBytes(freshnessHeader)
	if p.copy.IsDated() {
		header.SetCanonical(freshnessHeader, wire.Freshness{Copy: p.copy}.Append(value[:0]))
	}
}

// receivePush answers a PUT once the pushes that it causes in turn have arrived.
func (n *node) receivePush(ctx *fasthttp.RequestCtx, object uint32) {
	routes := n.routes.Load()
	v, ok := n.admit(ctx, routes, object)
	if !ok {
		return
	}
	body := ctx.Request.Body()
	push := cache.Push{Object: object, Size: int64(len(body)), Route: v.crossing.view, Position: v.crossing.position}
	v.reply.Copy = wire.ParseFreshness(ctx.Request.Header.PeekBytes(freshnessHeader)).Copy
	n.store.receive(&v, push, body, parseAge(ctx.Request.Header.PeekBytes(ageHeader)))
	setAlarms(ctx, append(v.alarms, n.pushAll(routes, v.pushes, v.tag.Window)...))
	ctx.SetStatusCode(fasthttp.StatusNoContent)
}

// Drain gives up after a while, because traffic from outside the lab may never leave a quiet moment.
func (n *node) Drain() {
	n.expireUnasked()
	for deadline := time.Now().Add(drainLimit); n.pushing.Load() > 0 && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	n.wrapper.Load().drain()
}
