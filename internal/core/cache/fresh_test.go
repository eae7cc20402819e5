package cache

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// Whatever comes in whatever order, a node serves and pushes only copies that it was given, and
// none that is purged or too stale.
func TestANodeServesNoPurgedOrStaleCopy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		eviction := rapid.SampledFrom(Evictions()).Filter(func(name string) bool { return name != "belady" }).Draw(t, "eviction")
		p := policy(eviction, rapid.SampledFrom([]string{"lce", "mtf-push", "mcd", "big"}).Draw(t, "placement"))
		p.Grace = Grace{WhileRevalidate: 2, IfError: 5}
		network := topology.Tree(2, 2).WithCapacity(4)
		configs := plan(t, network, everywhere(network, p), demand{})
		watcher := &mirror{t, map[uint32]int64{}}
		n := New(configs[rapid.IntRange(0, len(configs)-1).Draw(t, "node")], watcher)

		const maxAge = 4
		type dated struct {
			object uint32
			Copy
		}
		given, purges := map[dated]bool{}, map[uint32]uint32{}
		var now time.Duration
		for range 200 {
			now += time.Duration(rapid.IntRange(0, 1).Draw(t, "wait"))
			n.Expire(now)
			object, view := rapid.Uint32Range(0, 7).Draw(t, "object"), rapid.SampledFrom(n.config.Views).Draw(t, "view")
			r := Request{Object: object, Route: view.Route, Position: view.Position, Now: now}
			// It may have been long on its way, since before a purge.
			born := max(0, now-time.Duration(rapid.IntRange(0, 6).Draw(t, "age")))
			arriving := FromOrigin(born, maxAge, int64(born/7), purges[object]-min(purges[object], rapid.Uint32Range(0, 1).Draw(t, "missed")))
			check := func(serve func(*Request, *Reply) bool, grace time.Duration) {
				var reply Reply
				if !serve(&r, &reply) {
					return
				}
				age := now - reply.Copy.Born
				if !given[dated{object, reply.Copy}] || reply.Copy.Purges < purges[object] || age >= maxAge+grace || reply.Stale != (age >= maxAge) {
					t.Fatalf("object %d was served at %d as %+v, after %d purges", object, now, reply, purges[object])
				}
			}
			switch step := rapid.IntRange(0, 9).Draw(t, "step"); step {
			case 0:
				purges[object]++
				n.Purge(object, purges[object])
			case 1:
				check(n.Fallback, p.Grace.IfError)
			case 2, 3, 4:
				check(n.Lookup, p.Grace.WhileRevalidate)
			case 5:
				given[dated{object, arriving}] = true
				n.EndRefresh(object, arriving)
			case 6:
				given[dated{object, arriving}] = true
				n.ReceiveDated(Push{Object: object, Size: 1, Route: view.Route}, arriving, now)
			case 7:
				resized := n.config
				resized.Capacity.Amount = rapid.Int64Range(2, 6).Draw(t, "capacity")
				n.Reconfigure(resized)
			default:
				given[dated{object, arriving}] = true
				n.Deliver(&r, &Reply{Size: 1, Copy: arriving})
			}
			for push, ok := n.NextPush(); ok; push, ok = n.NextPush() {
				if c := n.PushedCopy(); !given[dated{push.Object, c}] || c.Purges < purges[push.Object] {
					t.Fatalf("%+v was pushed as %+v, after %d purges", push, c, purges[push.Object])
				}
			}
			if len(watcher.sizes) != n.Len() {
				t.Fatalf("the watcher knows of %d objects, and the node has %d", len(watcher.sizes), n.Len())
			}
		}
	})
}
