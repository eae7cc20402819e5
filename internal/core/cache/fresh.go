package cache

import "time"

// freshness is what a node knows of its copies' ages. All of it is nil until a dated copy or a purge comes.
type freshness struct {
	// dates is by slot of Node.content.
	dates []Copy
	// pushedDates is by index of Node.outbox, and is emptied with it.
	pushedDates []Copy
	// purges counts each object's. It outlasts a flush, so that no fetch under way brings a purged copy back.
	purges map[uint32]uint32
	// refreshing has the objects that are being fetched in the background.
	refreshing map[uint32]bool
}

// renews reports whether a cache below has a stale copy that the reply is to replace.
func (r *Request) renews() bool { return r.Holder != 0 && r.Holder <= r.Position }

// HoldsBack reports whether a placement that moves objects must not: the copy is stale, or one below is to be replaced.
func (p *Placer) HoldsBack(r *Request, stale bool) bool {
	return p.rule.moves != nowhere && (stale || r.renews())
}

// Keep starts the reply to a hit on a copy that is held back.
func (reply *Reply) Keep(r *Request) { reply.Source, reply.Flags = r.Position, flagFromCache|flagKept }

// NeedsNoBody is Relays for a node that has room for the request's route, or has none.
func (p *Placer) NeedsNoBody(r *Request, hasRoom bool) bool {
	needless := !hasRoom || p.rule.pins && !p.pinned.has(r.Object) || p.HoldsBack(r, false)
	return needless && !p.config.Policy.Coalesce
}

// copyAt describes an entry of one of the node's stores, even one that was just released.
func (n *Node) copyAt(s *store, at slot) Copy {
	if n.dates == nil {
		return Copy{}
	}
	if n.parts != nil {
		at = n.copies.find(s.entries[at].object)
	}
	return dateIn(n.dates, int(at))
}

// A list of dates reaches as far as the last that was set.
func dateIn(dates []Copy, at int) Copy {
	if at < len(dates) {
		return dates[at]
	}
	return Copy{}
}

func withDate(dates []Copy, at int, c Copy) []Copy {
	for at >= len(dates) {
		dates = append(dates, Copy{})
	}
	dates[at] = c
	return dates
}

// isPlain reports whether the node can take in an undated copy with no thought of ages or purges.
func (n *Node) isPlain() bool { return n.dates == nil && n.purges == nil }

func (n *Node) isPurged(object uint32, c Copy) bool {
	return n.purges != nil && c.Purges < n.purges[object]
}

// putDated is store.put for a copy. The parts of a node share one copy of an object.
func (n *Node) putDated(s *store, r *Request, size int64, c Copy) {
	shared := n.parts != nil && n.copies.find(r.Object) != 0
	at := s.put(r, size)
	if shared {
		n.update(r.Object, c)
		return
	}
	if n.parts != nil {
		at = n.copies.find(r.Object)
	}
	n.dates = withDate(n.dates, int(at), c)
}

// update replaces the node's copy of an object, if it has one and that is older.
func (n *Node) update(object uint32, c Copy) {
	at := n.content().find(object)
	held := dateIn(n.dates, int(at))
	if at == 0 || !c.isNewerThan(held) {
		return
	}
	n.dates = withDate(n.dates, int(at), c)
	if c.Version != held.Version && n.watcher != nil {
		n.watcher.Dropped(object)
		n.watcher.Stored(object, n.content().sizeOf(at))
	}
}

// Fallback reports whether the node serves its own copy after all, to a request whose fetch has failed.
func (n *Node) Fallback(r *Request, reply *Reply) bool {
	s := n.storeFor(r.Route)
	at, grace := s.find(r.Object), n.config.Policy.Grace.IfError
	return at != 0 && grace > 0 && n.serveWithin(grace, s, at, r, reply)
}

// serveWithin serves an entry that is fresh, or has been stale for less than some grace.
func (n *Node) serveWithin(grace time.Duration, s *store, at slot, r *Request, reply *Reply) bool {
	held := n.copyAt(s, at)
	stale := held.isStale(r.Now)
	if stale && (r.Background || !held.serves(r.Now, grace)) {
		return false
	}
	reply.Size, reply.Copy, reply.Stale = s.sizeOf(at), held, stale
	n.serveDated(s, at, r, reply, stale)
	return true
}

