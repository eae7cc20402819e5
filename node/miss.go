package node

import (
	"errors"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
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
	err     error
}

func (n *node) serveMiss(ctx *fasthttp.RequestCtx, routes *routes, v *visit) {
	response := fasthttp.AcquireResponse()
	defer fasthttp.ReleaseResponse(response)
	var outcome fetched
	label := n.labels.collapsed
	switch {
	case n.fetching.Add(1) > routes.mostFetches:
		outcome.err = errOverloaded
	case !routes.coalesce:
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
	n.sendPushes(v.pushes, v.tag)
	if outcome.err != nil {
		n.store.countFailed()
		n.refuse(ctx, outcome.err, response)
		return
	}

	var value scratch
	header, upstream := &ctx.Response.Header, &response.Header
	header.SetCanonical(cacheStatusHeader, value.extend(upstream.PeekBytes(cacheStatusHeader), label))
	header.SetCanonical(viaHeader, value.extend(upstream.PeekBytes(viaHeader), n.labels.via))
	if age := upstream.PeekBytes(ageHeader); len(age) > 0 {
		header.SetCanonical(ageHeader, age)
	}
	if v.tagged {
		outcome.receipt.Path |= 1 << v.crossing.position
		outcome.receipt.Flags = v.reply.Flags
		header.SetCanonical(receiptHeader, outcome.receipt.Append(value[:0]))
	}
	// The two responses trade buffers, so the body is not copied again.
	response.SwapBody(ctx.Response.SwapBody(response.SwapBody(nil)))
}

// fetchAndDeliver also returns this node's member of Cache-Status.
func (n *node) fetchAndDeliver(ctx *fasthttp.RequestCtx, v *visit, response *fasthttp.Response) (fetched, []byte) {
	outcome := n.fetch(ctx.Request.Header.PeekBytes(viaHeader), v, response)
	if outcome.err != nil {
		return outcome, nil
	}
	body := response.Body()
	v.reply = cache.Reply{Size: uint32(len(body)), Source: outcome.receipt.Source, Flags: outcome.receipt.Flags}
	if n.store.deliver(v, body, parseAge(response.Header.PeekBytes(ageHeader))) {
		return outcome, n.labels.stored
	}
	return outcome, n.labels.miss
}

// fetch asks the next hop that answers. Positions only rise, so no request can circle a ring.
func (n *node) fetch(via []byte, v *visit, response *fasthttp.Response) fetched {
	request := fasthttp.AcquireRequest()
	defer fasthttp.ReleaseRequest(request)
	var value scratch
	request.SetRequestURIBytes(wire.AppendObjectPath(value[:0], v.request.Object))
	request.Header.SetCanonical(viaHeader, value.extend(via, n.labels.via))

	var abandoned uint32
	var err error
	for i, hop := range v.crossing.upstream {
		tag := v.tag
		tag.Position = hop.Position
		request.Header.SetCanonical(tagHeader, tag.Append(value[:0]))
		var given uint32
		given, err = hop.Fetch(request, response)
		abandoned += given
		if err == nil {
			receipt, ok := wire.ParseReceipt(response.Header.PeekBytes(receiptHeader))
			if response.StatusCode() != fasthttp.StatusOK || !ok || int(receipt.Source) >= len(v.crossing.columns) {
				return fetched{err: errRefused}
			}
			receipt.Abandoned += abandoned
			return fetched{receipt: receipt}
		}
		if i == len(v.crossing.upstream)-1 || !hop.Skip() {
			break
		}
	}
	return fetched{err: err}
}

// refuse explains a failed fetch. The next hop's own error is passed on as it came.
func (n *node) refuse(ctx *fasthttp.RequestCtx, err error, upstream *fasthttp.Response) {
	site := n.member.Site
	switch {
	case n.member.Links.Isolated():
		httpd.Drop(ctx)
	case errors.Is(err, errOverloaded):
		site.Refuse(ctx, fasthttp.StatusServiceUnavailable, httpd.Overloaded, err.Error())
		ctx.Response.Header.Set(fasthttp.HeaderRetryAfter, "1")
	case errors.Is(err, errRefused) && upstream.StatusCode() >= fasthttp.StatusBadRequest:
		var value scratch
		ctx.Error(string(upstream.Body()), upstream.StatusCode())
		ctx.Response.Header.SetBytesV(wire.ProxyStatusHeader,
			value.extend(upstream.Header.Peek(wire.ProxyStatusHeader), []byte(site.Name)))
	case errors.Is(err, link.ErrTimeout):
		site.Refuse(ctx, fasthttp.StatusGatewayTimeout, httpd.ResponseTimeout, "no reply came in time")
	default:
		site.Refuse(ctx, fasthttp.StatusBadGateway, httpd.Unavailable, "no way leads to the origin")
	}
}
