package link

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

const peerIncarnation, window = 7, 9

// watched returns the hop to a peer, from a member that looks after its links.
func watched(t *testing.T, network *roletest.Network, peer string, failover bool) Hop {
	links := New("a", new(Events), slog.New(slog.DiscardHandler))
	links.Dial = network.Dial
	links.Update(wire.Conditions{Failover: failover, Window: window, Addresses: []wire.Address{{Name: peer, Identity: "it", HTTP: peer, Incarnation: peerIncarnation}}})
	go links.Watch(t.Context())
	return Hop{Peer: links.Peer(peer), Timeout: time.Minute}
}

// fetch sends a measured request, and counts the attempts that were given up for it.
func fetch(h Hop) (abandoned int, err error) {
	var request fasthttp.Request
	request.SetRequestURI("/objects/1")
	request.Header.SetBytesV(wire.TagHeader, wire.Tag{Window: window}.Append(nil))
	err = h.Fetch(&request, new(fasthttp.Response))
	return len(wire.ParseAttempts(request.Header.Peek(wire.AbandonedHeader), 0)), err
}

func healthy(*fasthttp.RequestCtx) {}

func frozen(*fasthttp.RequestCtx) { time.Sleep(time.Hour) }

// busy answers probes at once, and requests after 30 s.
func busy(ctx *fasthttp.RequestCtx) {
	if _, _, isObject := roletest.Asked(ctx); isObject {
		time.Sleep(30 * time.Second)
	}
}

func TestASilentPeerGoesDownAndASlowOneDoesNot(t *testing.T) {
	for name, test := range map[string]struct {
		peer           string
		handler        fasthttp.RequestHandler
		failover, down bool
		wait           time.Duration
	}{
		"a frozen node":             {"b", frozen, true, true, 1400 * time.Millisecond},
		"a frozen origin":           {topology.Origin, frozen, true, true, 5250 * time.Millisecond},
		"a busy node":               {"b", busy, true, false, 30 * time.Second},
		"a frozen one, no failover": {"b", frozen, false, false, time.Minute},
	} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			network.Stub(test.peer, test.handler)
			hop := watched(t, network, test.peer, test.failover)
			start := time.Now()
			_, _ = fetch(hop)
			roletest.Equal(t, name+": wait", time.Since(start), test.wait)
			roletest.Equal(t, name+": down", hop.Peer.down.Load(), test.down)
		})
	}
}

func TestAPeerThatFailedGetsNothingUntilItIsReady(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		hop := watched(t, network, "b", true)
		if abandoned, err := fetch(hop); abandoned != 1 || err == nil {
			t.Errorf("from a dead peer: %d abandoned, %v", abandoned, err)
		}
		network.Stub("b", func(ctx *fasthttp.RequestCtx) { ctx.SetStatusCode(fasthttp.StatusServiceUnavailable) })
		time.Sleep(time.Second + watchPeriod/2)
		if abandoned, err := fetch(hop); abandoned != 0 || !errors.Is(err, ErrDown) {
			t.Errorf("from one that is not ready: %d abandoned, %v", abandoned, err)
		}
		network.Stub("b", healthy)
		time.Sleep(watchPeriod)
		if _, err := fetch(hop); err != nil {
			t.Errorf("from one that is back: %v", err)
		}
		roletest.Equal(t, "counts", hop.Peer.links.Counts(), []wire.LinkCounts{{To: "b", Requests: 1, Abandoned: 1}})
	})
}

func TestAMemberWithoutANetworkDoesNotBlameTheOrigin(t *testing.T) {
	for unplugged, served := range map[time.Duration]bool{3 * time.Second: true, time.Hour: false} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			network.Stub(topology.Origin, healthy)
			links, back := New("a", new(Events), slog.New(slog.DiscardHandler)), time.Now().Add(unplugged)
			links.Dial = func(ctx context.Context, address string) (net.Conn, error) {
				if time.Now().Before(back) {
					return nil, &net.OpError{Op: "dial", Err: syscall.ENETUNREACH}
				}
				return network.Dial(ctx, address)
			}
			links.Update(wire.Conditions{Failover: true, Addresses: []wire.Address{{Name: topology.Origin, HTTP: topology.Origin}}})
			_, err := fetch(Hop{Peer: links.Peer(topology.Origin), Timeout: time.Minute})
			roletest.Equal(t, "served after "+unplugged.String(), err == nil, served)
		})
	}
}

func TestOnlyAnUpdateThatIsNotHurriedWaitsForASilentPeer(t *testing.T) {
	const slowReturn = time.Second + time.Millisecond
	for name, test := range map[string]struct {
		conditions  wire.Conditions
		silence     time.Duration
		least, most time.Duration
	}{
		"hurried":       {wire.Conditions{Hurried: true}, time.Hour, 0, 0},
		"excused":       {wire.Conditions{Excused: []string{"b"}}, time.Hour, recheckTimeout, recheckTimeout},
		"slow to be up": {wire.Conditions{}, slowReturn, slowReturn, slowReturn + watchPeriod},
		"gone for good": {wire.Conditions{}, time.Hour, returnPatience, returnPatience + 2*recheckTimeout},
	} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			network.Stub("b", frozen)
			hop := watched(t, network, "b", true)
			_, _ = fetch(hop)
			start := time.Now()
			network.Stub("b", func(*fasthttp.RequestCtx) { time.Sleep(time.Until(start.Add(test.silence))) })
			test.conditions.Failover, test.conditions.Addresses = true, []wire.Address{hop.Peer.session.Load().address}
			hop.Peer.links.Update(test.conditions)
			if wait := time.Since(start); wait < test.least || wait > test.most || hop.Peer.IsUp() != (test.silence == slowReturn) {
				t.Errorf("%s: after %s, up is %t", name, wait, hop.Peer.IsUp())
			}
		})
	}
}

