package httpd

import (
	"bytes"

	"github.com/valyala/fasthttp"
)

// originForm takes the scheme and the host off a target such as http://host/objects/1, which every
// server must accept (RFC 9112, section 3.2.2). It normalises nothing.
func originForm(target []byte) []byte {
	if len(target) == 0 || target[0] == '/' {
		return target
	}
	scheme, rest, _ := bytes.Cut(target, []byte("://"))
	path := bytes.IndexAny(rest, "/?#")
	if path < 0 || !bytes.EqualFold(scheme, []byte("http")) {
		return target
	}
	return rest[path:]
}

var (
	ifMatchHeader     = []byte(fasthttp.HeaderIfMatch)
	ifNoneMatchHeader = []byte(fasthttp.HeaderIfNoneMatch)
)

// applyConditions changes the reply with an object as the request's preconditions ask (RFC 9110,
// section 13.2.2). An object has no entity tag and no date, so only * can match. If-Match is for
// the origin alone to judge (RFC 9111, section 4.3.2).
func (s *Site) applyConditions(ctx *fasthttp.RequestCtx) {
	if ctx.Response.StatusCode() != fasthttp.StatusOK {
		return
	}
	header := &ctx.Request.Header
	if match := header.PeekBytes(ifMatchHeader); !s.Intermediary && len(match) > 0 && string(match) != "*" {
		s.Refuse(ctx, fasthttp.StatusPreconditionFailed, RequestError, "an object has no entity tag")
	} else if string(header.PeekBytes(ifNoneMatchHeader)) == "*" {
		ctx.Response.ResetBody()
		ctx.SetStatusCode(fasthttp.StatusNotModified)
	}
}
