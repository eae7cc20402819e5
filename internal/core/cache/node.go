package cache

import "time"

// Node is the state machine of one cache. It is not safe for concurrent use, but the calls of
// different requests may interleave in any order.
type Node struct {
	Placer
	// whole is the store, unless big or a local part has divided the node into parts, one for each view.
	whole store
	parts []store
	// copies counts, in its marks, the parts that hold each object.
	copies  table
	watcher Watcher
	// outbox holds the pushes, of which the first sent have been collected.
	outbox []Push
	sent   int
	// now is the latest time that the node knows of, at which Reconfigure starts timers.
	now time.Duration
	// pushed is the request that an eviction sees for a push. A local one would escape to the heap.
	pushed Request
	freshness
}

// New returns an empty node for one of Plan's configurations. The watcher may be nil.
func New(config Config, watcher Watcher) *Node {
	n := &Node{Placer: Placer{rng: newRNG(config.Seed, config.Name)}, watcher: watcher}
	n.configure(config)
	return n
}

// HasDrawn reports whether the node has drawn a random number, so that another seed might have changed what it did.
func (n *Node) HasDrawn() bool { return n.rng != newRNG(n.config.Seed, n.config.Name) }

// Lookup reports whether the node serves a request, and if so fills in the reply. A copy that is
// too stale to serve is a miss, and stays until the reply replaces it.
func (n *Node) Lookup(r *Request, reply *Reply) bool {
	s := n.storeFor(r.Route)
	at := s.find(r.Object)
	if at == 0 {
		return false
	}
	if n.dates != nil {
		return n.serveWithin(n.config.Policy.Grace.WhileRevalidate, s, at, r, reply)
	}
	reply.Size = s.sizeOf(at)
	n.serve(s, at, r, reply)
	return true
}

// serve takes note of a hit.
func (n *Node) serve(s *store, at slot, r *Request, reply *Reply) {
	if s.filters != nil {
		s.screen(r)
	}
	if n.Answer(r, reply) {
		s.order.remove(at)
		s.release(at)
		n.dropped(r.Object)
	} else {
		s.order.hit(at, r)
	}
}

// Deliver shows the node the reply to a request that it missed, and reports whether it stored the
// object. It changes the reply for the nodes below.
func (n *Node) Deliver(r *Request, reply *Reply) bool {
	s := n.storeFor(r.Route)
	if reply.Copy.IsDated() || !n.isPlain() {
		return n.deliverDated(s, r, reply)
	}
	if !n.accepts(s, r, reply) || s.find(r.Object) != 0 {
		return false
	}
	n.now = r.Now
	s.put(r, reply.Size)
	return true
}

// accepts decides whether the node stores the object of a reply.
func (n *Node) accepts(s *store, r *Request, reply *Reply) bool {
	if s.limit == 0 {
		return false
	}
	// The virtual caches see a miss only now, so that a request leaves no state behind in between.
	admitted := s.filters == nil || s.screen(r)
	return n.Takes(r, reply, admitted) && s.weight(reply.Size) <= s.limit
}

// Receive takes in a push. A node that cannot hold the object passes it on.
func (n *Node) Receive(push Push, now time.Duration) {
	if !n.isPlain() {
		n.ReceiveDated(push, Copy{}, now)
		return
	}
	r := n.requestFor(push, now)
	s := n.storeFor(push.Route)
	if at := s.find(push.Object); at != 0 {
		s.order.hit(at, r)
	} else if n.passesOn(s, push) {
		n.pushUp(push.Object, push.Size, push.Route)
	} else {
		s.put(r, push.Size)
	}
}

func (n *Node) requestFor(push Push, now time.Duration) *Request {
	r := &n.pushed
	n.now, r.Now, r.Next, r.Object, r.Route = now, now, never, push.Object, push.Route
	return r
}

func (n *Node) passesOn(s *store, push Push) bool {
	return s.weight(push.Size) > s.limit || !n.TakesPush(push.Object, push.Size)
}

