package node

import (
	"bytes"
	"fmt"
	"math/rand/v2"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// verdict says how a real server came by its reply.
type verdict struct {
	// source is the fetch that brought the body, and nil for a hit. If merged is set, the hops above did not count it for this request.
	source *backFetch
	merged bool
	copy   serverCopy
	fetched
}

// finish judges a reply. Unless it is a hit, it gets back the headers with which it came from above.
func (w *wrapper) finish(e *errand, response *fasthttp.Response) (found verdict) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.leave(e)
	w.disown(e)
	if response.StatusCode() != fasthttp.StatusOK {
		found.err = w.explain(e, response)
	} else {
		object := e.visit.request.Object
		var certain bool
		found.copy, certain = w.copyOf(object, response)
		found.source = e.sourceOf(found.copy, certain)
		found.merged = found.source != e.counted
		known := w.objects[object]
		known.asked, known.size = e.serial, int64(len(response.Body()))
		w.objects[object] = known
	}
	if found.source != nil {
		found.source.response.Header.CopyTo(&response.Header)
	}
	found.abandoned = bytes.Clone(e.header.PeekBytes(abandonedHeader))
	if e.counted != nil && e.counted != found.source && e.visit.tag.Window != 0 {
		// The server answered without it, as from a stale copy, and a hop above counts it all the same.
		w.tally.ExtraFetches++
		c := e.visit.crossing
		found.abandoned = wire.Attempt{ID: rand.Uint64(), Route: c.route, Position: c.upstream[0].Position, Delivered: true}.Append(found.abandoned)
	}
	return found
}

// sourceOf finds the fetch that a request waited for, given the copy that it got. It is nil if that was there before.
func (e *errand) sourceOf(c serverCopy, certain bool) *backFetch {
	var named *backFetch
	for _, f := range e.landed {
		// A fetch by another way names a server that is not on this request's route.
		if f.err == nil && f.serial == c.serial && f.visit.crossing.tail == e.visit.crossing.tail {
			named = f
		}
	}
	if own := e.counted; own != nil && own.ended && (!certain || named != nil && named.errand == e) {
		return own // which a retry does not replace
	}
	return named
}

// explain returns the cause of a server's error, and makes the response say it.
func (w *wrapper) explain(e *errand, response *fasthttp.Response) error {
	for _, f := range e.landed {
		if f.err != nil {
			f.response.CopyTo(response)
			return f.err
		}
	}
	status := response.StatusCode()
	response.Reset()
	response.SetStatusCode(status)
	if status < fasthttp.StatusBadRequest {
		response.SetStatusCode(fasthttp.StatusBadGateway)
	}
	response.SetBody(fmt.Appendf(nil, "%s answered by itself, with status %d\n", w.server.Setup.Name, status))
	return errRefused
}
