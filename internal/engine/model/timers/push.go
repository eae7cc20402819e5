package timers

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A real cache pushes its victim along the route of the object that takes its place. A timer runs out
// with no such cause, so the route is drawn, from the shares in which the routes crowd the store.

// user is a route through a store. Its counts are of the last few rounds.
type user struct {
	route, position int32
	// delivered counts what replies stored, and moved what hits took away. Of the pushes that were
	// offered, stored found no copy there.
	delivered, moved, offered, stored float64
}

// pusher picks the user along whose route an evicted object goes.
func (f *follower) pusher(id int32) user {
	s := &f.stores[id]
	if len(s.causes) < 2 || s.queues[0].given != nil {
		return s.users[f.slots[id].user]
	}
	at, _ := slices.BinarySearch(s.causes[:len(s.causes)-1], f.rng.Float64()*s.causes[len(s.causes)-1])
	return s.users[at]
}

// push takes a node's copy up a route, to the first cache that can have it. A fault may end the way sooner.
func (f *follower) push(from user, node int) {
	w := &f.ways[from.route]
	for i := 0; i+1 < len(w.hops); i++ {
		sender, h := &w.hops[i], &w.hops[i+1]
		if sender.position != from.position {
			continue
		}
		if h.position != sender.position+1 || !sender.placer.PassesUp(w.view) {
			return
		}
		if f.now >= f.from {
			f.tally.pushed[w.firstCell+sender.step]++
		}
		if h.store != none && f.reply.Size <= h.largest && h.placer.TakesPush(f.request.Object, f.reply.Size) {
			u := &f.stores[h.store].users[h.user]
			u.offered += f.weight
			if !f.holds(h.store) {
				u.stored += f.weight
			}
			if f.history != nil {
				f.date(h.store, f.dates[node])
			}
			f.receive(h)
			return
		}
		from.position++
	}
}

// weighCauses follows each route's pushes up from its edge. To count those that arrived instead would
// feed the draws back into themselves, and round a ring that swings ever wider.
func (n *network) weighCauses() {
	const memory = 0.8
	holes := make([]float64, len(n.stores))
	for _, hops := range n.hops {
		// Of the chains of pushes that were begun below and are bound further up, some are still going.
		var begun, going float64
		for _, h := range hops {
			if h.store == none {
				continue
			}
			s := &n.stores[h.store]
			if !s.pushes {
				begun, going = 0, 0
				continue
			}
			// A chain ends at a copy of its object, or at the hole that the hit which began it left.
			u := &s.users[h.user]
			arriving := ratio(going, begun) * ratio(u.stored, u.offered)
			holes[h.store] += u.moved * (1 - arriving)
			passing := max(0, begun-u.moved)
			crowding := u.delivered + passing*arriving
			begun, going = u.delivered+passing, crowding*(1-s.gaping)
			s.causes = append(s.causes[:h.user], crowding)
			u.delivered, u.moved, u.offered, u.stored = memory*u.delivered, memory*u.moved, memory*u.offered, memory*u.stored
		}
	}
	for i := range n.stores {
		if s := &n.stores[i]; s.causes != nil {
			floats.CumSum(s.causes, s.causes)
			s.gaping += (1 - memory) * (min(1, ratio(holes[i], s.causes[len(s.causes)-1])) - s.gaping)
		}
	}
}
