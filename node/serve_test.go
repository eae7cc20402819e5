package node

import (
	"testing"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

const tree = "topology: {kind: tree, layers: 2, arity: 2, capacity: 2}\nworkload: {objects: 10}\n"

func TestAReplySaysWhoServedItAndThatServerAloneCountsIt(t *testing.T) {
	runLab(t, tree, func(t *testing.T, l *lab) {
		for _, step := range []struct {
			edge             string
			route            int32
			status, via, age string
			receipt          wire.Receipt
		}{
			{"l1-0", 0, "l2-0; fwd=uri-miss; stored, l1-0; fwd=uri-miss; stored", "1.1 l2-0, 1.1 l1-0", "",
				wire.Receipt{Server: originIncarnation, Source: 2, Path: 0b111}},
			{"l1-1", 1, "l2-0; hit, l1-1; fwd=uri-miss; stored", "1.1 l2-0, 1.1 l1-1", "5",
				wire.Receipt{Server: l.incarnation("l2-0"), Source: 1, Path: 0b11}},
			// The age counts from the origin's reply, not from this copy's arrival.
			{"l1-1", 1, "l1-1; hit", "1.1 l1-1", "10", wire.Receipt{Server: l.incarnation("l1-1"), Path: 0b1}},
		} {
			response := l.getAt(step.edge, 3, wire.Tag{Route: step.route})
			roletest.Equal(t, "Cache-Status", header(response, wire.CacheStatusHeader), step.status)
			roletest.Equal(t, "Via", header(response, wire.ViaHeader), step.via)
			roletest.Equal(t, "Age", header(response, wire.AgeHeader), step.age)
			roletest.Equal(t, "receipt", receiptOf(response), step.receipt)
			time.Sleep(5 * time.Second)
		}
		roletest.Equal(t, "l1-0", l.report("l1-0").Served, []wire.ServedCell{})
		roletest.Equal(t, "l1-1", l.report("l1-1").Served, []wire.ServedCell{{Served: wire.Served{Object: 3}, Count: 1}})
		roletest.Equal(t, "l2-0", l.report("l2-0").Served, []wire.ServedCell{{Served: wire.Served{Object: 3, Column: 1}, Count: 1}})
	})
}

func TestThePlacementSeesWhereAReplyCameFrom(t *testing.T) {
	runLab(t, tree+"policies: [{placement: lcd}]", func(t *testing.T, l *lab) {
		for _, want := range []string{"l2-0; fwd=uri-miss; stored, l1-0; fwd=uri-miss", "l2-0; hit, l1-0; fwd=uri-miss; stored", "l1-0; hit"} {
			roletest.Equal(t, "Cache-Status", header(l.get(0), wire.CacheStatusHeader), want)
		}
	})
}

func TestAnOutsiderTakesTheNodesOwnRouteAndIsNotMeasured(t *testing.T) {
	runLab(t, "topology: {kind: ring, nodes: 3, layers: 2, capacity: 2}", func(t *testing.T, l *lab) {
		edge := l.nodes["r1"].routes.Load().outside
		roletest.Equal(t, "route and position", []int32{edge.route, edge.position}, []int32{1, 0})
		for _, via := range []string{"1.1 r2, 1.1 r1", "1.1 r1"} {
			response := l.Send("r1", roletest.Request("GET /objects/1"))
			roletest.Equal(t, "Via", header(response, wire.ViaHeader), via)
			roletest.Equal(t, "receipt", header(response, wire.ReceiptHeader), "")
		}
		roletest.Equal(t, "measured", l.report("r1").Served, []wire.ServedCell{})
		roletest.Equal(t, "hits", l.vitals("r1").Hits, 1)
	})
}

func TestARequestThatDoesNotBelongHereIsRefusedUncounted(t *testing.T) {
	runLab(t, tree, func(t *testing.T, l *lab) {
		for name, test := range map[string]struct {
			header string
			want   int
		}{
			"a malformed tag":        {wire.TagHeader + ": 0.0", fasthttp.StatusBadRequest},
			"another edge's route":   {roletest.TagHeader(wire.Tag{Route: 1}), fasthttp.StatusMisdirectedRequest},
			"no such route":          {roletest.TagHeader(wire.Tag{Route: 2}), fasthttp.StatusMisdirectedRequest},
			"another position":       {roletest.TagHeader(wire.Tag{Position: 1}), fasthttp.StatusMisdirectedRequest},
			"a loop, without spaces": {"Via: 1.1 a,1.1 l1-0", fasthttp.StatusLoopDetected},
			"a loop, in two lines":   {"Via: 1.1 a\r\nVia: 1.1 l1-0", fasthttp.StatusLoopDetected},
			"a loop, with a comment": {"Via: HTTP/1.0\tl1-0 (cachenet)", fasthttp.StatusLoopDetected},
			"a loop":                 {"Via: 1.1 a, 1.1 l1-0, 1.1 b", fasthttp.StatusLoopDetected},
		} {
			roletest.Equal(t, name, l.Send("l1-0", roletest.Request("GET /objects/1", test.header)).StatusCode(), test.want)
		}
		roletest.Equal(t, "requests", l.vitals("l1-0").Requests, 0)
		roletest.Equal(t, "status after a node of a longer name", l.Send("l1-0", roletest.Request("GET /objects/1", "Via: 1.1 l1-01")).StatusCode(), fasthttp.StatusOK)
	})
}

func TestTheFlagsOfAReplyReachTheCachesBelow(t *testing.T) {
	runLab(t, tree+coalescing, func(t *testing.T, l *lab) {
		l.originDelay = time.Second
		ask := func() *fasthttp.Response { return l.getAt("l2-0", 0, wire.Tag{Position: 1}) }
		fetched := overlap(ask, ask)
		hit := roletest.Receipt(ask()).Flags
		throughEdge := roletest.Receipt(l.get(0)).Flags

		// The state machines of two fresh nodes, called directly, give the flags to expect.
		deployments := deploymentsOf(t, roletest.Experiment(t, tree))
		parent, edge := cache.New(*deployments[2].Cache, nil), cache.New(*deployments[0].Cache, nil)
		reply := cache.Reply{Size: roletest.Size, Source: 2}
		parent.Deliver(&cache.Request{Position: 1}, &reply)
		roletest.Equal(t, "the leader's", roletest.Receipt(fetched[0]).Flags, reply.Flags)
		roletest.Equal(t, "the follower's", roletest.Receipt(fetched[1]).Flags, reply.Flags)
		parent.Lookup(&cache.Request{Position: 1}, &reply)
		roletest.Equal(t, "a hit's", hit, reply.Flags)
		edge.Deliver(&cache.Request{}, &reply)
		roletest.Equal(t, "a hit's, one cache further down", throughEdge, reply.Flags)
	})
}

func TestAReceiptNamesItsMemberAndVouchesForItsCount(t *testing.T) {
	runLab(t, tree, func(t *testing.T, l *lab) {
		l.get(0)
		l.get(1)
		for _, step := range [][2]int64{{0, 1}, {0, 2}, {1, 1}} {
			receipt := roletest.Receipt(l.getAt("l2-0", uint32(step[0]), wire.Tag{Position: 1}))
			roletest.Equal(t, "member and count", []int64{int64(receipt.Member), receipt.Count}, []int64{2, step[1]})
		}
	})
}

func TestARequestsCacheControlChangesNothing(t *testing.T) {
	for _, directive := range []string{"no-cache", "no-store", "max-age=0", "only-if-cached"} {
		runLab(t, single, func(t *testing.T, l *lab) {
			for _, want := range []string{"l1-0; fwd=uri-miss; stored", "l1-0; hit"} {
				response := l.Send("l1-0", roletest.Request("GET /objects/1", "Cache-Control: "+directive))
				roletest.Equal(t, directive, header(response, wire.CacheStatusHeader), want)
				time.Sleep(time.Minute)
			}
		})
	}
}

func TestAConditionalRequestFetchesAndStoresTheWholeObject(t *testing.T) {
	runLab(t, single, func(t *testing.T, l *lab) {
		for _, want := range []string{"l1-0; fwd=uri-miss; stored", "l1-0; hit"} {
			response := l.Send("l1-0", roletest.Request("GET /objects/1", "If-None-Match: *"))
			roletest.Equal(t, "status", response.StatusCode(), fasthttp.StatusNotModified)
			roletest.Equal(t, "Cache-Status", header(response, wire.CacheStatusHeader), want)
		}
		roletest.Equal(t, "the body afterwards", len(l.get(0).Body()), roletest.Size)
	})
}
