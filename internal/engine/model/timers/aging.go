package timers

import "math"

// Where copies go stale, the follower takes a request through the steps of cache.Node's Lookup,
// Revalidate and Deliver, and dates each node's copy.

// Life is an object's max_age, and the mean time between its updates, or 0. Both count requests.
type Life struct{ MaxAge, Period float64 }

// Trip is the way of a request that had a 304 on some link, or of a refresh in the background.
type Trip struct {
	// Path and Step say who served it, as in Fate.Served.
	Path, Step int32
	// Reached has a bit for each position that it came to before that, and Bodiless for those that got a 304.
	Reached, Bodiless uint64
	Background        bool
}

// Freshness counts what the ages did to the requests that were followed.
type Freshness struct {
	Trips map[Trip]float64
	// Stale and Outdated are by path.
	Stale, Outdated []float64
}

// date is a copy's. Versions count from 1.
type date struct {
	expires float64
	version int64
}

// history is the part of an object that ages. Between two rounds its times are in units of its Life.
type history struct {
	// dates is by node, since the parts of one share their copy.
	dates []date
	// updates counts those so far. Each period has one, at a random moment: the next is at change, in the period that ends at end.
	updates     int64
	change, end float64
}

// aging is the follower's state for an object that ages.
type aging struct {
	*history
	life Life
	// copy is the reply's, and trip the request's so far.
	copy date
	trip Trip
}

func (f *follower) resumeAging(h *history) {
	f.history, f.life = h, f.Lives(f.request.Object)
	f.life.MaxAge = max(f.life.MaxAge, math.SmallestNonzeroFloat32)
	for node := range h.dates {
		h.dates[node].expires *= f.life.MaxAge
	}
}

func (f *follower) putAsideAging() {
	for node := range f.dates {
		f.dates[node].expires = (f.dates[node].expires - f.now) / f.life.MaxAge
	}
	if f.life.Period > 0 {
		f.change, f.end = f.change-f.now/f.life.Period, f.end-f.now/f.life.Period
	}
}

// version is the origin's now. Only whether it has changed matters, not how often.
func (f *follower) version() int64 {
	for f.life.Period > 0 && f.change <= f.now/f.life.Period {
		f.updates++
		f.end += max(1, math.Ceil(f.now/f.life.Period-f.end))
		f.change = f.end - f.rng.Float64()
	}
	return 1 + f.updates
}

// askAging plays a request along a way.
func (f *follower) askAging(w *way, path int) {
	f.request.Holder, f.reply.Stale, f.trip = 0, false, Trip{Path: int32(path)}
	f.climb(w, w.hops, 0)
	f.tally.served[w.firstCell+f.trip.Step]++
	if f.trip.Bodiless != 0 {
		f.tally.Trips[f.trip]++
	}
	if f.reply.Stale {
		f.tally.Stale[path]++
	}
	if f.copy.version != f.version() {
		f.tally.Outdated[path]++
	}
}

// climb takes the request to the first of some hops, with the version that the one below asks about,
// and brings the reply back there.
func (f *follower) climb(w *way, hops []hop, asked int64) {
	if len(hops) == 0 {
		f.trip.Step, f.reply.Flags, f.copy = w.origin, 0, date{f.now + f.life.MaxAge, f.version()}
		return
	}
	h := &hops[0]
	f.request.Position = h.position
	if h.store == none || !f.holds(h.store) {
		if !h.placer.NeedsNoBody(&f.request, h.store != none) {
			asked = 0
		}
		f.fetch(w, hops, asked)
		f.deliverDated(h)
		return
	}
	s := &f.stores[h.store]
	own := f.dates[s.node]
	stale := f.now >= own.expires
	if stale && (f.trip.Background || f.now-own.expires >= s.grace) {
		f.revalidate(w, hops)
		f.serveDated(h)
		return
	}
	if stale {
		f.refresh(w, hops)
	}
	f.trip.Step, f.reply.Stale, f.copy = h.step, stale, own
	f.serveDated(h)
}

func (f *follower) fetch(w *way, hops []hop, asked int64) {
	position := hops[0].position
	f.trip.Reached |= 1 << position
	f.climb(w, hops[1:], asked)
	f.request.Position = position
	if asked == f.copy.version {
		f.trip.Bodiless |= 1 << position
	}
}

// revalidate replaces the stale copy at the first of some hops.
func (f *follower) revalidate(w *way, hops []hop) {
	s := &f.stores[hops[0].store]
	if f.request.Holder == 0 {
		f.request.Holder = hops[0].position + 1
	}
	f.fetch(w, hops, f.dates[s.node].version)
	f.update(s, f.copy)
}

// refresh revalidates in the background, and leaves the client's request as it was.
func (f *follower) refresh(w *way, hops []hop) {
	holder, trip := f.request.Holder, f.trip
	f.trip = Trip{Path: trip.Path, Background: true}
	f.revalidate(w, hops)
	f.tally.Trips[f.trip]++
	f.request.Holder, f.trip = holder, trip
}

func (f *follower) serveDated(h *hop) {
	if !h.placer.HoldsBack(&f.request, f.reply.Stale) {
		f.serve(h)
		return
	}
	f.screen(h)
	f.reply.Keep(&f.request)
	f.receive(h)
}

func (f *follower) deliverDated(h *hop) {
	if !h.placer.HoldsBack(&f.request, false) && f.takes(h) {
		f.date(h.store, f.copy)
		f.receive(h)
	}
}

// date is for a copy that a store is about to receive.
func (f *follower) date(id int32, arriving date) {
	s := &f.stores[id]
	for _, part := range f.partsOf[s.node] {
		if f.holds(part) {
			f.update(s, arriving)
			return
		}
	}
	f.dates[s.node] = arriving
}

// update replaces a node's copy, if that is older. A new version is written anew.
func (f *follower) update(s *store, arriving date) {
	own := &f.dates[s.node]
	if arriving.expires <= own.expires {
		return
	}
	if arriving.version != own.version {
		f.tally.stored[s.site]++
	}
	*own = arriving
}
