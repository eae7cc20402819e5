package node

import (
	"strings"
	"testing"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

const single = "topology: {kind: line, layers: 1, capacity: 2}\nworkload: {objects: 10}\n"

// hitter returns a node that holds object 0, and a function that asks for it as a load generator does.
func hitter(tb testing.TB) (*node, *fasthttp.RequestCtx, func()) {
	tb.Helper()
	n := unjoinedNode("l1-0")
	m := n.member
	if err := n.Deploy(deploymentsOf(tb, roletest.Experiment(tb, single))[0]); err != nil {
		tb.Fatal(err)
	}
	n.store.open(testWindow)
	body := make([]byte, 1024)
	wire.FillBody(body, 0)
	n.store.deliver(&visit{reply: cache.Reply{Size: 1024, Source: 1}}, body, 0, 0)

	ctx := new(fasthttp.RequestCtx)
	ctx.Request.SetRequestURI("/objects/1")
	ctx.Request.Header.SetBytesV(wire.TagHeader, wire.Tag{Window: testWindow}.Append(nil))
	ctx.Request.Header.Set(wire.MemberHeader, m.Site.Identity)
	ctx.Request.Header.Set(wire.ViaHeader, "1.1 below")
	m.Site.Serve(ctx)
	if ctx.Response.StatusCode() != fasthttp.StatusMisdirectedRequest {
		tb.Fatalf("status %d before the controller's first update was complete", ctx.Response.StatusCode())
	}
	m.Site.Ready = func() bool { return true }
	return n, ctx, func() {
		ctx.Response.Reset()
		m.Site.Serve(ctx)
	}
}

func TestAHitIsCountedAndAllocatesNothing(t *testing.T) {
	n, ctx, hit := hitter(t)
	const runs = 100
	if allocations := testing.AllocsPerRun(runs, hit); allocations != 0 {
		t.Errorf("%.0f allocations a hit", allocations)
	}
	var report wire.Report
	n.Account(&report)
	if len(report.Served) != 1 || report.Served[0].Count != runs+1 || !wire.BodyMatches(ctx.Response.Body(), 0, 1024) {
		t.Errorf("the counts %+v, and the reply\n%s", report.Served, &ctx.Response.Header)
	}
}

func BenchmarkHit(b *testing.B) {
	_, _, hit := hitter(b)
	b.ReportAllocs()
	for b.Loop() {
		hit()
	}
}

func TestADeploymentKeepsTheContentUnlessItsEpochIsNew(t *testing.T) {
	runLab(t, single, func(t *testing.T, l *lab) {
		l.get(0)
		l.get(1)
		l.deploy(strings.Replace(single, "capacity: 2", "capacity: 1", 1), func(*wire.Deployment) {})
		roletest.Equal(t, "held after shrinking", l.held("l1-0"), []uint32{1})
		roletest.Equal(t, "bytes", l.vitals("l1-0").Bytes, roletest.Size)
		roletest.Equal(t, "the next reply", header(l.get(1), wire.CacheStatusHeader), "l1-0; hit")

		nextEpoch := func(d *wire.Deployment) { d.Generation, d.Epoch = 1, 1 }
		l.deploy(single, nextEpoch)
		roletest.Equal(t, "held in a new epoch", l.held("l1-0"), nil)
		roletest.Equal(t, "bytes", l.vitals("l1-0").Bytes, 0)
		l.getAt("l1-0", 2, wire.Tag{Generation: 1})
		l.deploy(single, nextEpoch)
		roletest.Equal(t, "held in that epoch still", l.held("l1-0"), []uint32{2})
	})
}

func TestANodeThatTheNetworkDoesNotUseHoldsAndServesNothing(t *testing.T) {
	runLab(t, single, func(t *testing.T, l *lab) {
		l.get(0)
		l.deploy(single, func(d *wire.Deployment) { d.Cache = nil })
		roletest.Equal(t, "held", l.held("l1-0"), nil)
		roletest.Equal(t, "status", l.get(0).StatusCode(), fasthttp.StatusMisdirectedRequest)
		roletest.Equal(t, "status for an outsider", l.Send("l1-0", roletest.Request("GET /objects/1")).StatusCode(), fasthttp.StatusServiceUnavailable)
	})
}

func TestEachFlushEmptiesTheCacheOnce(t *testing.T) {
	runLab(t, single, func(t *testing.T, l *lab) {
		l.get(0)
		l.conditions.Flushes++
		l.adapt()
		l.get(1)
		l.adapt()
		roletest.Equal(t, "held", l.held("l1-0"), []uint32{1})
		roletest.Equal(t, "bodies", l.vitals("l1-0").Objects, 1)
	})
}

func TestOccupancyIsTheShareOfTheWindowThatAnObjectStayed(t *testing.T) {
	runLab(t, single, func(t *testing.T, l *lab) {
		l.get(0)
		time.Sleep(time.Minute)
		l.conditions.Window++
		// Object 0 is there from before the window, leaves after 2 of its 4 seconds, and is back for the last.
		for _, object := range []uint32{0, 1, 2, 0} {
			l.adapt()
			l.get(object)
			time.Sleep(time.Second)
		}
		for range 2 {
			roletest.Equal(t, "occupancy", l.report("l1-0").Occupied,
				[]wire.Occupancy{{Object: 0, Share: 0.75}, {Object: 1, Share: 0.5}, {Object: 2, Share: 0.5}})
		}
	})
}

func TestAnIdleLabsTimerRemovesAnObjectThoughNoRequestComes(t *testing.T) {
	runLab(t, single+"policies: [{eviction: ttl, ttl: 100ms}]", func(t *testing.T, l *lab) {
		l.conditions.Idle = true
		l.adapt()
		l.get(0)
		time.Sleep(99 * ms)
		roletest.Equal(t, "bodies before the timer ends", l.vitals("l1-0").Objects, 1)
		time.Sleep(ms)
		roletest.Equal(t, "bodies after it", l.vitals("l1-0").Objects, 0)
	})
}

func TestABodyFromBeforeAColdStartIsServedButNotStored(t *testing.T) {
	runLab(t, tree+coalescing, func(t *testing.T, l *lab) {
		l.originDelay = time.Second
		responses := overlap(func() *fasthttp.Response { return l.get(0) }, func() *fasthttp.Response {
			l.deploy(tree+coalescing, func(d *wire.Deployment) { d.Generation, d.Epoch = 1, 1 })
			time.Sleep(ms)
			return l.getAt("l1-0", 0, wire.Tag{Generation: 1})
		})
		roletest.Equal(t, "the request under way", header(responses[0], wire.CacheStatusHeader), "l2-0; fwd=uri-miss, l1-0; fwd=uri-miss")
		roletest.Equal(t, "the one after it", header(responses[1], wire.CacheStatusHeader), "l2-0; fwd=uri-miss; stored, l1-0; fwd=uri-miss; stored")
	})
}

func TestAPushFromBeforeAColdStartIsNotStored(t *testing.T) {
	runLab(t, pushing, func(t *testing.T, l *lab) {
		l.get(0)
		l.get(1)
		l.deploy(pushing, func(d *wire.Deployment) { d.Generation, d.Epoch = 1, 1 })
		l.nodes["l1-0"].Drain()
		roletest.Equal(t, "held", l.line(), [][]uint32{nil, nil, nil})
	})
}

func TestANodeThatMissedAnUpdateServesNothingOfIt(t *testing.T) {
	runLab(t, single, func(t *testing.T, l *lab) {
		l.get(0)
		for _, tag := range []wire.Tag{{Window: testWindow + 1}, {Window: testWindow, Generation: 1}} {
			roletest.Equal(t, "status", l.Send("l1-0", roletest.Get(0, tag)).StatusCode(), fasthttp.StatusMisdirectedRequest)
		}
		roletest.Equal(t, "requests", l.vitals("l1-0").Requests, 1)
	})
}
