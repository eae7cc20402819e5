package cache

import (
	"math"
	"reflect"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// never is the Next of an object whose future is unknown.
const never = math.MaxInt64

// configure leaves the node empty, without a word to the watcher.
func (n *Node) configure(config Config) {
	n.adopt(config)
	n.outbox, n.sent, n.dates, n.pushedDates = nil, 0, nil, nil
	defer n.LogStays(n.content().log, n.content().tag)
	n.whole, n.parts, n.copies = store{}, nil, table{}
	if !n.rule.partitions && !config.Local || len(config.Views) == 1 {
		n.initStore(&n.whole, config.Capacity.Amount)
		return
	}
	n.parts, n.copies = make([]store, len(config.Views)), newTable()
	for i, view := range config.Views {
		n.initStore(&n.parts[i], view.Room)
	}
}

func (n *Node) initStore(s *store, room int64) {
	policy, whole := &n.config.Policy, n.config.Capacity
	kind := policy.kind()
	s.init(kind, topology.Capacity{Amount: room, InBytes: whole.InBytes}, &n.config, &n.rng)
	s.node, s.plain = n, policy.K < 2 && n.rule.moves == nowhere
	s.reports = n.watcher != nil || n.rule.pushes || n.parts != nil
	if policy.K > 1 && room > 0 {
		share := float64(room) / float64(whole.Amount)
		s.addFilters(kind, policy.K-1, max(1, int64(math.Round(share*float64(n.config.Filter)))))
	}
}

// Flush drops everything, with the eviction's history and the virtual caches, and pushes nothing.
func (n *Node) Flush() {
	if n.watcher != nil {
		n.Each(func(object uint32, _ int64) { n.watcher.Dropped(object) })
	}
	n.content().endStays()
	n.configure(n.config)
}

// Reconfigure changes the policy or the capacity. Of what the node holds, it keeps what the old
// eviction would have kept longest and the new configuration has room for. It pushes nothing.
// Timers start anew, from the time of the latest call of Expire, Deliver or Receive.
func (n *Node) Reconfigure(config Config) {
	if reflect.DeepEqual(config, n.config) {
		return
	}
	var before []uint32
	n.Each(func(object uint32, _ int64) { before = append(before, object) })
	held := n.drain()
	n.configure(config)

	watcher := n.watcher
	n.watcher = nil
	for _, kept := range slices.Backward(n.whatFits(held)) {
		if kept.copy.IsDated() {
			n.ReceiveDated(kept.Push, kept.copy, n.now)
		} else {
			n.Receive(kept.Push, n.now)
		}
	}
	n.watcher = watcher
	if watcher != nil {
		for _, object := range before {
			if n.content().find(object) == 0 {
				watcher.Dropped(object)
			}
		}
	}
}

// heldCopy is an object between two configurations.
type heldCopy struct {
	Push
	copy Copy
}

// drain empties the stores in turns, and lists their objects, the last to be evicted first.
// An object's Route is its partition's, or -1.
func (n *Node) drain() []heldCopy {
	var held []heldCopy
	take := func(s *store, route int32) {
		at := s.release(s.order.evict())
		held = append(held, heldCopy{Push{Object: s.entries[at].object, Size: s.sizeOf(at), Route: route}, n.copyAt(s, at)})
	}
	for n.whole.count > 0 {
		take(&n.whole, -1)
	}
	for left := true; left; {
		left = false
		for i := range n.parts {
			if n.parts[i].count > 0 {
				take(&n.parts[i], n.config.Views[i].Route)
				left = true
			}
		}
	}
	n.copies.endStays()
	slices.Reverse(held)
	return held
}

// whatFits keeps the first of some objects that the empty stores have room for.
// Those of no partition are dealt out among the routes.
func (n *Node) whatFits(held []heldCopy) []heldCopy {
	type copyIn struct {
		store  *store
		object uint32
	}
	var kept []heldCopy
	used, seen := map[*store]int64{}, map[copyIn]bool{}
	for i, push := range held {
		if push.Route < 0 {
			push.Route = n.config.Views[i%len(n.config.Views)].Route
		}
		s := n.storeFor(push.Route)
		weight := s.weight(push.Size)
		if used[s]+weight <= s.limit && !seen[copyIn{s, push.Object}] && n.TakesPush(push.Object, push.Size) {
			used[s] += weight
			seen[copyIn{s, push.Object}] = true
			kept = append(kept, push)
		}
	}
	return kept
}
