package link

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
)

var (
	// ErrDown means that nothing was sent, because the peer is known to be out of reach.
	ErrDown = errors.New("the peer is down")
	// ErrTimeout means that the peer is up but gave no reply in time.
	ErrTimeout = fasthttp.ErrTimeout
	// ErrOutOfFiles means that this member could open no connection. It says nothing about the peer.
	ErrOutOfFiles = errors.New("out of open files")

	errStranger    = errors.New("another server answers at its address")
	errMisdirected = errors.New("the peer does not have this route yet")
	errLost        = errors.New("lost on the link")
)

// undelivered is the error of a request that the peer cannot have served.
type undelivered struct{ error }

func (u undelivered) Unwrap() error { return u.error }

// Peer is the far end of one link.
type Peer struct {
	name    string
	links   *Links
	session atomic.Pointer[session]
	faults  atomic.Pointer[faults]
	delays  delays
	queues  [2]queue
	health

	requests, pushes, measuredPushes, measuredPushBytes, abandoned atomic.Int64
	// carried counts the bytes of the bodies that crossed in each direction.
	carried [2]atomic.Int64

	// change orders the replacements of session.
	change sync.Mutex
}

// Hop is a peer as one route reaches it.
type Hop struct {
	Peer *Peer
	// Position is the peer's on Route, which is a path of the network.
	Route, Position int32
	// Delay is one way.
	Delay   time.Duration
	Timeout time.Duration
	// Bandwidth is that of the narrowest link on the way, in bits a second. 0 is unlimited.
	Bandwidth int64
}

// The time for a reply. A hop waits longer than the hops beyond it, so the one next to the trouble
// is the one that reports it.
const (
	originTimeout = 20 * time.Second
	timeoutPerHop = 2 * time.Second
	// queueTimeout is added where a reply may queue further up. Probes tell that from a peer that is silent.
	queueTimeout = time.Hour
)

// Hop returns the way from one position of a route to a later one, or to the same from a client.
func (l *Links) Hop(network *topology.Network, route, from, to int) Hop {
	path := network.Path(route)
	hop := Hop{
		Peer:      l.Peer(network.NameAt(route, to)),
		Route:     int32(route),
		Position:  int32(to),
		Delay:     max(0, network.Transit(route, from, to)),
		Timeout:   originTimeout + time.Duration(len(path.Hops)-to)*timeoutPerHop + 2*path.Delay(to, len(path.Hops)),
		Bandwidth: path.Bandwidth(from, to),
	}
	if path.Bandwidth(to, len(path.Hops)) > 0 {
		hop.Timeout += queueTimeout
	}
	return hop
}

// Fetch sends a request and reads the reply. Afterwards the request's wire.AbandonedHeader lists all
// the attempts that were given up for it so far, here and further up.
func (h Hop) Fetch(request *fasthttp.Request, response *fasthttp.Response) error {
	p := h.Peer
	// There is no way round the origin, so a stale verdict or connection must not fail a request.
	lastResort := p.name == topology.Origin
	if p.down.Load() && (!lastResort || !p.recheckUntil(time.Now().Add(h.Timeout))) {
		return ErrDown
	}
	for again := lastResort; ; again = false {
		err := h.exchange(request, response)
		if err == nil {
			p.requests.Add(1)
			p.carried[down].Add(int64(len(response.Body())))
			if list := response.Header.Peek(wire.AbandonedHeader); len(list) > 0 {
				request.Header.SetBytesV(wire.AbandonedHeader, list)
				p.links.Attempts.Hear(request)
			}
			return nil
		}
		if errors.Is(err, ErrDown) || errors.Is(err, ErrOutOfFiles) {
			return err
		}
		_, unserved := errors.AsType[undelivered](err)
		p.abandoned.Add(1)
		p.links.Attempts.abandon(request, !unserved)
		if !again || !p.links.failover.Load() || errors.Is(err, ErrTimeout) || !p.recheckUntil(time.Now().Add(h.Timeout)) {
			return err
		}
	}
}

// Push sends an object up, once.
func (h Hop) Push(request *fasthttp.Request, response *fasthttp.Response, measured bool) error {
	if h.Peer.down.Load() {
		return ErrDown
	}
	if err := h.exchange(request, response); err != nil {
		return err
	}
	h.Peer.pushes.Add(1)
	h.Peer.carried[up].Add(int64(len(request.Body())))
	if measured {
		h.Peer.measuredPushes.Add(1)
		h.Peer.measuredPushBytes.Add(int64(len(request.Body())))
	}
	return nil
}

// Call sends a request that is not for an object, once, and without the link's own delay.
func (p *Peer) Call(request *fasthttp.Request, response *fasthttp.Response) error {
	if p.down.Load() {
		return ErrDown
	}
	return Hop{Peer: p, Timeout: originTimeout}.exchange(request, response)
}

