package node

import (
	"log/slog"
	"slices"
	"testing"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

const siblings = "topology: {layers: 2, capacity: [2, 0], delay: [1ms, 5ms]}\nworkload: {objects: 10, size: 100B}\npolicies: [{lookup: nearest}]"

func TestAStaleEntryCostsADetourAndNoFailure(t *testing.T) {
	runLab(t, siblings, func(t *testing.T, l *lab) {
		sibling := l.nodes["l1-0"].directory.holders[1]
		sibling.objects, sibling.heard = map[uint32]bool{1: true, 2: true, 3: true}, time.Now()
		l.getAt("l1-1", 1, wire.Tag{Route: 1})
		for object, want := range []string{
			"l2-0; fwd=uri-miss, l1-0; fwd=uri-miss; stored",
			"l1-1; hit, l2-0; fwd=uri-miss, l1-0; fwd=uri-miss; stored",
			"l1-1; fwd=uri-miss; stored, l2-0; fwd=uri-miss, l1-0; fwd=uri-miss; stored",
			"l2-0; fwd=uri-miss, l1-0; fwd=uri-miss; stored",
		} {
			if object == 3 {
				l.Kill("l1-1")
			}
			response := l.get(uint32(object))
			roletest.Equal(t, "status", response.StatusCode(), fasthttp.StatusOK)
			roletest.Equal(t, "Cache-Status", header(response, wire.CacheStatusHeader), want)
			roletest.Equal(t, "left its route", roletest.Receipt(response).Taken != 0, object > 0)
		}
	})
}

func TestADirectoryCatchesUpAfterLostBulletins(t *testing.T) {
	quiet := slog.New(slog.DiscardHandler)
	server, err := bus.Serve("127.0.0.1:0", testSecret, quiet)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	deployments := deploymentsOf(t, roletest.Experiment(t, siblings))
	start := func(index int) *node {
		n := unjoinedNode(deployments[index].Cache.Name)
		conn, err := bus.Dial("nats://"+server.Address(), n.member.Name, testSecret, quiet)
		if err != nil || n.Deploy(deployments[index]) != nil || n.member.OnBus(conn) != nil {
			t.Fatal("the node does not start: ", err)
		}
		t.Cleanup(conn.Close)
		t.Cleanup(n.stop)
		return n
	}
	sibling := start(1)
	store := func(object uint32, lost bool) {
		s := sibling.store
		s.mu.Lock()
		defer s.mu.Unlock()
		s.cache.Deliver(&cache.Request{Object: object, Route: 1}, new(cache.Reply))
		if next := &s.bodies.journal.next; lost {
			next.Number, next.Changes = next.Number+1, nil
		}
	}
	store(1, false)
	edge := start(0)
	learns := func(want ...uint32) {
		t.Helper()
		for deadline := time.Now().Add(time.Minute); ; time.Sleep(ms) {
			known := slices.DeleteFunc([]uint32{1, 2, 3, 4}, func(object uint32) bool {
				return !edge.directory.holds(1, &visit{request: cache.Request{Object: object}})
			})
			if slices.Equal(known, want) {
				return
			}
			if time.Now().After(deadline) {
				t.Fatalf("the edge knows of %v, want %v", known, want)
			}
		}
	}
	learns(1)
	store(2, false)
	store(3, false)
	learns(2, 3)
	store(4, true)
	learns(3, 4)
	sibling.store.flush()
	learns()
}

func TestAReplyTakesTheTimeOfItsOwnWay(t *testing.T) {
	const network = "topology: {links: [[a, s, 1ms], [a, j, 4ms], [s, j, 4ms], [j, origin, 10ms]], edges: [a], caches: [s], capacity: 1}\n" +
		"workload: {objects: 1, size: 100B}\n"
	for lookup, want := range map[string][2]time.Duration{"hash": {30 * ms, 2 * ms}, "hash-multicast": {29 * ms, 2 * ms}, "hash-asymmetric": {29 * ms, 29 * ms}} {
		runLab(t, network+"policies: [{lookup: "+lookup+"}]", func(t *testing.T, l *lab) {
			for _, wait := range want {
				start := time.Now()
				roletest.Equal(t, "status", l.Send("a", roletest.Request("GET /objects/1")).StatusCode(), fasthttp.StatusOK)
				roletest.Equal(t, "the time under "+lookup, time.Since(start), wait)
			}
		})
	}
}
