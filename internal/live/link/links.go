// Package link is a member's way to its peers: connections, the delays and faults on them, and the
// knowledge of which peers are down.
package link

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/socket"
)

// Dialer opens a connection to a peer's address.
type Dialer func(ctx context.Context, address string) (net.Conn, error)

// Links holds one member's peers.
type Links struct {
	// Dial is TCP, unless it is replaced before the first call of Peer.
	Dial     Dialer
	Attempts Attempts
	// Files is for the member's listener too.
	Files socket.Shortage

	self     string
	events   *Events
	log      *slog.Logger
	failover atomic.Bool
	// steered is set where the controller finds the ways round, and no hop may be skipped.
	steered  atomic.Bool
	isolated atomic.Bool
	lag      lag
	// dozing is set while Watch has nothing to look after, and roused tells it that it has.
	dozing atomic.Bool
	roused chan struct{}

	mu        sync.Mutex
	seed      uint64
	peers     map[string]*Peer
	addresses map[string]wire.Address
	faults    []fault.Fault
}

// New returns the links of the member named self.
func New(self string, events *Events, log *slog.Logger) *Links {
	return &Links{Dial: dialTCP, self: self, events: events, log: log, peers: map[string]*Peer{}, roused: make(chan struct{}, 1)}
}

// Peer returns the one Peer of a name. It connects only when it is used.
func (l *Links) Peer(name string) *Peer {
	l.mu.Lock()
	defer l.mu.Unlock()
	peer := l.peers[name]
	if peer == nil {
		peer = &Peer{name: name, links: l}
		l.peers[name] = peer
		l.configure(peer)
	}
	return peer
}

// SetSeed seeds the losses and the jitter of the faults that follow.
func (l *Links) SetSeed(seed uint64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.seed = seed
}

// Update takes in new addresses and faults, and looks whether the peers that were down are back.
// Unless hurried it waits for that, so that a member which has acknowledged a heal routes accordingly.
func (l *Links) Update(conditions wire.Conditions) {
	l.mu.Lock()
	l.Attempts.open(conditions.Window)
	l.faults = conditions.Faults
	l.addresses = make(map[string]wire.Address, len(conditions.Addresses))
	for _, address := range conditions.Addresses {
		l.addresses[address.Name] = address
	}
	l.failover.Store(conditions.Failover)
	l.steered.Store(conditions.Routing.Ways != nil)
	l.isolated.Store(fault.Down(l.faults, l.self))
	for _, peer := range l.peers {
		l.configure(peer)
	}
	l.mu.Unlock()

	var checks sync.WaitGroup
	for _, peer := range l.all() {
		if !peer.down.Load() || peer.session.Load().address.HTTP == "" { // no route of this member leads there now
			continue
		}
		// A probe that is under way may be older than the heal, and misses wait for the origin's.
		if !conditions.Hurried || peer.name == topology.Origin {
			peer.rechecks.Forget("")
		}
		if conditions.Hurried || slices.Contains(conditions.Excused, peer.name) {
			checks.Go(func() { peer.recheck() })
		} else {
			checks.Go(peer.awaitReturn)
		}
	}
	if !conditions.Hurried {
		checks.Wait()
	}
}

func (l *Links) configure(peer *Peer) {
	peer.moveTo(l.addresses[peer.name])
	var wanted Impairment
	if peer.name != fault.Client { // only counts go that way, and they are no traffic of the network
		wanted = impairmentOf(l.faults, l.self, peer.name)
	}
	if current := peer.faults.Load(); current == nil || current.Impairment != wanted {
		peer.faults.Store(newFaults(wanted, l.seed, l.self, peer.name))
		if current != nil && current.BytesPerSecond != wanted.BytesPerSecond {
			peer.release() // what is queued has its time from another rate
		}
		if current != nil && wanted.Cut && !current.Cut {
			peer.abort() // the replies that it waits for cannot cross either
		}
	}
}

// Isolated reports whether the member is to act as if its cable were pulled.
func (l *Links) Isolated() bool { return l.isolated.Load() }

// Counts returns the traffic to each peer since the member started.
func (l *Links) Counts() []wire.LinkCounts {
	var counts []wire.LinkCounts
	for _, peer := range l.all() {
		if c := peer.counts(); c != (wire.LinkCounts{To: peer.name}) {
			counts = append(counts, c)
		}
	}
	slices.SortFunc(counts, func(a, b wire.LinkCounts) int { return cmp.Compare(a.To, b.To) })
	return counts
}

// Since subtracts an earlier result of Counts from a later one.
func Since(now, before []wire.LinkCounts) []wire.LinkCounts {
	difference := slices.Clone(now)
	for i := range difference {
		d := &difference[i]
		j, found := slices.BinarySearchFunc(before, d.To, func(c wire.LinkCounts, to string) int { return cmp.Compare(c.To, to) })
		if !found {
			continue
		}
		d.Requests -= before[j].Requests
		d.Pushes -= before[j].Pushes
		d.Bytes -= before[j].Bytes
		d.PushBytes -= before[j].PushBytes
		d.MeasuredPushes -= before[j].MeasuredPushes
		d.MeasuredPushBytes -= before[j].MeasuredPushBytes
		d.Abandoned -= before[j].Abandoned
		d.Delayed -= before[j].Delayed
		d.DelayAsked -= before[j].DelayAsked
		d.DelayAchieved -= before[j].DelayAchieved
	}
	return difference
}

func (l *Links) all() []*Peer {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Collect(maps.Values(l.peers))
}

// shortageEcho is how long a want of files is the likely cause of a failure: its probes fail too.
const shortageEcho = 5 * time.Second

// Shortage says, if the member has lately run out of open files, that it has and what to do.
func (l *Links) Shortage() (advice string, short bool) {
	if !l.Files.Since(time.Now().Add(-shortageEcho)) {
		return "", false
	}
	return fmt.Sprintf("%s ran out of open files at its limit of %d: raise ulimit -n", wire.Token(l.self), socket.FileLimit()), true
}
