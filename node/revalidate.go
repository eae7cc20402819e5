package node

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

var errUnbooked = errors.New("the load generator has not counted the refresh")

// revalidation is the part of a visit that deals with ages and purges.
type revalidation struct {
	stamp wire.Stamp
	// stamped is set where the next hop needs the stamp.
	stamped bool
	// held is the node's own copy for a miss to have confirmed. Its version is 0 if there is none.
	held content
	// relays is cache.Node.Relays, and confirmed is set once a 304 has come.
	relays, confirmed bool
	// refreshes is set where a stale hit is to be followed by a fetch.
	refreshes bool
}

// prepareFetch follows a miss, or a hit that refreshes, under the lock.
func (s *store) prepareFetch(v *visit) {
	upward := s.request
	if s.cache.Revalidate(&upward) != 0 {
		v.held, v.stamp.Holder = s.bodies.find(upward.Object), upward.Holder
	} else {
		v.relays = v.tagged && s.cache.Relays(&upward)
	}
}

// condition adds the stamp and the entity tag to a request for the next hop.
func (v *visit) condition(request, from *fasthttp.RequestHeader) {
	var value scratch
	request.SetCanonical(stampHeader, v.stamp.Append(value[:0]))
	if v.held.version != 0 {
		request.SetCanonical(ifNoneMatchHeader, wire.AppendETag(value[:0], v.held.version, len(v.held.body)))
	} else if tag := from.PeekBytes(ifNoneMatchHeader); v.relays && len(tag) > 0 {
		request.SetCanonical(ifNoneMatchHeader, tag)
	}
}

// confirm turns a 304 into the reply that it stands for. Where the node only relays, the body stays
// empty, and the reply becomes a 304 again on its way out.
func (v *visit) confirm(response *fasthttp.Response) {
	v.confirmed = true
	response.SetStatusCode(fasthttp.StatusOK)
	response.SetBody(v.held.body)
	f := freshnessOf(response)
	f.Bodiless |= 1 << v.crossing.position
	setFreshness(response, f)
}

// shareConfirmation has a request that joined a revalidation count as one. The positions above are the leader's.
func (v *visit) shareConfirmation(response *fasthttp.Response) {
	if f := freshnessOf(response); f.Bodiless != 0 {
		f.Bodiless = 1 << v.crossing.position
		setFreshness(response, f)
	}
}

func freshnessOf(response *fasthttp.Response) wire.Freshness {
	return wire.ParseFreshness(response.Header.PeekBytes(freshnessHeader))
}

func setFreshness(response *fasthttp.Response, f wire.Freshness) {
	var value scratch
	response.Header.SetCanonical(freshnessHeader, f.Append(value[:0]))
}

// mayDeliver keeps a relayed 304, which has no body, from a cache that has meanwhile got a use for one.
func (s *store) mayDeliver(v *visit) bool {
	r := v.request
	return !v.confirmed || !v.relays || s.cache.Relays(&r) && s.cache.Revalidate(&r) == 0
}

// fallBack is lookup for a request whose fetch has failed.
func (s *store) fallBack(v *visit) (found bool, age time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.begin()
	v.stamp.Now = s.clock.Now()
	s.request, s.reply = v.request, cache.Reply{}
	s.request.Now = v.stamp.Now
	if !s.cache.Fallback(&s.request, &s.reply) {
		return false, 0
	}
	age = s.countHit(v)
	v.reply, v.generation = s.reply, s.ledger.Generation
	s.conclude(v)
	return true, age
}

// refresh fetches the object of a stale hit anew. It takes a copy, so that no other visit escapes to the heap.
func (n *node) refresh(routes *routes, v visit) (alarms []byte) {
	v.stamp.Background, v.stamp.Window, v.tag.Window = true, v.tag.Window, 0
	return n.aside(routes, v.tag.Lockstep, func() []byte {
		response := fasthttp.AcquireResponse()
		defer fasthttp.ReleaseResponse(response)
		outcome := n.fetch(new(fasthttp.RequestHeader), &v, response)
		if outcome.err == nil && v.stamp.Window != 0 && !n.bookRefresh(&v, outcome.receipt, response) {
			outcome.err = errUnbooked
		}
		n.store.endRefresh(&v, outcome, response)
		return slices.Clone(response.Header.PeekBytes(alarmsHeader))
	})
}

// bookRefresh has the load generator count a refresh before it takes effect, so that none dies with this node.
func (n *node) bookRefresh(v *visit, receipt wire.Receipt, fetched *fasthttp.Response) (booked bool) {
	refresh := wire.Refresh{Window: v.stamp.Window, Size: int64(len(fetched.Body())), Trip: result.Trip{
		Reached: receipt.Path | 1<<v.crossing.position, Bodiless: freshnessOf(fetched).Bodiless,
		Path: cmp.Or(receipt.Taken, v.crossing.route), Source: receipt.Source,
	}}
	request, response := fasthttp.AcquireRequest(), fasthttp.AcquireResponse()
	defer fasthttp.ReleaseRequest(request)
	defer fasthttp.ReleaseResponse(response)
	var value scratch
	request.Header.SetMethod(fasthttp.MethodPost)
	request.SetRequestURI(wire.RefreshPath)
	request.Header.SetBytesV(fasthttp.HeaderAuthorization, n.authorization)
	request.Header.SetBytesV(wire.RefreshHeader, refresh.Append(value[:0]))
	return n.member.Links.Peer(fault.Client).Call(request, response) == nil && response.StatusCode() == fasthttp.StatusNoContent
}

func (s *store) endRefresh(v *visit, outcome fetched, response *fasthttp.Response) {
	s.mu.Lock()
	defer s.mu.Unlock()
	object, f := v.request.Object, freshnessOf(response)
	if errors.Is(outcome.err, errUnbooked) {
		s.unbooked++
	}
	if outcome.err != nil || outcome.receipt.Generation < s.epoch {
		s.cache.EndRefresh(object, cache.Copy{})
		return
	}
	s.clock.Reach(f.Served)
	s.bodies.offer(object, content{response.Body(), s.begin(), f.Version})
	s.cache.EndRefresh(object, f.Copy)
	s.finish(nil, v.stamp)
}

// purge carries out all the purges so far, in the simulator's order.
func (s *store) purge(conditions wire.Conditions) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cache == nil {
		return
	}
	s.begin()
	for _, object := range slices.Sorted(maps.Keys(conditions.Purges)) {
		s.cache.Purge(object, conditions.Purges[object])
	}
	s.finish(nil, wire.Stamp{})
}
