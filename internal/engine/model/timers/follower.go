package timers

import (
	"math"
	"math/rand/v2"

	"github.com/cachenet/cachenet/internal/core/cache"
)

// follower takes one object at a time through the network.
type follower struct {
	*network
	*traffic
	rng      *rand.Rand
	now      float64
	expiries agenda
	// work counts the requests followed and the timers that ran out.
	work float64

	// slots has the object's state in each store. It stands for weight objects of size bytes each.
	slots        []slot
	weight, size float64
	request      cache.Request
	reply        cache.Reply
	tally        *tally
	// copies counts the real stores that hold the object, of which there has been one since heldSince.
	copies    int
	heldSince float64
	aging
}

type slot struct {
	due, since float64
	// user is the store's that stored or renewed the object last.
	user  int32
	state uint8
}

// tally is what a class's objects went through.
type tally struct {
	// served and pushed have a cell for each position of each path.
	served, pushed []float64
	// held is the time spent in each queue, and anywhere that in some cache, out of elapsed.
	held []float64
	// stored counts, by site, how often a cache took the object in during that time.
	stored            []float64
	anywhere, elapsed float64
	Freshness
}

func (n *network) newTallies(classes int) []*tally {
	tallies := make([]*tally, classes)
	for class := range tallies {
		tallies[class] = &tally{served: make([]float64, n.cells), pushed: make([]float64, n.cells), held: make([]float64, len(n.queues)), stored: make([]float64, n.sites)}
		if paths := len(n.firstCell); n.Lives != nil {
			tallies[class].Freshness = Freshness{Trips: map[Trip]float64{}, Stale: make([]float64, paths), Outdated: make([]float64, paths)}
		}
	}
	return tallies
}

func (n *network) newFollower() *follower {
	return &follower{network: n, traffic: n.usual, rng: rand.New(rand.NewPCG(1, 1)), expiries: newAgenda(len(n.stores))}
}

// ask plays some requests of an edge's clients that all fare as the first, and reports whether the origin served them.
func (f *follower) ask(edge int, requests float64) (missed bool) {
	f.work++
	route := f.enters[edge]
	if route == Dark {
		return false
	}
	w, r := &f.ways[route], &f.request
	r.Route, f.reply.Flags = w.view, 0
	below, source := w.hops, w.origin
	if len(w.hops) > 0 {
		r.Entry = w.hops[0].position
	}
	if f.history != nil {
		f.askAging(w, f.Paths[route])
		return f.trip.Step == w.origin
	}
	for i := range w.hops {
		if h := &w.hops[i]; h.store != none && f.holds(h.store) {
			below, source = w.hops[:i], h.step
			f.serve(h)
			break
		}
	}
	for i := len(below) - 1; i >= 0; i-- {
		if h := &below[i]; f.takes(h) {
			f.receive(h)
		}
	}
	if f.now >= f.from {
		f.tally.served[w.firstCell+source] += requests
	}
	return source == w.origin
}

// takes shows the reply to a hop that missed, and reports whether that is to receive the object.
func (f *follower) takes(h *hop) bool {
	f.request.Position = h.position
	takes := h.store != none && !h.bypassed && h.placer.Takes(&f.request, &f.reply, h.filters == 0 || f.screen(h)) && f.reply.Size <= h.largest
	if takes {
		f.stores[h.store].users[h.user].delivered += f.weight
	}
	return takes
}

func (f *follower) holds(store int32) bool {
	return f.stores[store].states[f.slots[store].state].holds
}

func (f *follower) serve(h *hop) {
	f.screen(h)
	f.request.Position = h.position
	if h.placer.Answer(&f.request, &f.reply) {
		s := &f.stores[h.store]
		s.moved += f.weight
		s.users[h.user].moved += f.weight
		if s.filling != nil {
			f.countIntake(s.kind, -1)
		}
		f.become(h.store, 0, false)
	} else {
		f.receive(h)
	}
}

// screen shows a request to the virtual caches, as a node does, and reports whether the last one hit.
func (f *follower) screen(h *hop) (admitted bool) {
	admitted = true
	for filter := h.store - h.filters; filter < h.store; filter++ {
		hit := f.holds(filter)
		if hit || admitted {
			f.touch(filter)
		}
		admitted = hit
	}
	return admitted
}

// receive is touch for the real cache of a hop.
func (f *follower) receive(h *hop) {
	if !f.holds(h.store) && f.now >= f.from {
		f.tally.stored[f.stores[h.store].site]++
	}
	f.slots[h.store].user = h.user
	f.touch(h.store)
}

