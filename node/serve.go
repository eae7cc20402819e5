package node

import (
	"math"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/httpd"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// serve answers a GET or a HEAD.
func (n *node) serve(ctx *fasthttp.RequestCtx, object uint32) {
	routes := n.routes.Load()
	v, ok := n.admit(ctx, routes, object)
	if !ok {
		return
	}
	v.request = cache.Request{Object: object, Route: v.crossing.view, Position: v.crossing.position, Entry: v.tag.Entry, Next: v.tag.Next}
	n.member.Links.Attempts.Hear(&ctx.Request)
	if w := n.wrapper.Load(); w != nil {
		w.serveThrough(ctx, routes, v)
		return
	}
	switch found, age := n.store.lookup(&v); found {
	case hit:
		if v.refreshes {
			v.alarms = append(v.alarms, n.refresh(routes, v)...)
		}
		n.serveHit(ctx, &v, age)
	case miss:
		n.serveMiss(ctx, routes, &v)
	case behind:
		n.member.Site.RefuseUnready(ctx)
	}
}

func (n *node) serveHit(ctx *fasthttp.RequestCtx, v *visit, age time.Duration) {
	n.pushFor(v)

	var value scratch
	header := &ctx.Response.Header
	label := n.labels.hit
	if v.reply.Stale {
		label = n.labels.stale
	}
	header.SetCanonical(cacheStatusHeader, label)
	httpd.Describe(header, wire.Freshness{Copy: v.reply.Copy, Served: v.stamp.Now, Stale: v.reply.Stale}, len(v.content.body), v.tagged)
	setAlarms(ctx, v.alarms)
	header.SetCanonical(viaHeader, n.labels.via)
	header.SetCanonical(ageHeader, value.age(age))
	if v.tagged {
		header.SetCanonical(receiptHeader, n.receipt(v).Append(value[:0]))
	}
	ctx.Response.SetBodyRaw(v.content.body)
}

// receipt is for a request that this node has counted as its own.
func (n *node) receipt(v *visit) wire.Receipt {
	return wire.Receipt{
		Server: n.member.Incarnation, Member: v.crossing.member, Count: v.count, Generation: v.generation,
		Source: v.reply.Source, Path: 1 << v.crossing.position, Flags: v.reply.Flags,
	}
}

// admit finds the request's place on a route, or refuses the request.
func (n *node) admit(ctx *fasthttp.RequestCtx, routes *routes, object uint32) (v visit, ok bool) {
	site := n.member.Site
	if text := ctx.Request.Header.PeekBytes(tagHeader); len(text) > 0 {
		v.tag, v.tagged = wire.ParseTag(text)
		if !v.tagged {
			site.RefuseTag(ctx)
			return v, false
		}
		v.crossing, v.stamp = routes.crossing(v.tag), httpd.StampOf(&ctx.Request.Header)
	} else if routes != nil && routes.outside != nil {
		v.crossing = routes.entrance(object)
		v.tag = wire.Tag{Route: v.crossing.route, Position: v.crossing.position, Entry: v.crossing.position, Next: math.MaxInt64}
	}
	switch {
	case v.crossing == nil:
		site.RefuseUnready(ctx)
	case routes.dark && !v.tagged:
		site.Refuse(ctx, fasthttp.StatusBadGateway, httpd.Unavailable, "this edge is dark: no path is left from here")
	case listed(viaOf(&ctx.Request.Header), site.Name):
		site.Refuse(ctx, fasthttp.StatusLoopDetected, httpd.LoopDetected, "the request has been here before")
	default:
		return v, true
	}
	return v, false
}