func (h Hop) exchange(request *fasthttp.Request, response *fasthttp.Response) error {
	p := h.Peer
	session, faults := p.session.Load(), p.faults.Load()
	if faults.Cut || session.address.HTTP == "" {
		p.markDown(ErrDown)
		return ErrDown
	}
	request.Header.SetHost(session.address.HTTP)
	request.Header.Set(wire.MemberHeader, session.address.Identity)
	var err error
	if h.Delay == 0 && h.Bandwidth == 0 && faults.Impairment == (Impairment{}) {
		err = p.call(session, request, response, h.Timeout)
	} else {
		err = h.impairedCall(session, faults, request, response)
	}
	if errors.Is(err, errMisdirected) && p.links.steered.Load() {
		return err // the peer is about to hear of a new detour, and the client tries again
	}
	// An error on a session that has been replaced says nothing about the peer as it is now.
	if err != nil && !errors.Is(err, ErrTimeout) && !errors.Is(err, ErrOutOfFiles) && p.session.Load() == session {
		p.markDown(err)
	}
	return err
}

func (h Hop) impairedCall(session *session, faults *faults, request *fasthttp.Request, response *fasthttp.Response) error {
	if h.Delay > 0 || faults.Impairment != (Impairment{}) {
		h.Peer.delays.count.Add(1)
	}
	if !h.cross(faults, up, len(request.Body())) {
		return undelivered{errLost}
	}
	if err := h.Peer.call(session, request, response, h.Timeout); err != nil {
		return err
	}
	if !h.cross(faults, down, len(response.Body())) {
		return errLost
	}
	return nil
}

// cross takes as long as a message with a body of so many bytes does, and reports whether it arrived.
// A link's own bandwidth drops nothing: the senders wait, as they would under TCP.
func (h Hop) cross(faults *faults, way direction, bytes int) (arrived bool) {
	queue, rate := &h.Peer.queues[way], float64(h.Bandwidth)/8
	if narrowed := float64(faults.BytesPerSecond); narrowed > 0 && (rate == 0 || narrowed < rate) {
		if queue.backlog() > longestQueue {
			return false
		}
		rate = narrowed
	}
	if rate > 0 {
		queue.pass(bytes, rate)
	}
	wait, arrives := faults.cross()
	h.Peer.delays.sleep(h.Delay + wait)
	return arrives
}

func (p *Peer) call(session *session, request *fasthttp.Request, response *fasthttp.Response, timeout time.Duration) error {
	p.inFlight.Add(1)
	p.links.rouse()
	err := session.client.DoTimeout(request, response, timeout)
	// This process stood still between connecting and sending. The peer read no request, so it counts none twice.
	if err == nil && response.StatusCode() == fasthttp.StatusRequestTimeout {
		err = session.client.DoTimeout(request, response, timeout)
	}
	p.inFlight.Add(-1)
	if err != nil {
		return err
	}
	if !answeredBy(session.address, response) {
		return undelivered{errStranger}
	}
	p.answers.Add(1)
	if response.StatusCode() == fasthttp.StatusMisdirectedRequest {
		return undelivered{errMisdirected}
	}
	return nil
}

// moveTo starts a new session if the peer has restarted or moved.
func (p *Peer) moveTo(address wire.Address) {
	p.change.Lock()
	defer p.change.Unlock()
	old := p.session.Load()
	if old != nil && old.address.HTTP == address.HTTP && old.address.Incarnation == address.Incarnation {
		return
	}
	p.session.Store(newSession(address, p.links))
	if old != nil {
		old.close()
	}
}

// abort ends the calls that are under way, and drops the idle connections.
func (p *Peer) abort() {
	p.change.Lock()
	defer p.change.Unlock()
	p.session.Swap(newSession(p.session.Load().address, p.links)).close()
}

func (p *Peer) counts() wire.LinkCounts {
	return wire.LinkCounts{
		To:                p.name,
		Requests:          p.requests.Load(),
		Pushes:            p.pushes.Load(),
		MeasuredPushes:    p.measuredPushes.Load(),
		MeasuredPushBytes: p.measuredPushBytes.Load(),
		Bytes:             p.carried[down].Load(),
		PushBytes:         p.carried[up].Load(),
		Overloaded:        p.queues[up].overloaded() || p.queues[down].overloaded(),
		Abandoned:         p.abandoned.Load(),
		Delayed:           p.delays.count.Load(),
		DelayAsked:        time.Duration(p.delays.asked.Load()),
		DelayAchieved:     time.Duration(p.delays.achieved.Load()),
	}
}
