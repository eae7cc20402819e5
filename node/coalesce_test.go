package node

import (
	"testing"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

const coalescing = "policies: [{coalesce: true}]"

func TestMissesJoinAFetchOnlyWhereThePolicyCoalesces(t *testing.T) {
	runLab(t, single, func(t *testing.T, l *lab) {
		l.originDelay = time.Second
		l.crowd(4)
		roletest.Equal(t, "fetches without coalescing", l.fetches.Load(), 4)
		roletest.Equal(t, "bytes of four copies of one object", l.vitals("l1-0").Bytes, roletest.Size)
	})
	runLab(t, single+coalescing, func(t *testing.T, l *lab) {
		l.originDelay = time.Second
		responses := l.crowd(4)
		roletest.Equal(t, "fetches", l.fetches.Load(), 1)
		roletest.Equal(t, "the leader's receipt", receiptOf(responses[0]), wire.Receipt{Server: originIncarnation, Source: 1, Path: 0b11})
		for _, response := range responses[1:] {
			roletest.Equal(t, "a follower's receipt", receiptOf(response), wire.Receipt{Server: l.incarnation("l1-0"), Source: 1, Path: 0b1})
			roletest.Equal(t, "Cache-Status", header(response, wire.CacheStatusHeader), "l1-0; fwd=uri-miss; collapsed")
		}
		roletest.Equal(t, "cells", l.report("l1-0").Served, []wire.ServedCell{{Served: wire.Served{Column: 1, Joined: true}, Count: 3}})
		l.crowd(1)
		roletest.Equal(t, "bytes saved by three followers and a hit", l.vitals("l1-0").Saved, 4*roletest.Size)
	})
}

func TestFollowersFailWithTheirLeaderAndTheNextMissStartsAfresh(t *testing.T) {
	runLab(t, single+coalescing, func(t *testing.T, l *lab) {
		l.originDelay = time.Hour
		for _, response := range l.crowd(3) {
			roletest.Equal(t, "status", response.StatusCode(), fasthttp.StatusGatewayTimeout)
		}
		roletest.Equal(t, "vitals", l.vitals("l1-0"), wire.Vitals{Requests: 3, Failed: 3})
		l.get(0)
		roletest.Equal(t, "fetches", l.fetches.Load(), 2)
	})
}

func TestAFollowerCountsTheSourceOnItsOwnRoute(t *testing.T) {
	// The parent has clients too: it is at position 1 of route 0, and at position 0 of route 1.
	runLab(t, "topology: {kind: line, layers: 2, capacity: 2, edges: all}\n"+coalescing, func(t *testing.T, l *lab) {
		l.originDelay = time.Second
		responses := overlap(
			func() *fasthttp.Response { return l.get(0) },
			func() *fasthttp.Response { return l.getAt("l2-0", 0, wire.Tag{Route: 1}) })
		roletest.Equal(t, "the follower's receipt", receiptOf(responses[1]), wire.Receipt{Server: l.incarnation("l2-0"), Source: 1, Path: 0b1})
		roletest.Equal(t, "cells", l.report("l2-0").Served, []wire.ServedCell{{Served: wire.Served{Column: 2, Joined: true}, Count: 1}})
	})
}

func TestMissesAllRoundARingDoNotWaitForEachOther(t *testing.T) {
	runLab(t, "topology: {kind: ring, nodes: 2, layers: 2, capacity: 2, delay: 10ms}\n"+coalescing, func(t *testing.T, l *lab) {
		// Each request reaches its second node while the other's fetch is under way there.
		for _, response := range overlap(
			func() *fasthttp.Response { return l.getAt("r0", 0, wire.Tag{}) },
			func() *fasthttp.Response { return l.getAt("r1", 0, wire.Tag{Route: 1}) },
		) {
			roletest.Equal(t, "receipt", receiptOf(response), wire.Receipt{Server: originIncarnation, Source: 2, Path: 0b111})
		}
	})
}