// serveDated is serve, but moves no copy that is stale, or to where one is already.
func (n *Node) serveDated(s *store, at slot, r *Request, reply *Reply, stale bool) {
	if !n.HoldsBack(r, stale) {
		n.serve(s, at, r, reply)
		return
	}
	if s.filters != nil {
		s.screen(r)
	}
	reply.Keep(r)
	s.order.hit(at, r)
}

// Revalidate readies a request that goes on upstream. It returns the version of the node's own copy,
// for the next hop to confirm without a body, or 0 if it has none.
func (n *Node) Revalidate(r *Request) (version int64) {
	if n.dates == nil {
		return 0
	}
	s := n.storeFor(r.Route)
	at := s.find(r.Object)
	if at == 0 {
		return 0
	}
	if r.Holder == 0 {
		r.Holder = r.Position + 1
	}
	return n.copyAt(s, at).Version
}

// Relays reports whether a node without a copy has no use for the body, and so passes on the version
// that the hop below asks about.
func (n *Node) Relays(r *Request) bool { return n.NeedsNoBody(r, n.storeFor(r.Route).limit > 0) }

// deliverDated replaces a stale copy whatever the placement says. To the caches below that is a hit here.
func (n *Node) deliverDated(s *store, r *Request, reply *Reply) bool {
	if n.isPurged(r.Object, reply.Copy) {
		return false
	}
	at := s.find(r.Object)
	stale := at != 0 && n.copyAt(s, at).isStale(r.Now)
	if at != 0 {
		n.update(r.Object, reply.Copy)
	}
	if stale {
		source := reply.Source
		n.serveDated(s, at, r, reply, reply.Stale)
		reply.Source = source
		return true
	}
	if n.HoldsBack(r, false) || !n.accepts(s, r, reply) || at != 0 {
		return false
	}
	n.now = r.Now
	n.putDated(s, r, reply.Size, reply.Copy)
	return true
}

// ReceiveDated is Receive for a push with its sender's PushedCopy. One that is purged ends here.
func (n *Node) ReceiveDated(push Push, c Copy, now time.Duration) {
	r, s := n.requestFor(push, now), n.storeFor(push.Route)
	switch at := s.find(push.Object); {
	case n.isPurged(push.Object, c):
	case at != 0:
		s.order.hit(at, r)
		n.update(push.Object, c)
	case n.passesOn(s, push):
		n.pushUpDated(push.Object, push.Size, push.Route, c)
	default:
		n.putDated(s, r, push.Size, c)
	}
}

func (n *Node) pushUpDated(object uint32, size int64, route int32, c Copy) {
	if n.PassesUp(route) {
		n.pushedDates = withDate(n.pushedDates, len(n.outbox), c)
		n.pushUp(object, size, route)
	}
}

// PushedCopy describes the push that NextPush has just returned.
func (n *Node) PushedCopy() Copy { return dateIn(n.pushedDates, n.sent-1) }

// StartRefresh follows a Lookup that served a stale copy. It reports whether the caller is to fetch
// the object in the background, and then call EndRefresh. One such fetch at a time is enough.
func (n *Node) StartRefresh(object uint32) bool {
	if n.refreshing[object] {
		return false
	}
	if n.refreshing == nil {
		n.refreshing = map[uint32]bool{}
	}
	n.refreshing[object] = true
	return true
}

// EndRefresh takes the copy that came, or the zero value if none did. The eviction has seen the request already.
func (n *Node) EndRefresh(object uint32, c Copy) {
	delete(n.refreshing, object)
	if !n.isPurged(object, c) {
		n.update(object, c)
	}
}

// Purges is how often the node knows an object to have been purged.
func (n *Node) Purges(object uint32) uint32 { return n.purges[object] }

// Purge tells the node how often an object has been purged. It drops a copy from before, pushes
// nothing, and never takes such a copy in again.
func (n *Node) Purge(object, purges uint32) {
	if purges <= n.purges[object] {
		return
	}
	if n.purges == nil {
		n.purges = map[uint32]uint32{}
	}
	n.purges[object] = purges
	for s := range n.stores {
		if at := s.find(object); at != 0 && n.copyAt(s, at).Purges < purges {
			s.order.remove(at)
			s.release(at)
			n.dropped(object)
		}
	}
}
