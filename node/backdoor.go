package node

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// forever is the lifetime of an object that never changes.
const forever = "max-age=31536000"

// backFetch is one request that came out at the back of the server.
type backFetch struct {
	serial uint64
	// errand is nil if no request was waiting for it.
	errand *errand
	visit  visit
	header fasthttp.RequestHeader
	// position and tail are its crossing's.
	position int32
	tail     int

	// The rest is set, under the wrapper's lock, when it ends. response has a body only for an error.
	ended bool
	fetched
	response fasthttp.Response
}

// stamp is the value of copyHeader.
type stamp struct {
	serial uint64
	// born is content.born.
	born time.Duration
}

func (s stamp) String() string { return fmt.Sprintf("%016x %016x", s.serial, uint64(s.born)) }

func parseStamp(value []byte) (s stamp, ok bool) {
	var born uint64
	_, err := fmt.Sscanf(string(value), "%x %x", &s.serial, &born)
	s.born = time.Duration(born)
	return s, err == nil
}

// serveBack answers the server.
func (w *wrapper) serveBack(ctx *fasthttp.RequestCtx) {
	ctx.Response.Header.Set(fasthttp.HeaderCacheControl, "no-store")
	object, isObject := wire.ParseObjectPath(ctx.Path())
	if !isObject {
		return // a health check
	}
	f := w.claim(object, string(ctx.Request.Header.Peek(errandHeader)))
	if f == nil {
		ctx.SetStatusCode(fasthttp.StatusGatewayTimeout)
		return
	}
	w.carryOut(f, &ctx.Response)
}

// claim finds the request that a fetch is for. It returns nil if nothing is to be fetched.
func (w *wrapper) claim(object uint32, named string) *backFetch {
	w.mu.Lock()
	defer w.mu.Unlock()
	serial, _ := strconv.ParseUint(named, 10, 64)
	for _, e := range w.waiting[object] {
		if e.serial == serial || named == "" && e.counted == nil {
			return w.newFetch(e)
		}
	}
	routes := w.routes.Load()
	if named == censusErrand || named == "" && w.probed == int64(object) || routes == nil || routes.outside == nil {
		return nil
	}
	// A refresh in the background goes up as a request from outside the lab does, which no one counts.
	c := routes.outside
	w.serial++
	w.tally.ExtraFetches++
	return &backFetch{serial: w.serial, position: c.position, tail: c.tail, visit: visit{
		crossing: c, request: cache.Request{Object: object}, tag: wire.Tag{Route: c.route, Position: c.position, Entry: c.position, Next: math.MaxInt64},
	}}
}

// newFetch needs the lock.
func (w *wrapper) newFetch(e *errand) *backFetch {
	w.serial++
	f := &backFetch{serial: w.serial, errand: e, visit: e.visit, position: e.visit.crossing.position, tail: e.visit.crossing.tail}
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
	outcome := w.fetch(&f.header, &f.visit, &f.response)
	if outcome.err != nil {
		reply.SetStatusCode(fasthttp.StatusBadGateway)
	} else {
		age := parseAge(f.response.Header.PeekBytes(ageHeader))
		reply.SwapBody(f.response.SwapBody(nil))
		reply.Header.Set(copyHeader, stamp{f.serial, w.store.now() - age}.String())
		if w.store.mayKeep(outcome.receipt.Generation) {
			reply.Header.Set(fasthttp.HeaderCacheControl, forever)
		}
	}

	w.mu.Lock()
	defer w.mu.Unlock()
	f.ended, f.fetched = true, outcome
	for _, e := range w.waiting[f.visit.request.Object] {
		e.landed = append(e.landed, f)
	}
	if e := f.errand; e != nil {
		e.away += time.Since(began)
		if e.counted == f && len(outcome.abandoned) > 0 {
			e.header.SetCanonical(abandonedHeader, outcome.abandoned)
		}
		if e.counted == f && outcome.err != nil {
			e.counted = nil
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