func TestAProbeFromBeforeTheOriginsReturnFailsNoRequest(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		hop := watched(t, network, topology.Origin, true)
		_, _ = fetch(hop)
		network.Stub(topology.Origin, frozen)
		time.AfterFunc(recheckTimeout/2, func() {
			network.Stub(topology.Origin, healthy)
			hop.Peer.links.Update(wire.Conditions{Failover: true, Hurried: true, Addresses: []wire.Address{hop.Peer.session.Load().address}})
		})
		if _, err := fetch(hop); err != nil {
			t.Errorf("the origin was back while the request waited: %v", err)
		}
	})
}

func TestAnOriginThatComesBackPausedIsWaitedForLikeAnyOtherPausedOne(t *testing.T) {
	for pause, served := range map[time.Duration]bool{4 * time.Second: true, 6 * time.Second: false} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			hop := watched(t, network, topology.Origin, true)
			_, _ = fetch(hop)
			resumes := time.Now().Add(pause)
			network.Stub(topology.Origin, func(*fasthttp.RequestCtx) { time.Sleep(time.Until(resumes)) })
			_, err := fetch(hop)
			roletest.Equal(t, "served after "+pause.String(), err == nil, served)
		})
	}
}

func TestAResumedOriginThatStillThinksItIsIsolatedFailsNoWaitingRequest(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		hop := watched(t, network, topology.Origin, true)
		_, _ = fetch(hop)
		resumes := time.Now().Add(1500 * time.Millisecond)
		network.Stub(topology.Origin, func(ctx *fasthttp.RequestCtx) {
			time.Sleep(time.Until(resumes))
			if time.Since(resumes) < 20*time.Millisecond {
				ctx.SetStatusCode(fasthttp.StatusServiceUnavailable)
			}
		})
		if _, err := fetch(hop); err != nil {
			t.Error(err)
		}
	})
}

func TestACutEndsTheRequestsThatWaitOnTheLink(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		network.Stub(topology.Origin, busy)
		hop, start := watched(t, network, topology.Origin, true), time.Now()
		time.AfterFunc(50*time.Millisecond, func() {
			hop.Peer.links.Update(wire.Conditions{
				Failover: true, Hurried: true, Window: window, Addresses: []wire.Address{hop.Peer.session.Load().address},
				Faults: []fault.Fault{{Do: fault.Partition, Targets: []string{"a"}, Peers: []string{topology.Origin}}},
			})
		})
		if abandoned, err := fetch(hop); abandoned != 1 || err == nil {
			t.Errorf("%d abandoned, %v", abandoned, err)
		}
		roletest.Equal(t, "wait", time.Since(start), 50*time.Millisecond)
	})
}

func TestOnlyTheOriginGetsASecondAttempt(t *testing.T) {
	for peer, want := range map[string]int32{"b": 1, topology.Origin: 2} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			var attempts atomic.Int32
			network.Stub(peer, func(ctx *fasthttp.RequestCtx) {
				if _, _, isObject := roletest.Asked(ctx); isObject {
					attempts.Add(1)
					ctx.SetStatusCode(fasthttp.StatusMisdirectedRequest)
				}
			})
			abandoned, _ := fetch(watched(t, network, peer, true))
			roletest.Equal(t, peer+": attempts made and abandoned", []int32{attempts.Load(), int32(abandoned)}, []int32{want, want})
		})
	}
}

func TestAnotherPoolsVerdictCountsUnlessItsObserverIsCutOff(t *testing.T) {
	cut := fault.Fault{Do: fault.Partition, Targets: []string{"a"}, Peers: []string{"far"}}
	for observer, down := range map[string]bool{"near": true, "far": false} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			peer := watched(t, network, "b", true).Peer
			peer.links.Update(wire.Conditions{Failover: true, Faults: []fault.Fault{cut}, Addresses: []wire.Address{peer.session.Load().address}})
			time.Sleep(watchPeriod * 3 / 2)
			peer.links.Told("b", wire.Verdict{Observer: observer, Incarnation: peerIncarnation})
			roletest.Equal(t, "down, as told from "+observer, peer.down.Load(), down)
		})
	}
}

func TestAVerdictOfGossipCountsOnlyAgainstAQuietPeerOfThatIncarnation(t *testing.T) {
	for name, test := range map[string]struct {
		incarnation uint32
		// The peer answers, which rouses the watch, and then is quiet for so long: until between two looks.
		quiet time.Duration
		down  bool
	}{
		"a quiet peer":              {peerIncarnation, watchPeriod * 5 / 2, true},
		"its former self":           {peerIncarnation - 1, watchPeriod * 5 / 2, false},
		"one that just answered":    {peerIncarnation, 0, false},
		"one that answered of late": {peerIncarnation, watchPeriod * 3 / 2, false},
	} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			network.Stub("b", healthy)
			hop := watched(t, network, "b", true)
			time.Sleep(watchPeriod * 3 / 2)
			if _, err := fetch(hop); err != nil {
				t.Fatal(err)
			}
			time.Sleep(test.quiet)
			hop.Peer.links.Declared("b", test.incarnation)
			roletest.Equal(t, name+": down", hop.Peer.down.Load(), test.down)
		})
	}
}
