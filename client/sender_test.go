package client

import (
	"fmt"
	"testing"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

// sendOne asks for object 3 as a client of l1-0.
func (l *lab) sendOne() outcome {
	return newSender(newChart(l.e.Network, wire.Routing{}, l.member.Links), l.member.Links).send(workload.Request{Object: 3, Size: roletest.Size}, wire.Tag{Window: window})
}

func TestARequestTriesItsEdgeThenASiblingThenItsOwnRoute(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		l := newLab(t, network)
		for i, door := range []struct {
			server          string
			route, position int32
		}{{"l1-0", 0, 0}, {"l1-1", 1, 0}, {"l2-0", 0, 1}, {"origin", 0, 2}} {
			roletest.Equal(t, "outcome", l.sendOne(), outcome{
				reply: wire.Reply{Path: 1 << door.position, Object: 3, Server: 7, Route: door.route, Source: door.position},
			})
			// Only the server that has just died costs an attempt: the others are known to be down.
			roletest.Equal(t, "attempts given up so far", len(l.member.Links.Attempts.All()), i)
			roletest.Equal(t, "server", l.seen()[i].server, door.server)
			roletest.Equal(t, "tag", l.seen()[i].tag, wire.Tag{Window: window, Route: door.route, Position: door.position, Entry: door.position})
			network.Kill(door.server)
		}
		if l.sendOne().err == nil {
			t.Error("a request was served with every server dead")
		}
	})
}

func TestWithoutFailoverARequestFailsWithItsEdge(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		l := newLab(t, network)
		l.setFailover(false)
		network.Kill("l1-0")
		if got := l.sendOne(); got.err == nil || len(l.seen()) > 0 {
			t.Errorf("%+v, after the requests %+v", got, l.seen())
		}
	})
}

func TestABadReplyFailsItsRequestAndNoOtherEdgeIsAsked(t *testing.T) {
	const unsigned, corrupt = "the reply does not say who served it", "the body is wrong"
	for name, test := range map[string]struct {
		spoil fasthttp.RequestHandler
		want  string
	}{
		"an error": {func(ctx *fasthttp.RequestCtx) {
			ctx.SetStatusCode(fasthttp.StatusBadGateway)
			ctx.Response.Header.Set(wire.ProxyStatusHeader, "l1-0; error=why")
		}, "status 502: l1-0; error=why"},
		"an error of the origin's": {func(ctx *fasthttp.RequestCtx) {
			ctx.Error("on purpose\n", fasthttp.StatusServiceUnavailable)
			ctx.Response.Header.Set(wire.ProxyStatusHeader, "l1-0")
		}, "status 503: on purpose"},
		"no receipt":               {func(ctx *fasthttp.RequestCtx) { ctx.Response.Header.Del(wire.ReceiptHeader) }, unsigned},
		"a source past the origin": {func(ctx *fasthttp.RequestCtx) { roletest.SetReceipt(ctx, wire.Receipt{Source: 3, Path: 1}) }, unsigned},
		"a path past the source":   {func(ctx *fasthttp.RequestCtx) { roletest.SetReceipt(ctx, wire.Receipt{Path: 0b10}) }, unsigned},
		"a short body":             {func(ctx *fasthttp.RequestCtx) { ctx.SetBodyString(string(ctx.Response.Body()[:8])) }, corrupt},
		"another size, after an apply": {func(ctx *fasthttp.RequestCtx) {
			ctx.SetBodyString(string(ctx.Response.Body()[:8]))
			roletest.SetReceipt(ctx, wire.Receipt{Path: 1, Generation: 1})
		}, "<nil>"},
		"another object's body": {func(ctx *fasthttp.RequestCtx) { wire.FillBody(ctx.Response.Body(), 4) }, corrupt},
	} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			l := newLab(t, network)
			network.Stub("l1-0", func(ctx *fasthttp.RequestCtx) {
				roletest.Answer(ctx, 7)
				test.spoil(ctx)
			})
			roletest.Equal(t, name, fmt.Sprint(l.sendOne().err), test.want)
			roletest.Equal(t, name+": requests to others", len(l.seen()), 0)
		})
	}
}

func TestARedeploymentReroutesTheJobUnderWay(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		l := newLab(t, network)
		l.begin()
		swapped := *l.e.Network
		swapped.Routes = append(swapped.Routes[1:2:2], swapped.Routes[0])
		if err := l.Deploy(&wire.Deployment{Network: &swapped}); err != nil {
			t.Fatal(err)
		}
		l.finish()
		for i, request := range l.stream() {
			roletest.Equal(t, "edge", l.seen()[i].server, swapped.NameAt(int(request.Route), 0))
		}
	})
}
