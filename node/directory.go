package node

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

const (
	// After a bulletin a node pauses this long for each in the lab, which bounds what an edge has to read.
	pausePerNode = 500 * time.Microsecond
	// forgetAfter is the silence after which a cache is taken to hold nothing.
	forgetAfter = 3 * wire.HeartbeatPeriod
	// questionTimeout is what a Question waits before the peer is probed.
	questionTimeout = time.Second
	holdingsTimeout = 10 * time.Second
)

// directory tells the other nodes what this one holds and, at an edge, knows what the nearer ones do.
// It may be out of date: a request that it misleads goes on to the origin.
type directory struct {
	member *member.Member
	store  *store

	mu sync.RWMutex
	// conn is nil until the member has dialled the bus, and journal unless the lookup is nearest.
	conn    *bus.Conn
	journal *journal
	pause   time.Duration
	// holders is by node.
	holders map[int]*holder
	stop    context.CancelFunc
}

// holder is what an edge knows of one cache.
type holder struct {
	name string
	peer *link.Peer
	// series and number are those of the last bulletin. Only the subscription touches them.
	series, number uint64

	mu      sync.RWMutex
	objects map[uint32]bool
	heard   time.Time
}

// connect is the member's OnBus.
func (d *directory) connect(conn *bus.Conn) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.conn = conn
	return errors.Join(
		bus.Handle(conn, wire.MethodHoldings.Subject(d.member.Name), d.store.holdings),
		bus.Handle(conn, wire.MethodHolds.Subject(d.member.Name), d.store.holds),
		d.start())
}

// deploy starts afresh on a network, or ends for nil.
func (d *directory) deploy(atlas *topology.Atlas) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.stop != nil {
		d.stop()
	}
	d.journal, d.holders = nil, map[int]*holder{}
	if atlas != nil && atlas.Lookup == topology.Nearest {
		d.journal, d.pause = newJournal(), time.Duration(len(atlas.Nodes))*pausePerNode
		self, _ := atlas.Index(d.member.Name)
		for _, node := range atlas.HoldersFor(self) {
			name := atlas.Nodes[node].Name
			d.holders[node] = &holder{name: name, peer: d.member.Links.Peer(name)}
		}
	}
	d.store.keepJournal(d.journal)
	return d.start()
}

// start waits for both the bus and the deployment, which come in either order.
func (d *directory) start() (err error) {
	if d.conn == nil || d.journal == nil {
		return nil
	}
	ctx, stop := context.WithCancel(context.Background())
	conn := d.conn
	d.stop = stop
	go d.publish(ctx, conn, d.journal, d.pause)
	for _, h := range d.holders {
		err = errors.Join(err, bus.Subscribe(ctx, conn, wire.BulletinSubject(h.name), func(data []byte) { h.hear(ctx, conn, data) }))
	}
	return err
}

// publish also sends a bulletin with no news now and then, from which a listener learns of one that it missed.
func (d *directory) publish(ctx context.Context, conn *bus.Conn, j *journal, pause time.Duration) {
	for wait.For(ctx, pause) == nil {
		select {
		case <-j.news:
		case <-time.After(wire.HeartbeatPeriod):
		case <-ctx.Done():
			return
		}
		_ = bus.Publish(conn, wire.BulletinSubject(d.member.Name), d.store.bulletin(j).Pack()) // a loss shows as a gap
	}
}

func (h *holder) hear(ctx context.Context, conn *bus.Conn, data []byte) {
	bulletin, ok := wire.UnpackBulletin(data)
	if !ok || bulletin.Series == h.series && bulletin.Number <= h.number {
		return
	}
	missed := bulletin.Series != h.series || bulletin.Number != h.number+1
	if missed {
		ctx, cancel := context.WithTimeout(ctx, holdingsTimeout)
		defer cancel()
		var err error
		if bulletin, err = bus.Call[wire.Bulletin](ctx, conn, wire.MethodHoldings.Subject(h.name), true); err != nil {
			return // the next bulletin shows the gap again
		}
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if missed {
		h.objects = make(map[uint32]bool, len(bulletin.Changes))
	}
	h.series, h.number, h.heard = bulletin.Series, bulletin.Number, time.Now()
	for _, change := range bulletin.Changes {
		if change.Held {
			h.objects[change.Object] = true
		} else {
			delete(h.objects, change.Object)
		}
	}
}

// holds reports whether a node is up and has a visit's object, as far as is known. In lockstep it asks,
// so that the answer is the simulator's.
func (d *directory) holds(node int, v *visit) bool {
	d.mu.RLock()
	h, conn := d.holders[node], d.conn
	d.mu.RUnlock()
	if h == nil || !h.peer.IsUp() {
		return false
	}
	if v.tag.Lockstep && conn != nil {
		ctx, cancel := context.WithTimeout(context.Background(), questionTimeout)
		defer cancel()
		held, err := bus.Call[bool](ctx, conn, wire.MethodHolds.Subject(h.name), wire.Question{Object: v.request.Object, Stamp: v.stamp})
		if err == nil || !h.peer.Answers() {
			return held
		}
	}
	h.mu.RLock()
	defer h.mu.RUnlock()
	return h.objects[v.request.Object] && time.Since(h.heard) < forgetAfter
}
