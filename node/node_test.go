package node

import (
	"log/slog"
	"testing"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario"
)

const testWindow = 9

// hitter returns a node that holds object 0, and a function that asks for it as a load generator does.
func hitter(tb testing.TB) (*node, *fasthttp.RequestCtx, func()) {
	tb.Helper()
	s, err := scenario.Parse("test.yaml", []byte("topology: {kind: line, layers: 1, capacity: 10}"), ".", nil)
	if err != nil {
		tb.Fatal(err)
	}
	e := s.Experiments[0]
	configs, err := cache.Plan(e.Network, e.Policies, e.Workload, e.Seed)
	if err != nil {
		tb.Fatal(err)
	}
	options := member.Options{Name: "l1-0", Listen: "127.0.0.1:0", Secret: wire.NewSecret(), Log: slog.New(slog.DiscardHandler)}
	server, err := bus.Serve("127.0.0.1:0", options.Secret, options.Log)
	if err != nil {
		tb.Fatal(err)
	}
	defer server.Close() // a hit needs no bus, and its goroutines would count as allocations
	options.Bus = "nats://" + server.Address()
	m, err := member.Join(tb.Context(), wire.RoleNode, options)
	if err != nil {
		tb.Fatal(err)
	}
	m.Conn.Close()
	n := newNode(m)
	if err := n.Deploy(&wire.Deployment{Network: e.Network, Objects: e.Workload.Objects(), Cache: &configs[0]}); err != nil {
		tb.Fatal(err)
	}
	n.store.open(testWindow)
	body := make([]byte, 1024)
	wire.FillBody(body, 0)
	n.store.deliver(&visit{reply: cache.Reply{Size: 1024, Source: 1}}, body, 0)

	ctx := new(fasthttp.RequestCtx)
	ctx.Request.SetRequestURI("/objects/1")
	ctx.Request.Header.SetBytesV(wire.TagHeader, wire.Tag{Window: testWindow}.Append(nil))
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
