package link

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

func TestOnlyARequestThatThePeerNeverReadIsSentAgain(t *testing.T) {
	for first, want := range map[int]int{http.StatusRequestTimeout: http.StatusOK, http.StatusBadGateway: http.StatusBadGateway} {
		var answered atomic.Bool
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			if !answered.Swap(true) {
				w.WriteHeader(first)
			}
		}))
		links := New("a", new(Events), slog.New(slog.DiscardHandler))
		links.Update(wire.Conditions{Addresses: []wire.Address{{Name: "b", HTTP: server.Listener.Addr().String()}}})
		var request fasthttp.Request
		var response fasthttp.Response
		request.SetRequestURI("/objects/1")
		if err := (Hop{Peer: links.Peer("b"), Timeout: time.Minute}).Fetch(&request, &response); err != nil || response.StatusCode() != want {
			t.Errorf("after a %d: status %d, %v", first, response.StatusCode(), err)
		}
		server.Close()
	}
}

func TestAStrangerAtAPeersAddressLeavesThePeerDown(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		network.Serve("b", &fasthttp.Server{Handler: healthy})
		hop := watched(t, network, "b", true)
		if _, err := fetch(hop); !errors.Is(err, errStranger) {
			t.Errorf("a stranger's 200 gave %v", err)
		}
		time.Sleep(time.Minute)
		roletest.Equal(t, "down, though the stranger answers the probes", hop.Peer.down.Load(), true)
		network.Stub("b", healthy)
		time.Sleep(2 * watchPeriod)
		roletest.Equal(t, "down once the peer is back", hop.Peer.down.Load(), false)
	})
}

func TestAnAttemptIsDeliveredOnlyIfThePeerCanHaveServedIt(t *testing.T) {
	for name, test := range map[string]struct {
		peer      func(*roletest.Network)
		delivered bool
	}{
		"no listener": {func(*roletest.Network) {}, false},
		"a stranger":  {func(n *roletest.Network) { n.Serve("b", &fasthttp.Server{Handler: healthy}) }, false},
		"no route": {func(n *roletest.Network) {
			n.Stub("b", func(ctx *fasthttp.RequestCtx) { ctx.SetStatusCode(fasthttp.StatusMisdirectedRequest) })
		}, false},
		"silence":                {func(n *roletest.Network) { n.Stub("b", frozen) }, true},
		"a death in mid-request": {func(n *roletest.Network) { n.Stub("b", func(*fasthttp.RequestCtx) { n.Kill("b") }) }, true},
	} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			test.peer(network)
			hop := watched(t, network, "b", true)
			_, _ = fetch(hop)
			if attempts := hop.Peer.links.Attempts.All(); len(attempts) != 1 || attempts[0].Delivered != test.delivered {
				t.Errorf("%s: %+v", name, attempts)
			}
		})
	}
}

func TestADialIsMadeAgainOnlyWhereThatCanHelp(t *testing.T) {
	for name, test := range map[string]struct {
		errno        syscall.Errno
		times, dials int
		want         error
		down, short  bool
	}{
		"a full backlog":          {errno: syscall.ECONNRESET, times: 3, dials: 4},
		"no free port":            {errno: syscall.EADDRNOTAVAIL, times: 1, dials: 2},
		"no file for a moment":    {errno: syscall.EMFILE, times: 2, dials: 3, short: true},
		"no file for long":        {errno: syscall.EMFILE, times: 99, dials: mostDials, want: ErrOutOfFiles, short: true},
		"a peer that only resets": {errno: syscall.ECONNRESET, times: 99, dials: mostDials, want: syscall.ECONNRESET, down: true},
		"no listener":             {errno: syscall.ECONNREFUSED, times: 1, dials: 1, want: syscall.ECONNREFUSED, down: true},
	} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			network.Stub("b", healthy)
			links, dials := New("a", new(Events), slog.New(slog.DiscardHandler)), 0
			links.Dial = func(ctx context.Context, address string) (net.Conn, error) {
				dials++
				if dials <= test.times {
					return nil, &net.OpError{Op: "dial", Err: test.errno}
				}
				return network.Dial(ctx, address)
			}
			links.Update(wire.Conditions{Failover: true, Addresses: []wire.Address{{Name: "b", HTTP: "b"}}})
			_, err := fetch(Hop{Peer: links.Peer("b"), Timeout: time.Minute})
			_, short := links.Shortage()
			if down := links.Peer("b").down.Load(); !errors.Is(err, test.want) || dials != test.dials || down != test.down || short != test.short {
				t.Errorf("%s: %v after %d dials; down %t, short of files %t", name, err, dials, down, short)
			}
		})
	}
}
