package node

import (
	"testing"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

func TestAnOutsidersRequestTakesTheEdgesWay(t *testing.T) {
	const mesh = "topology: {failover: reroute, routing: hops, capacity: 0, edges: [a], links: [[a, b], [b, origin], [a, c], [c, origin]], " +
		"overrides: [{node: b, capacity: 1}]}\nworkload: {objects: 5}"
	runLab(t, mesh, func(t *testing.T, l *lab) {
		network := roletest.Experiment(t, mesh).Network.WithDetours(nil)
		for _, c := range []struct {
			dead   []string
			status int
			via    string
		}{
			{[]string{"b"}, fasthttp.StatusOK, "1.1 c, 1.1 a"},
			{[]string{"b", "c"}, fasthttp.StatusBadGateway, ""},
			{nil, fasthttp.StatusOK, "1.1 b, 1.1 a"},
		} {
			ways := fault.Steer(network, []fault.Fault{{Do: fault.Kill, Targets: c.dead}})
			l.conditions.Routing = wire.Routing{Ways: ways, Detours: network.Detours}
			l.adapt()
			if response := l.Send("a", roletest.Request("GET /objects/1")); response.StatusCode() != c.status || header(response, wire.ViaHeader) != c.via {
				t.Errorf("without %q the status is %d, by way of %q", c.dead, response.StatusCode(), header(response, wire.ViaHeader))
			}
		}
	})
}
