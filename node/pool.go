package node

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/gossip"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// pool is how a node learns who is dead: by gossip within its pool, and over the bus from the pools of its other peers.
type pool struct {
	member *member.Member
	// conn is nil until the member has dialled the bus.
	conn atomic.Pointer[bus.Conn]

	mu      sync.Mutex
	cluster *gossip.Cluster
	host    string
	// others counts the nodes of the other pools.
	others int
	// outsiders has the peers in other pools, each with whether the node has subscribed to the verdicts on it.
	outsiders map[string]bool
}

func (p *pool) connect(conn *bus.Conn) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.conn.Store(conn)
	return p.subscribe()
}

// adapt starts gossip once the pool is known, and again if the node's address changes.
func (p *pool) adapt(conditions wire.Conditions) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	m := p.member
	p.others = conditions.Nodes - len(conditions.Pool)
	if host := m.Host(); host != "" && host != p.host {
		cluster, err := gossip.Start(gossip.Options{
			Name: m.Name, Incarnation: m.Incarnation, BindHost: m.BindHost(), Host: host, Nodes: conditions.Nodes, Pool: len(conditions.Pool),
			Secret: m.Secret, Links: m.Links, Declared: p.publish, Complete: m.Announce, Log: m.Log,
		})
		if err != nil {
			return err
		}
		if p.cluster != nil {
			p.cluster.Stop()
		}
		p.cluster, p.host = cluster, host
	}
	if p.cluster != nil {
		p.cluster.Update(conditions.Pool)
	}
	for _, peer := range conditions.Addresses {
		if peer.Role == wire.RoleNode && !p.outsiders[peer.Name] && !slices.Contains(conditions.Pool, peer) {
			p.outsiders[peer.Name] = false
		}
	}
	return p.subscribe()
}

// subscribe waits for both the bus and the conditions, which come in either order.
func (p *pool) subscribe() (err error) {
	conn := p.conn.Load()
	for name, subscribed := range p.outsiders {
		if conn != nil && !subscribed {
			p.outsiders[name] = true
			err = errors.Join(err, bus.Subscribe(context.Background(), conn, wire.VerdictSubject(name), func(v wire.Verdict) { p.member.Links.Told(name, v) }))
		}
	}
	return err
}

// publish does not hold up gossip, as a connection would while it dials a silent bus.
func (p *pool) publish(name string, incarnation uint32) {
	if conn := p.conn.Load(); conn != nil {
		// Each node of the pool says it, and a peer that hears none finds out by its own probes.
		go func() {
			_ = bus.Publish(conn, wire.VerdictSubject(name), wire.Verdict{Observer: p.member.Name, Incarnation: incarnation})
		}()
	}
}

func (p *pool) describe(beat *wire.Heartbeat) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.cluster != nil {
		beat.Gossip, beat.Alive = p.cluster.Address(), p.cluster.Alive()+p.others
	}
}

func (p *pool) leave() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.cluster != nil {
		p.cluster.Stop()
	}
}
