package node

import (
	"context"
	"strconv"
	"sync"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/server"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// A wrapper is the node around a real server. It hands each request in at the front, and is the
// server's only upstream, so it sees which of them come out at the back: those were the misses.
// Tags, receipts and Cache-Status never enter the server, which would store and replay them.
type wrapper struct {
	*node
	server *server.Server
	cancel context.CancelFunc
	// epoch is the deployment at which the server last started cold.
	epoch uint64

	mu sync.Mutex
	// serial numbers the errands and the fetches, from a start that no other wrapper's is near.
	serial  uint64
	waiting map[uint32][]*errand
	objects map[uint32]knownObject
	// window is the measurement that tally is of.
	window uint32
	tally  wire.ServerReport
	// crashesBefore is the server's count when the window opened.
	crashesBefore int64
	// held is what the census found, and probed the object that it is asking for. probedIsStale is set if the server has tried to revalidate that.
	held          []uint32
	probed        int64
	probedIsStale bool

	// counting orders the censuses.
	counting sync.Mutex
}

// The server needs to know neither header, and may drop both: only requests that overlap are then
// harder to tell apart.
const (
	// errandHeader goes in with a request, and says at the back which one missed.
	errandHeader = "Cachenet-Errand"
	// copyHeader goes in with a reply. The server stores it, so it says at the front which fetch a body is from.
	copyHeader = "Cachenet-Copy"
)

// errand is a request while it is in the server. The wrapper's lock guards what changes.
type errand struct {
	serial uint64
	visit  visit
	// header is a copy, since a fetch can outlast the request.
	header fasthttp.RequestHeader
	// counted is the one fetch that the hops above count for this request. One that fails makes way for another.
	counted *backFetch
	// landed lists the object's fetches that have ended since the request went in, whoever they were for.
	landed []*backFetch
	// away is the time that its own fetches took.
	away time.Duration
}

// serveThrough answers a request from the server. It takes a copy, so that no other node's visits escape to the heap.
func (w *wrapper) serveThrough(ctx *fasthttp.RequestCtx, routes *routes, v visit) {
	if !w.store.enter(&v) {
		w.member.Site.RefuseUnready(ctx)
		return
	}
	response := fasthttp.AcquireResponse()
	defer fasthttp.ReleaseResponse(response)
	defer w.fetching.Add(-1)
	if w.fetching.Add(1) > routes.mostFetches {
		w.store.countFailed()
		w.refuse(ctx, routes, errOverloaded, response)
		return
	}
	e := w.begin(&ctx.Request.Header, v)
	w.ask(e, response)
	found := w.finish(e, response)
	switch source := found.source; {
	case found.err != nil:
		w.store.countFailed()
		w.refuse(ctx, routes, found.err, response)
	case source == nil:
		v.content.body = response.SwapBody(nil)
		w.serveHit(ctx, &v, w.store.countServerHit(&v, found.copy))
	case found.merged:
		v.shareConfirmation(response)
		w.relay(ctx, &v, response, w.join(&v, source.receipt, source.visit.crossing.position, len(response.Body())), w.labels.collapsed)
	default:
		v.reply = cache.Reply{Size: int64(len(response.Body())), Source: source.receipt.Source, Flags: source.receipt.Flags}
		w.store.passDown(&v, source.visit.relays)
		w.relay(ctx, &v, response, source.receipt, w.labels.miss)
	}
	if len(found.abandoned) > 0 {
		ctx.Request.Header.SetCanonical(abandonedHeader, found.abandoned)
		w.member.Links.Attempts.Hear(&ctx.Request)
		ctx.Response.Header.SetCanonical(abandonedHeader, found.abandoned)
	}
}

func (w *wrapper) begin(header *fasthttp.RequestHeader, v visit) *errand {
	e := &errand{visit: v}
	header.CopyTo(&e.header)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.serial++
	e.serial = w.serial
	w.waiting[v.request.Object] = append(w.waiting[v.request.Object], e)
	return e
}

// ask gets the server's reply. If there is none, it fetches as the server would have, so no request is lost.
func (w *wrapper) ask(e *errand, response *fasthttp.Response) {
	request := fasthttp.AcquireRequest()
	defer fasthttp.ReleaseRequest(request)
	var value scratch
	request.SetRequestURIBytes(wire.AppendObjectPath(value[:0], e.visit.request.Object))
	request.Header.SetBytesV(errandHeader, strconv.AppendUint(value[:0], e.serial, 10))
	began := time.Now()
	err := w.server.Do(request, response, e.visit.crossing.upstream[0].Timeout+time.Second)
	took := time.Since(began)

	w.mu.Lock()
	if e.visit.tag.Window != 0 {
		w.tally.Spent += took - e.away
		if err != nil {
			w.tally.Bypassed++
		}
	}
	if err == nil {
		w.mu.Unlock()
		return
	}
	f := w.newFetch(e)
	w.mu.Unlock()
	response.Reset()
	w.carryOut(f, response)
}
