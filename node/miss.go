package node

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/httpd"
	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
)

var (
	errOverloaded = errors.New("too many fetches are under way")
	errRefused    = errors.New("the next hop answered with an error")
)

// fetched is the outcome of a fetch. Its response is in the caller's hands.
type fetched struct {
	receipt wire.Receipt
	// hop is the last that was tried.
	hop link.Hop
	// abandoned is the value of wire.AbandonedHeader, for an error too.
	abandoned []byte
	err       error
}

func (n *node) serveMiss(ctx *fasthttp.RequestCtx, routes *routes, v *visit) {
	response := fasthttp.AcquireResponse()
	defer fasthttp.ReleaseResponse(response)
	var outcome fetched
	label := n.labels.collapsed
	n.pushExpired(routes, v)
	switch {
	case n.fetching.Add(1) > routes.mostFetches:
		outcome.err = errOverloaded
	case !routes.coalesce || !v.crossing.merges || v.stamp.Background:
		outcome, label = n.fetchAndDeliver(ctx, v, response)
	default:
		if flight, leads := n.flights.board(v); leads {
			outcome, label = n.fetchAndDeliver(ctx, v, response)
			outcome.receipt.Flags = v.reply.Flags
			n.flights.land(flight, outcome, response)
		} else {
			outcome = n.follow(flight, v, response)
		}
	}
	n.fetching.Add(-1)
	n.pushFor(v)
	if outcome.err == nil {
		n.relay(ctx, v, response, outcome.receipt, label)
	} else if !n.rescue(ctx, v) {
		n.store.countFailed()
		n.refuse(ctx, routes, outcome.err, response)
	}
	if len(outcome.abandoned) > 0 {
		ctx.Response.Header.SetCanonical(abandonedHeader, outcome.abandoned)
	}
}

// rescue reports whether the node has answered with its own copy, after a fetch that failed.
func (n *node) rescue(ctx *fasthttp.RequestCtx, v *visit) bool {
	if !v.stamped || n.member.Links.Isolated() {
		return false
	}
	found, age := n.store.fallBack(v)
	if found {
		n.serveHit(ctx, v, age)
		ctx.Response.Header.SetCanonical(cacheStatusHeader, n.labels.rescued)
	}
	return found
}

// relay answers with the next hop's reply, and adds this node to its headers.
func (n *node) relay(ctx *fasthttp.RequestCtx, v *visit, response *fasthttp.Response, receipt wire.Receipt, label []byte) {
	var value scratch
	header, upstream := &ctx.Response.Header, &response.Header
	header.SetCanonical(cacheStatusHeader, value.extend(upstream.PeekBytes(cacheStatusHeader), label))
	header.SetCanonical(viaHeader, value.extend(upstream.PeekBytes(viaHeader), n.labels.via))
	if age := upstream.PeekBytes(ageHeader); len(age) > 0 {
		header.SetCanonical(ageHeader, age)
	}
	httpd.Redescribe(header, response, v.tagged)
	setAlarms(ctx, v.alarms)
	if v.tagged {
		receipt.Path |= 1 << v.crossing.position
		receipt.Flags = v.reply.Flags
		header.SetCanonical(receiptHeader, receipt.Append(value[:0]))
	}
	// The two responses trade buffers, so the body is not copied again.
	response.SwapBody(ctx.Response.SwapBody(response.SwapBody(nil)))
}

// fetchAndDeliver also returns this node's member of Cache-Status.
func (n *node) fetchAndDeliver(ctx *fasthttp.RequestCtx, v *visit, response *fasthttp.Response) (fetched, []byte) {
	outcome := n.fetch(&ctx.Request.Header, v, response)
	if outcome.err != nil {
		return outcome, nil
	}
	body, f := response.Body(), freshnessOf(response)
	v.reply = cache.Reply{Size: int64(len(body)), Source: outcome.receipt.Source, Flags: outcome.receipt.Flags, Copy: f.Copy, Stale: f.Stale}
	v.stamp.Now = max(v.stamp.Now, f.Served)
	if v.stamp.Rings {
		v.alarms = append(v.alarms, response.Header.PeekBytes(alarmsHeader)...)
	}
	// An edge that asked itself has seen the reply already.
	if !v.crossing.seesReply || outcome.hop.Position == v.crossing.position {
		return outcome, n.labels.miss
	}
	v.request.Route = v.crossing.routes.atlas.View(int(outcome.hop.Route), int(v.crossing.position))
	stored := n.store.deliver(v, body, parseAge(response.Header.PeekBytes(ageHeader)), outcome.receipt.Generation)
	switch held := v.held.version != 0; {
	case held && v.confirmed:
		return outcome, n.labels.confirmed
	case held && stored:
		return outcome, n.labels.replaced
	case stored:
		return outcome, n.labels.stored
	}
	return outcome, n.labels.miss
}

