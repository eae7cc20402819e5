package node

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// backFetch is one request that came out at the back of the server.
type backFetch struct {
	serial uint64
	// errand is nil if no request was waiting for it.
	errand *errand
	// guessed is set where the server did not say whose it is.
	guessed bool
	visit   visit
	header  fasthttp.RequestHeader

	// Others may read the rest once ended is set, under the wrapper's lock. response has a body only for an error.
	ended bool
	fetched
	copy     serverCopy
	response fasthttp.Response
}

// serveBack answers the server.
func (w *wrapper) serveBack(ctx *fasthttp.RequestCtx) {
	ctx.Response.Header.Set(fasthttp.HeaderCacheControl, "no-store")
	object, isObject := wire.ParseObjectPath(ctx.Path())
	if !isObject {
		return // a health check
	}
	tag := ctx.Request.Header.PeekBytes(ifNoneMatchHeader)
	f := w.claim(object, string(ctx.Request.Header.Peek(errandHeader)), len(tag) > 0)
	if f == nil {
		ctx.SetStatusCode(fasthttp.StatusGatewayTimeout)
		return
	}
	if len(tag) > 0 { // the server has a stale copy, and the next hop may confirm it
		f.header.SetCanonical(ifNoneMatchHeader, tag)
		f.visit.relays = true
	}
	w.carryOut(f, &ctx.Response)
}

// claim finds the request that a fetch is for. It returns nil if nothing is to be fetched.
func (w *wrapper) claim(object uint32, named string, hasCopy bool) *backFetch {
	w.mu.Lock()
	defer w.mu.Unlock()
	serial, _ := strconv.ParseUint(named, 10, 64)
	for _, e := range w.waiting[object] {
		if e.serial == serial || named == "" && e.counted == nil {
			f := w.newFetch(e)
			f.guessed = named == ""
			return f
		}
	}
	if named == censusErrand || named == "" && w.probed == int64(object) {
		w.probedIsStale = hasCopy
		return nil
	}
	routes := w.routes.Load()
	if routes == nil || routes.outside == nil {
		return nil
	}
	// A refresh in the background goes up as a request from outside the lab does, which no one counts.
	c := routes.entrance(object)
	w.serial++
	w.tally.ExtraFetches++
	f := &backFetch{serial: w.serial, visit: visit{
		crossing: c, request: cache.Request{Object: object}, tag: wire.Tag{Route: c.route, Position: c.position, Entry: c.position, Next: math.MaxInt64},
	}}
	w.store.date(&f.visit)
	return f
}

// newFetch needs the lock.
func (w *wrapper) newFetch(e *errand) *backFetch {
	w.serial++
	f := &backFetch{serial: w.serial, errand: e, visit: e.visit}
	e.header.CopyTo(&f.header)
	if e.counted == nil {
		e.counted = f
	} else {
		f.visit.tag.Window = 0
		w.tally.ExtraFetches++
	}
	return f
}

// carryOut fetches, and writes the reply for the server: the body, and no header that it must not replay.
func (w *wrapper) carryOut(f *backFetch, reply *fasthttp.Response) {
	w.pushing.Add(1) // so that a drain waits for it, even if no request does
	defer w.pushing.Add(-1)
	began := time.Now()
	f.fetched = w.fetch(&f.header, &f.visit, &f.response)
	if f.err != nil {
		reply.SetStatusCode(fasthttp.StatusBadGateway)
	} else {
		age := parseAge(f.response.Header.PeekBytes(ageHeader))
		f.copy = serverCopy{f.serial, w.store.now() - age, freshnessOf(&f.response).Copy}
		w.describe(&reply.Header, f)
		reply.SwapBody(f.response.SwapBody(nil))
		if f.visit.confirmed {
			reply.SetStatusCode(fasthttp.StatusNotModified)
		}
	}

	w.mu.Lock()
	defer w.mu.Unlock()
	f.ended = true
	object := f.visit.request.Object
	if known := w.objects[object]; f.err == nil {
		known.copy, known.confirmed = f.copy, f.visit.confirmed
		w.objects[object] = known
	}
	for _, e := range w.waiting[object] {
		e.landed = append(e.landed, f)
	}
	if e := f.errand; e != nil {
		e.away += time.Since(began)
		if e.counted == f && len(f.abandoned) > 0 {
			e.header.SetCanonical(abandonedHeader, f.abandoned)
		}
		if e.counted == f && f.err != nil {
			e.counted = nil
		}
	}
}

// disown follows a reply that came before the fetch that was guessed to be for it. Some other request is still
// waiting for that fetch, so the two trade theirs. It needs the lock.
func (w *wrapper) disown(e *errand) {
	if e.counted == nil || !e.counted.guessed || e.counted.ended {
		return
	}
	for _, other := range w.waiting[e.visit.request.Object] {
		alike := other.visit.crossing == e.visit.crossing && other.visit.tag.Window == e.visit.tag.Window
		if theirs := other.counted; alike && (theirs == nil || theirs.guessed && theirs.ended) {
			e.counted.errand, other.counted, e.counted = other, e.counted, theirs
			if theirs != nil {
				theirs.errand = e
			}
			return
		}
	}
}

// leave needs the lock.
func (w *wrapper) leave(e *errand) {
	object := e.visit.request.Object
	w.waiting[object] = slices.DeleteFunc(w.waiting[object], func(other *errand) bool { return other == e })
	if len(w.waiting[object]) == 0 {
		delete(w.waiting, object)
	}
}