// HasPushes spares most calls of NextPush, which would find none.
func (n *Node) HasPushes() bool { return n.sent < len(n.outbox) }

// NextPush returns the oldest push that has not been collected yet. Any other call may leave some.
func (n *Node) NextPush() (Push, bool) {
	if n.sent == len(n.outbox) {
		n.outbox, n.pushedDates, n.sent = n.outbox[:0], n.pushedDates[:0], 0
		return Push{}, false
	}
	n.sent++
	return n.outbox[n.sent-1], true
}

// Expire evicts every object whose timer has run out.
func (n *Node) Expire(now time.Duration) {
	n.now = now
	for s := range n.stores {
		for s.expirer != nil && s.count > 0 {
			due := s.expirer.due()
			if due.at > now {
				break
			}
			n.evicted(s, s.release(s.order.evict()), due.route)
		}
	}
}

// NextExpiry returns when Expire next has something to do, if ever.
func (n *Node) NextExpiry() (at time.Duration, ok bool) {
	for s := range n.stores {
		if s.expirer != nil && s.count > 0 {
			if due := s.expirer.due(); !ok || due.at < at {
				at, ok = due.at, true
			}
		}
	}
	return at, ok
}

// Each visits every object that the node holds, once, in no particular order.
func (n *Node) Each(visit func(object uint32, size int64)) {
	t := n.content()
	t.each(func(at slot) { visit(t.entries[at].object, t.sizeOf(at)) })
}

// LogStays has the node, which must be empty, record its stays under a tag. Flush ends them all.
func (n *Node) LogStays(log *Stays, tag uint32) { n.content().log, n.content().tag = log, tag }

// Len counts the objects that the node holds.
func (n *Node) Len() int { return n.content().count }

func (n *Node) content() *table {
	if n.parts != nil {
		return &n.copies
	}
	return &n.whole.table
}

func (n *Node) stores(yield func(*store) bool) {
	if n.parts == nil {
		yield(&n.whole)
	}
	for i := range n.parts {
		if !yield(&n.parts[i]) {
			return
		}
	}
}

func (n *Node) storeFor(route int32) *store {
	if n.parts == nil {
		return &n.whole
	}
	return &n.parts[viewIndex(n.config.Views, route)]
}

func (n *Node) evicted(s *store, at slot, route int32) {
	object := s.entries[at].object
	if n.rule.pushes && n.dates != nil {
		n.pushUpDated(object, s.sizeOf(at), route, n.copyAt(s, at))
	} else if n.rule.pushes {
		n.pushUp(object, s.sizeOf(at), route)
	}
	n.dropped(object)
}

func (n *Node) pushUp(object uint32, size int64, route int32) {
	if view := n.view(route); view.CacheAbove {
		n.outbox = append(n.outbox, Push{Object: object, Size: size, Route: route, Position: view.Position + 1})
	}
}

func (n *Node) stored(object uint32, size int64) {
	if (n.parts == nil || n.addCopy(object, size)) && n.watcher != nil {
		n.watcher.Stored(object, size)
	}
}

func (n *Node) dropped(object uint32) {
	if (n.parts == nil || n.dropCopy(object)) && n.watcher != nil {
		n.watcher.Dropped(object)
	}
}

// addCopy reports whether the copy is the node's first.
func (n *Node) addCopy(object uint32, size int64) bool {
	at := n.copies.find(object)
	if at == 0 {
		at = n.copies.add(object, size)
	}
	n.copies.entries[at].mark++
	return n.copies.entries[at].mark == 1
}

// dropCopy reports whether the copy was the node's last.
func (n *Node) dropCopy(object uint32) bool {
	at := n.copies.find(object)
	n.copies.entries[at].mark--
	if n.copies.entries[at].mark > 0 {
		return false
	}
	n.copies.remove(at)
	return true
}
