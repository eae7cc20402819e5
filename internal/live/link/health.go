package link

import (
	"context"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/valyala/fasthttp"
	"golang.org/x/sync/singleflight"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

const (
	watchPeriod  = 200 * time.Millisecond
	probeTimeout = 600 * time.Millisecond
	// recheckTimeout is what a miss waits for an origin that is down and silent.
	recheckTimeout = 250 * time.Millisecond
	// returnPatience outlasts the second after which ARP and TCP try again, as they must for a container that was away.
	returnPatience = 3 * time.Second
	// originTimeouts is how many times as long the origin has to answer each of two probes, until it has missed one.
	// A wrong verdict on it fails requests, and a late one only delays that.
	originTimeouts = int64(fault.OriginPatience / (2 * probeTimeout))
)

var (
	errSilent   = errors.New("it answers neither requests nor probes")
	errDeclared = errors.New("gossip declared it dead")
)

// health is what a member knows of a peer's state. A peer goes down on a failed request, on gossip's
// verdict, or when it falls silent; it comes back when it answers a probe.
type health struct {
	down atomic.Bool
	// confirmed is set once a probe has failed in this outage.
	confirmed atomic.Bool
	// blind is set where the last probe failed because this member had no network, or stood still.
	blind atomic.Bool
	// stalled is since when it has taken the connections of probes and answered none, as a paused process does.
	stalled atomic.Pointer[time.Time]
	// rerouted is set once a request has gone round the peer in this outage.
	rerouted atomic.Bool
	inFlight atomic.Int32
	answers  atomic.Int64

	// answersSeen is answers at the last watch, and quiet is set if none had come since the one before.
	answersSeen atomic.Int64
	quiet       atomic.Bool
	watching    atomic.Bool
	rechecks    singleflight.Group
	// returning makes one of two good probes bring the peer back.
	returning sync.Mutex
}

// Declared records the verdict of this node's own pool that one incarnation of a node is dead, and acts on it.
func (l *Links) Declared(name string, incarnation uint32) {
	l.events.Add(wire.Declared, name)
	l.heed(name, incarnation)
}

// Told acts on another pool's verdict, unless the faults would keep its observer's gossip from coming here.
func (l *Links) Told(name string, verdict wire.Verdict) {
	if _, arrives := l.Datagram(verdict.Observer); arrives && !l.Isolated() {
		l.heed(name, verdict.Incarnation)
	}
}

func (l *Links) heed(name string, incarnation uint32) {
	l.mu.Lock()
	p := l.peers[name]
	l.mu.Unlock()
	// A verdict can be old news, or come from the far side of a partition. Answers outrank it,
	// and on an overloaded machine the probes decide.
	if p != nil && p.session.Load().address.Incarnation == incarnation &&
		p.quiet.Load() && p.answers.Load() == p.answersSeen.Load() && l.lag.allowance() < probeTimeout && p.markDown(errDeclared) {
		p.abort()
	}
}

// markDown reports whether the peer is now down, which it never is where failover is off.
func (p *Peer) markDown(cause error) bool {
	if !p.links.failover.Load() {
		return false
	}
	if !p.down.Swap(true) {
		p.links.rouse()
		p.rerouted.Store(false)
		p.confirmed.Store(errors.Is(cause, errSilent))
		if !errors.Is(cause, errSilent) {
			p.stalled.Store(nil)
		}
		p.links.log.Warn("peer is down", "peer", p.name, "cause", cause)
	}
	return true
}

// recheck probes a peer that is down, and reports whether it is up afterwards.
func (p *Peer) recheck() bool {
	_, _, _ = p.rechecks.Do("", func() (any, error) {
		if !p.probe(recheckTimeout) {
			p.confirmed.Store(!p.blind.Load() && !p.links.Isolated())
			return nil, nil
		}
		p.returning.Lock()
		defer p.returning.Unlock()
		if p.down.Load() {
			// Connections from before the outage may be dead without a sign.
			p.abort()
			p.down.Store(false)
			p.links.log.Info("peer is back", "peer", p.name)
		}
		return nil, nil
	})
	return !p.down.Load()
}

// awaitReturn is recheck for a peer that should be back, which one probe can miss.
func (p *Peer) awaitReturn() {
	for deadline := time.Now().Add(returnPatience); !p.recheck() && !p.faults.Load().Separated && time.Now().Before(deadline); {
		time.Sleep(watchPeriod / 4)
	}
}

// recheckUntil is recheck for a request that has no other way. It does not take this member's own
// trouble for the peer's: an error would reach the sender when that is over, and fail the request.
// And it waits out a short pause, even one that follows straight on another outage.
func (p *Peer) recheckUntil(deadline time.Time) bool {
	for waited := false; !p.recheck(); {
		stalled := p.stalled.Load()
		mayResume := stalled != nil && time.Since(*stalled) < fault.OriginPatience
		// One that has just resumed gets a second probe: it may not have heard yet that its isolation is over.
		if !p.blind.Load() && !mayResume && !waited || time.Now().After(deadline) {
			return false
		}
		waited = mayResume
		time.Sleep(watchPeriod / 4)
	}
	return true
}

// watch is called once in every watchPeriod, unless all peers are calm.
func (p *Peer) watch() {
	answers := p.answers.Load()
	p.quiet.Store(p.answersSeen.Swap(answers) == answers)
	stalled := p.quiet.Load() && p.inFlight.Load() > 0 && p.links.failover.Load()
	if !stalled && !p.down.Load() || p.watching.Swap(true) {
		return
	}
	go func() {
		defer p.watching.Store(false)
		if p.down.Load() && (p.recheck() || !stalled) {
			return
		}
		// One probe is not enough: it also times out if this process was the one that stood still.
		for range 2 {
			if p.probe(probeTimeout) || p.answers.Load() != answers {
				return
			}
		}
		if p.markDown(errSilent) {
			p.abort()
		}
	}()
}

// probe asks, on a connection of its own, whether the peer is ready to serve.
func (p *Peer) probe(timeout time.Duration) bool {
	address, faults := p.session.Load().address, p.faults.Load()
	if address.HTTP == "" || faults.Separated {
		p.blind.Store(false)
		p.stalled.Store(nil)
		return false
	}
	if p.name == topology.Origin && (!p.down.Load() || !p.confirmed.Load()) {
		timeout *= time.Duration(originTimeouts)
	}
	ctx, cancel := context.WithTimeout(context.Background(), timeout+p.links.lag.allowance())
	defer cancel()
	began, connected := time.Now(), false
	client := fasthttp.HostClient{
		Addr:                      address.HTTP,
		MaxIdemponentCallAttempts: 1,
		Dial: func(string) (net.Conn, error) {
			conn, err := p.links.connect(ctx, address.HTTP)
			connected = err == nil
			return conn, err
		},
	}
	var request fasthttp.Request
	var response fasthttp.Response
	request.SetRequestURI("http://" + address.HTTP + wire.ReadyPath)
	request.Header.Set(wire.MemberHeader, address.Identity)
	request.SetConnectionClose()
	deadline, _ := ctx.Deadline()
	err := client.DoDeadline(&request, &response, deadline)
	p.blind.Store(errors.Is(err, syscall.ENETUNREACH) || err != nil && time.Since(deadline) > watchPeriod/4)
	if connected && errors.Is(err, ErrTimeout) {
		p.stalled.CompareAndSwap(nil, &began)
	} else {
		p.stalled.Store(nil)
	}
	return err == nil && response.StatusCode() == fasthttp.StatusOK && answeredBy(address, &response)
}
