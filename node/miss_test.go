package node

import (
	"context"
	"fmt"
	"net"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/socket"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

const noWay = `; error=destination_unavailable; details="no way leads to the origin"`

func TestAMissGoesRoundADeadParentUntilItIsBack(t *testing.T) {
	runLab(t, tree, func(t *testing.T, l *lab) {
		l.Kill("l2-0")
		around := wire.Receipt{Server: originIncarnation, Source: 2, Path: 0b101}
		roletest.Equal(t, "the first receipt", receiptOf(l.get(0)), around)
		roletest.Equal(t, "the second", receiptOf(l.get(1)), around)
		roletest.Equal(t, "attempts given up", len(l.nodes["l1-0"].member.Links.Attempts.All()), 1)
		roletest.Equal(t, "events", l.nodes["l1-0"].member.Events.Since(time.Time{}),
			[]wire.Event{{Kind: wire.Rerouted, Observer: "l1-0", Subject: "l2-0", At: time.Now()}})

		l.Serve("l2-0", l.nodes["l2-0"].member.Site.Server())
		l.adapt()
		roletest.Equal(t, "path after the heal", receiptOf(l.get(2)).Path, 0b111)
	})
}

func TestWithoutFailoverAMissFailsWithItsParent(t *testing.T) {
	runLab(t, tree, func(t *testing.T, l *lab) {
		l.conditions.Failover = false
		l.adapt()
		l.Kill("l2-0")
		roletest.Equal(t, "status", l.get(0).StatusCode(), fasthttp.StatusBadGateway)
		roletest.Equal(t, "fetches", l.fetches.Load(), 0)
		roletest.Equal(t, "vitals", l.vitals("l1-0"), wire.Vitals{Requests: 1, Failed: 1})
	})
}

func TestTheNodeNextToTheTroubleExplainsItAndTheOthersPassThatOn(t *testing.T) {
	for name, test := range map[string]struct {
		trouble     func(*lab)
		status      int
		proxyStatus string
		takes       time.Duration
	}{
		"a dead origin": {func(l *lab) { l.Kill("origin") }, fasthttp.StatusBadGateway, "l2-0" + noWay + ", l1-0", 0},
		"a slow origin": {func(l *lab) { l.originDelay = time.Hour }, fasthttp.StatusGatewayTimeout,
			`l2-0; error=http_response_timeout; details="no reply came in time", l1-0`, 20 * time.Second},
		"a failing origin": {func(l *lab) {
			l.Stub("origin", func(ctx *fasthttp.RequestCtx) { ctx.SetStatusCode(fasthttp.StatusServiceUnavailable) })
		}, fasthttp.StatusServiceUnavailable, "l2-0; received-status=503, l1-0", 0},
	} {
		runLab(t, tree, func(t *testing.T, l *lab) {
			test.trouble(l)
			start := time.Now()
			response := l.get(0)
			roletest.Equal(t, name+": status", response.StatusCode(), test.status)
			roletest.Equal(t, name+": Proxy-Status", header(response, wire.ProxyStatusHeader), test.proxyStatus)
			roletest.Equal(t, name+": wait", time.Since(start), test.takes)
			roletest.Equal(t, name+": held", append(l.held("l1-0"), l.held("l2-0")...), nil)
		})
	}
}

func TestAReplyWithoutASoundReceiptIsNotStored(t *testing.T) {
	for name, receipt := range map[string]wire.Receipt{"no path": {Source: 1}, "a source past the origin": {Source: 2, Path: 0b10}} {
		runLab(t, single, func(t *testing.T, l *lab) {
			l.Stub("origin", func(ctx *fasthttp.RequestCtx) {
				roletest.Answer(ctx, originIncarnation)
				roletest.SetReceipt(ctx, receipt)
			})
			roletest.Equal(t, name+": status", l.get(0).StatusCode(), fasthttp.StatusBadGateway)
			roletest.Equal(t, name+": held", l.held("l1-0"), nil)
		})
	}
}

func TestANodeThatIsIsolatedInMidFetchSendsNoError(t *testing.T) {
	runLab(t, single, func(t *testing.T, l *lab) {
		l.originDelay = time.Hour
		time.AfterFunc(time.Second, func() {
			l.conditions.Faults = []fault.Fault{{Do: fault.Isolate, Targets: []string{"l1-0"}}}
			l.nodes["l1-0"].member.Links.Update(l.conditions)
		})
		roletest.Equal(t, "reply", l.get(0), nil)
	})
}

func TestMissesBeyondTheMemoryBudgetAreRefusedUntilThereIsRoom(t *testing.T) {
	runLab(t, single, func(t *testing.T, l *lab) {
		l.deploy(single, func(d *wire.Deployment) { d.MeanSize = wire.FetchBudget/20 - 1 })
		l.originDelay = time.Second
		refused := l.crowd(21)[20]
		roletest.Equal(t, "fetches", l.fetches.Load(), 20)
		roletest.Equal(t, "status", refused.StatusCode(), fasthttp.StatusServiceUnavailable)
		roletest.Equal(t, "Retry-After", header(refused, fasthttp.HeaderRetryAfter), "1")
		roletest.Equal(t, "status afterwards", l.get(1).StatusCode(), fasthttp.StatusOK)
	})
}

func TestAMemberAtAnothersAddressNeitherServesNorCountsForIt(t *testing.T) {
	for name, squatter := range map[string]func(*lab) *node{
		"one of this lab": func(l *lab) *node { return l.nodes["l3-0"] },
		"its namesake in another": func(l *lab) *node {
			n := l.nodes["l2-0"]
			n.member.Site.Identity = wire.Secret("another lab's secret").Identity("l2-0")
			return n
		},
	} {
		runLab(t, pushing, func(t *testing.T, l *lab) {
			n := squatter(l)
			l.Serve("l2-0", n.member.Site.Server())
			for object := range uint32(2) {
				roletest.Equal(t, name+": path", receiptOf(l.getAt("l1-0", object, wire.Tag{Lockstep: true})).Path, 0b1101)
				l.adapt()
			}
			roletest.Equal(t, name+": held", l.line(), [][]uint32{{1}, nil, nil})
			roletest.Equal(t, name+": requests", []int64{l.vitals("l2-0").Requests, l.vitals("l3-0").Requests}, []int64{0, 2})
		})
	}
}

func TestAnAbandonedAttemptIsKnownAboveAndBelowItsSender(t *testing.T) {
	for _, originUp := range []bool{true, false} {
		runLab(t, "topology: {kind: line, layers: 4, capacity: 1}", func(t *testing.T, l *lab) {
			l.Kill("l3-0")
			if !originUp {
				l.Stub("origin", func(ctx *fasthttp.RequestCtx) { ctx.SetStatusCode(fasthttp.StatusServiceUnavailable) })
			}
			told := wire.ParseAttempts(l.get(5).Header.Peek(wire.AbandonedHeader), 5)
			if len(told) != 1 || told[0].Position != 2 {
				t.Fatalf("the reply lists %+v", told)
			}
			for _, name := range []string{"l1-0", "l2-0", "l4-0"} {
				roletest.Equal(t, name, l.nodes[name].member.Links.Attempts.All(), told)
			}
		})
	}
}

func TestANodeThatIsOutOfFilesSaysSo(t *testing.T) {
	runLab(t, tree, func(t *testing.T, l *lab) {
		l.nodes["l2-0"].member.Links.Dial = func(context.Context, string) (net.Conn, error) { return nil, syscall.EMFILE }
		response := l.get(0)
		want := fmt.Sprintf("l2-0 ran out of open files at its limit of %d", socket.FileLimit())
		if reason := header(response, wire.ProxyStatusHeader); response.StatusCode() != fasthttp.StatusServiceUnavailable || !strings.Contains(reason, want) {
			t.Errorf("status %d: %s", response.StatusCode(), reason)
		}
	})
}