// fetch asks the next hop that answers. Positions only rise, but once at an edge, so no request can circle a ring.
func (n *node) fetch(from *fasthttp.RequestHeader, v *visit, response *fasthttp.Response) (outcome fetched) {
	request := fasthttp.AcquireRequest()
	defer fasthttp.ReleaseRequest(request)
	var value scratch
	request.SetRequestURIBytes(wire.AppendObjectPath(value[:0], v.request.Object))
	if abandoned := from.PeekBytes(abandonedHeader); len(abandoned) > 0 {
		request.Header.SetCanonical(abandonedHeader, abandoned)
	}
	if v.stamped {
		v.condition(&request.Header, from)
	}

	c, tries := v.crossing, link.Tries{Request: request, Response: response, Tag: v.tag}
	holds := func(node int) bool { return n.directory.holds(node, v) }
	c.routes.atlas.Onward(c.place(), v.request.Object, holds, func(to topology.Entry) bool {
		via := value.extend(viaOf(from), n.labels.via)
		if to.Position == int(c.position) { // it asks itself, as the next owner, and that is no loop
			via = viaOf(from)
		}
		request.Header.SetCanonical(viaHeader, via)
		return tries.Try(c.hop(to))
	})
	outcome.hop, outcome.err = tries.Hop, tries.Err
	outcome.abandoned = bytes.Clone(request.Header.PeekBytes(abandonedHeader))
	if outcome.err != nil {
		return outcome
	}
	if response.StatusCode() == fasthttp.StatusNotModified {
		v.confirm(response)
	}
	var ok bool
	outcome.receipt, ok = wire.ParseReceipt(response.Header.PeekBytes(receiptHeader))
	if outcome.receipt.Taken == 0 && tries.Hop.Route != c.route {
		outcome.receipt.Taken = tries.Hop.Route
	}
	if response.StatusCode() != fasthttp.StatusOK || !ok || !c.routes.atlas.Has(int(cmp.Or(outcome.receipt.Taken, c.route)), int(outcome.receipt.Source)) {
		outcome.err = errRefused
	}
	return outcome
}

// refuse explains a failed fetch. The next hop's own error is passed on as it came.
func (n *node) refuse(ctx *fasthttp.RequestCtx, routes *routes, err error, upstream *fasthttp.Response) {
	site := n.member.Site
	shortage, short := n.member.Links.Shortage()
	switch {
	case n.member.Links.Isolated():
		httpd.Drop(ctx)
	case errors.Is(err, errOverloaded):
		site.Refuse(ctx, fasthttp.StatusServiceUnavailable, httpd.Overloaded, err.Error())
		ctx.Response.Header.Set(fasthttp.HeaderRetryAfter, "1")
	case errors.Is(err, errRefused) && upstream.StatusCode() >= fasthttp.StatusBadRequest:
		var value scratch
		ctx.Error(string(upstream.Body()), upstream.StatusCode())
		above, own := upstream.Header.Peek(wire.ProxyStatusHeader), []byte(site.Name)
		if len(above) == 0 { // the error is the origin's
			own = fmt.Appendf(own, "; received-status=%d", upstream.StatusCode())
		}
		ctx.Response.Header.SetBytesV(wire.ProxyStatusHeader, value.extend(above, own))
	case short:
		site.Refuse(ctx, fasthttp.StatusServiceUnavailable, httpd.Overloaded, shortage)
	case errors.Is(err, link.ErrTimeout):
		site.Refuse(ctx, fasthttp.StatusGatewayTimeout, httpd.ResponseTimeout, "no reply came in time")
	default:
		site.Refuse(ctx, fasthttp.StatusBadGateway, httpd.Unavailable, routes.deadEnd)
	}
}
