package link

import (
	"sync"
	"testing"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/testing/roletest"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// narrow returns a hop over which each reply takes a second.
func narrow(t *testing.T, network *roletest.Network) Hop {
	network.Stub("b", func(ctx *fasthttp.RequestCtx) { ctx.SetBody(make([]byte, 1000)) })
	hop := watched(t, network, "b", true)
	hop.Bandwidth = 8000
	return hop
}

// fetchAtOnce returns how long it takes until so many requests are answered.
func fetchAtOnce(t *testing.T, hop Hop, count int) time.Duration {
	start := time.Now()
	var fetches sync.WaitGroup
	for range count {
		fetches.Go(func() {
			if abandoned, err := fetch(hop); err != nil || abandoned != 0 {
				t.Errorf("%d attempts were given up: %v", abandoned, err)
			}
		})
	}
	fetches.Wait()
	return time.Since(start)
}

func TestAFullLinkDelaysRepliesAndLosesNone(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		hop := narrow(t, network)
		overloadedAfter := func(wait time.Duration, want bool) {
			time.AfterFunc(wait, func() { roletest.Equal(t, "overloaded after "+wait.String(), hop.Peer.counts().Overloaded, want) })
		}
		overloadedAfter(500*time.Millisecond, false)
		overloadedAfter(1500*time.Millisecond, true)
		overloadedAfter(99*time.Second, false)
		roletest.Equal(t, "time", fetchAtOnce(t, hop, 100), 100*time.Second)
		roletest.Equal(t, "counts", hop.Peer.counts(), wire.LinkCounts{To: "b", Requests: 100, Bytes: 100_000})
		roletest.Equal(t, "down", hop.Peer.down.Load(), false)

		time.AfterFunc(time.Second, hop.Peer.links.Release)
		roletest.Equal(t, "time until a release", fetchAtOnce(t, hop, 100), time.Second)
		roletest.Equal(t, "time after it", fetchAtOnce(t, hop, 2), 2*time.Second)
	})
}

func TestTheManualHasTheLimitsOfAQueue(t *testing.T) {
	testenv.PageSays(t, "docs/operators.md", "Once %s requests wait", words.Count(wire.MaxInFlight))
	testenv.PageSays(t, "docs/operators.md", "no pause for %g s and has %d bodies or more on it", overloadSpan.Seconds(), overloadQueue)
	testenv.PageSays(t, "docs/chaos.md", "A queue longer than %g s drops", longestQueue.Seconds())
}

func TestEachDirectionHasTheBandwidth(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		network.Stub("b", func(ctx *fasthttp.RequestCtx) {
			if !ctx.IsPut() {
				ctx.SetBody(make([]byte, 1000))
			}
		})
		hop, start := watched(t, network, "b", true), time.Now()
		hop.Bandwidth = 8000
		var pushing sync.WaitGroup
		pushing.Go(func() {
			var request fasthttp.Request
			request.SetRequestURI("/objects/1")
			request.Header.SetMethod(fasthttp.MethodPut)
			request.SetBody(make([]byte, 5000))
			roletest.Equal(t, "the push's error", hop.Push(&request, new(fasthttp.Response), false), nil)
			roletest.Equal(t, "the push's time", time.Since(start), 5*time.Second)
		})
		time.Sleep(time.Second)
		roletest.Equal(t, "the replies' time", fetchAtOnce(t, hop, 3), 3*time.Second)
		pushing.Wait()
	})
}

func TestTheLowerOfALinksBandwidthAndAFaultsWins(t *testing.T) {
	for capped, want := range map[int64]time.Duration{500: 4 * time.Second, 4000: 2 * time.Second} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			hop := narrow(t, network)
			hop.Peer.links.Update(wire.Conditions{
				Addresses: []wire.Address{hop.Peer.session.Load().address},
				Faults:    []fault.Fault{{Do: fault.Bandwidth, Targets: []string{"a"}, Peers: []string{"b"}, BytesPerSecond: capped}},
			})
			roletest.Equal(t, "time", fetchAtOnce(t, hop, 2), want)
		})
	}
}

func TestAHopHasTheNarrowestLinkThatItCrossesAndWaitsForThoseBeyond(t *testing.T) {
	network := topology.Tree(4, 1)
	for i, bits := range []int64{900, 0, 300, 0} {
		network.Routes[0].Hops[i].Bandwidth = bits
	}
	for _, c := range []struct {
		from, to  int
		bandwidth int64
		patient   bool
	}{{0, 0, 0, true}, {0, 1, 900, true}, {1, 2, 0, true}, {0, 3, 300, false}, {3, 4, 0, false}} {
		if hop := New("a", nil, nil).Hop(network, 0, c.from, c.to); hop.Bandwidth != c.bandwidth || hop.Timeout > queueTimeout != c.patient {
			t.Errorf("%+v: %d bit/s, and a timeout of %s", c, hop.Bandwidth, hop.Timeout)
		}
	}
}
