package httpd

import (
	"bytes"
	"strconv"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/wire"
)

var (
	ifMatchHeader      = []byte(fasthttp.HeaderIfMatch)
	ifNoneMatchHeader  = []byte(fasthttp.HeaderIfNoneMatch)
	etagHeader         = []byte("Etag") // as fasthttp spells it
	cacheControlHeader = []byte(fasthttp.HeaderCacheControl)
	stampHeader        = []byte(wire.StampHeader)
	freshnessHeader    = []byte(wire.FreshnessHeader)
)

// year stands for a copy that never goes stale.
const year = 365 * 24 * time.Hour

// StampOf reads a request's stamp. Only a member's counts, or anyone could set the lab's clock.
func StampOf(header *fasthttp.RequestHeader) wire.Stamp {
	if value := header.PeekBytes(stampHeader); len(value) > 0 && len(header.PeekBytes(memberHeader)) > 0 {
		return wire.ParseStamp(value)
	}
	return wire.Stamp{}
}

// Describe tells whoever asked which version the reply is, and for how long that is fresh. A member
// is told exactly, or nothing if the object never changes.
func Describe(header *fasthttp.ResponseHeader, f wire.Freshness, size int, toMember bool) {
	if toMember && !f.IsDated() {
		return
	}
	var value [128]byte
	maxAge := f.MaxAge
	if !f.IsDated() || maxAge == cache.Forever {
		maxAge = year
	}
	header.SetCanonical(cacheControlHeader, strconv.AppendInt(append(value[:0], "max-age="...), int64(maxAge/time.Second), 10))
	header.SetCanonical(etagHeader, wire.AppendETag(value[:0], f.Version, size))
	if toMember {
		header.SetCanonical(freshnessHeader, f.Append(value[:0]))
	}
}

// Redescribe is Describe for a reply that is passed on.
func Redescribe(header *fasthttp.ResponseHeader, upstream *fasthttp.Response, toMember bool) {
	exact := upstream.Header.PeekBytes(freshnessHeader)
	if len(exact) == 0 {
		Describe(header, wire.Freshness{}, len(upstream.Body()), toMember)
		return
	}
	header.SetCanonical(cacheControlHeader, upstream.Header.PeekBytes(cacheControlHeader))
	header.SetCanonical(etagHeader, upstream.Header.PeekBytes(etagHeader))
	if toMember {
		header.SetCanonical(freshnessHeader, exact)
	}
}

// applyConditions changes the reply with an object as the request's preconditions ask (RFC 9110,
// section 13.2.2). An object has no date. If-Match is for the origin alone to judge (RFC 9111, section 4.3.2).
func (s *Site) applyConditions(ctx *fasthttp.RequestCtx) {
	header := &ctx.Request.Header
	switch {
	case ctx.Response.StatusCode() != fasthttp.StatusOK:
	case !s.Intermediary && len(header.PeekBytes(ifMatchHeader)) > 0 && !matches(ctx, fasthttp.HeaderIfMatch, nil):
		s.Refuse(ctx, fasthttp.StatusPreconditionFailed, RequestError, "the object has another entity tag")
	case len(header.PeekBytes(ifNoneMatchHeader)) > 0 && matches(ctx, fasthttp.HeaderIfNoneMatch, []byte("W/")):
		ctx.Response.ResetBody()
		ctx.SetStatusCode(fasthttp.StatusNotModified)
	}
}

// matches reports whether a request's header lists the reply's entity tag, with or without a prefix.
func matches(ctx *fasthttp.RequestCtx, name string, prefix []byte) bool {
	own := ctx.Response.Header.PeekBytes(etagHeader)
	for _, line := range ctx.Request.Header.PeekAll(name) {
		for tag := range bytes.SplitSeq(line, []byte{','}) {
			tag = bytes.TrimSpace(tag)
			if string(tag) == "*" || len(own) > 0 && bytes.Equal(bytes.TrimPrefix(tag, prefix), own) {
				return true
			}
		}
	}
	return false
}