// touch is a hit if a store holds the object, and else stores it.
func (f *follower) touch(store int32) {
	k := f.stores[store].kind
	current := &k.states[f.slots[store].state]
	if !current.holds && current.queue != noQueue {
		k.queues[current.queue].recalled += f.weight
	}
	next := current.asked
	if k.filling != nil && !current.holds {
		next = k.filling.entrance(f.now)
		f.countIntake(k, 1)
	}
	f.become(store, next, current.renews)
}

// become changes the object's state in a store, and starts a timer in a new queue or if told to.
func (f *follower) become(store int32, next uint8, restart bool) {
	s, k := &f.slots[store], f.stores[store].kind
	from, to := &k.states[s.state], &k.states[next]
	s.state = next
	if from.queue != to.queue {
		if from.queue != noQueue {
			f.endStay(k.queues[from.queue], s.since)
		}
		s.since, restart = f.now, true
		if k.real && from.holds != to.holds {
			f.countCopy(to.holds)
		}
	}
	if restart && to.queue != noQueue {
		q := k.queues[to.queue]
		length := f.length(q)
		if q.exponential {
			length *= f.rng.ExpFloat64()
		} else if q.wander > 0 {
			length *= math.Exp(q.wander * (f.rng.NormFloat64() - q.wander/2))
		}
		s.due = f.now + length
		f.expiries.book(store, s.due)
	}
}

// length is the mean of the timer that a queue gives the object now.
func (f *follower) length(q *queue) float64 {
	switch {
	case q.given != nil && int(f.request.Object) < len(q.given.PerObject):
		return max(q.given.PerObject[f.request.Object].Seconds()*f.Rate, math.SmallestNonzeroFloat32)
	case q.given != nil && q.timers == nil:
		return max(q.given.Mean.Seconds()*f.Rate, math.SmallestNonzeroFloat32)
	case q.timers == nil:
		return forever
	}
	step := 0
	if len(q.timers) > 1 {
		_, step, _ = f.locate(f.now)
	}
	return q.timers[step].length * max(1-f.size*q.perByte, 0.01)
}

func (f *follower) endStay(q *queue, since float64) {
	weight := f.weight
	if q.inBytes {
		weight *= f.size
	}
	q.load.add(since, f.now, weight)
	f.tally.held[q.index] += f.measured(since)
}

// measured is the part of the time from since until now that the answer is about.
func (f *follower) measured(since float64) float64 {
	if since >= f.from {
		return f.now - since
	}
	return max(0, f.now-f.from)
}

func (f *follower) countCopy(added bool) {
	if added {
		if f.copies == 0 {
			f.heldSince = f.now
		}
		f.copies++
		return
	}
	f.copies--
	if f.copies == 0 {
		f.tally.anywhere += f.measured(f.heldSince)
	}
}

// advance lets the timers run until a time.
func (f *follower) advance(until float64) {
	for f.expiries.dueBy(until) {
		first := f.expiries.entries[0]
		s := &f.slots[first.id]
		if s.state != 0 && s.due > first.at {
			f.expiries.putOff(s.due)
			continue
		}
		f.expiries.drop()
		if s.state != 0 {
			f.now = first.at
			f.expire(first.id)
		}
	}
	f.now = until
}

func (f *follower) expire(id int32) {
	f.work++
	s := &f.stores[id]
	current := &s.states[f.slots[id].state]
	f.become(id, current.expired, true)
	next := &s.states[current.expired]
	if next.queue != current.queue {
		s.queues[current.queue].expired += f.weight
	}
	if s.pushes && current.holds && !next.holds {
		f.push(f.pusher(id), s.node)
	}
}

// resume takes up an object at time 0. Its timers have the same share left as when it was put aside.
func (f *follower) resume(slots []slot, object uint32, size int64) {
	f.slots, f.request.Object, f.reply.Size, f.now, f.heldSince = slots, object, size, 0, 0
	for id := range slots {
		if s, k := &slots[id], f.stores[id].kind; s.state != 0 {
			current := &k.states[s.state]
			s.due, s.since = s.due*f.length(k.queues[current.queue]), 0
			f.expiries.book(int32(id), s.due)
			if k.real && current.holds {
				f.copies++
			}
		}
	}
}

// putAside counts the stays up to now, and leaves in each slot the share of its timer that is left.
func (f *follower) putAside() {
	for _, e := range f.expiries.entries {
		if s, k := &f.slots[e.id], f.stores[e.id].kind; s.state != 0 {
			q := k.queues[k.states[s.state].queue]
			f.endStay(q, s.since)
			s.due = (s.due - f.now) / f.length(q)
		}
	}
	if f.copies > 0 {
		f.tally.anywhere += f.measured(f.heldSince)
	}
	f.tally.elapsed += f.measured(0)
	f.copies = 0
	f.expiries.clear()
}
