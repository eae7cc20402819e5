package node

import (
	"testing"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

// In pushing, a miss takes 60 ms. A push takes 20 ms, and as long again for the one that it causes.
const pushing = "topology: {kind: line, layers: 3, capacity: 1, delay: 10ms}\npolicies: [{placement: mtf-push}]"

func (l *lab) line() [][]uint32 { return [][]uint32{l.held("l1-0"), l.held("l2-0"), l.held("l3-0")} }

// timed returns how long l1-0 takes to answer.
func (l *lab) timed(object uint32, tag wire.Tag) time.Duration {
	start := time.Now()
	l.getAt("l1-0", object, tag)
	return time.Since(start)
}

func TestInLockstepAReplyWaitsForAllThePushesThatItCauses(t *testing.T) {
	runLab(t, pushing, func(t *testing.T, l *lab) {
		for object, want := range []time.Duration{60 * ms, 80 * ms, 100 * ms} {
			roletest.Equal(t, "wait", l.timed(uint32(object), wire.Tag{Lockstep: true}), want)
		}
		roletest.Equal(t, "held", l.line(), [][]uint32{{2}, {1}, {0}})
	})
}

func TestOtherwiseOnlyADrainWaitsForAPush(t *testing.T) {
	runLab(t, pushing, func(t *testing.T, l *lab) {
		l.get(0)
		roletest.Equal(t, "wait", l.timed(1, wire.Tag{}), 60*ms)
		roletest.Equal(t, "held at the reply", l.line(), [][]uint32{{1}, nil, nil})
		start := time.Now()
		l.nodes["l1-0"].Drain()
		roletest.Equal(t, "held after the drain", l.line(), [][]uint32{{1}, {0}, nil})
		if waited := time.Since(start); waited > 21*ms {
			t.Errorf("the drain took %s, for a push of 20ms", waited)
		}
	})
}

func TestAReplyWaitsForItsPushWhereTooManyAreUnderWay(t *testing.T) {
	runLab(t, pushing, func(t *testing.T, l *lab) {
		// Sixteen fetches at a time allow for four pushes.
		l.deploy(pushing, func(d *wire.Deployment) { d.MeanSize = wire.MaxObjectSize })
		l.Stub("l2-0", func(ctx *fasthttp.RequestCtx) {
			if ctx.IsPut() {
				time.Sleep(15 * time.Second)
				return
			}
			roletest.Answer(ctx, originIncarnation)
			roletest.SetReceipt(ctx, wire.Receipt{Source: 3, Path: 0b1110})
		})
		for object := range uint32(5) {
			roletest.Equal(t, "wait", l.timed(object, wire.Tag{}), 20*ms)
		}
		start := time.Now()
		l.nodes["l1-0"].Drain()
		roletest.Equal(t, "a drain's patience", time.Since(start), drainLimit)
		roletest.Equal(t, "wait with a fifth push", l.timed(5, wire.Tag{}), 15*time.Second+40*ms)
	})
}

func TestAPushedObjectKeepsItsBodyAndAge(t *testing.T) {
	runLab(t, pushing, func(t *testing.T, l *lab) {
		l.get(0)
		time.Sleep(7 * time.Second)
		l.getAt("l1-0", 1, wire.Tag{Lockstep: true})
		response := l.get(0)
		roletest.Equal(t, "server", receiptOf(response).Server, l.incarnation("l2-0"))
		roletest.Equal(t, "Age", header(response, wire.AgeHeader), "7")
	})
}

func TestAPushToADeadParentIsAnEviction(t *testing.T) {
	runLab(t, pushing, func(t *testing.T, l *lab) {
		l.get(0)
		l.Kill("l2-0")
		roletest.Equal(t, "status", l.getAt("l1-0", 1, wire.Tag{Lockstep: true}).StatusCode(), fasthttp.StatusOK)
		roletest.Equal(t, "held", l.line(), [][]uint32{{1}, nil, nil})
	})
}

func TestAPushNeedsThisLabsSecret(t *testing.T) {
	runLab(t, pushing, func(t *testing.T, l *lab) {
		put := func(secret wire.Secret) int {
			return l.Send("l2-0", roletest.Request("PUT /objects/1",
				"Authorization: "+secret.PushAuthorization(), roletest.TagHeader(wire.Tag{Position: 1}), "Content-Length: 4")+"body").StatusCode()
		}
		roletest.Equal(t, "status with another lab's", put("another lab's secret"), fasthttp.StatusForbidden)
		roletest.Equal(t, "held", l.held("l2-0"), nil)
		roletest.Equal(t, "status with this lab's", put(testSecret), fasthttp.StatusNoContent)
		roletest.Equal(t, "held", l.held("l2-0"), []uint32{0})
	})
}

func TestAnOutsidersPushIsNotMeasured(t *testing.T) {
	runLab(t, pushing, func(t *testing.T, l *lab) {
		l.get(0)
		l.get(1)
		l.Send("l1-0", roletest.Request("GET /objects/3"))
		l.nodes["l1-0"].Drain()
		counts := l.nodes["l1-0"].member.Links.Counts()[0]
		roletest.Equal(t, "all, and measured", []int64{counts.Pushes, counts.MeasuredPushes, counts.MeasuredPushBytes}, []int64{2, 1, roletest.Size})
	})
}
