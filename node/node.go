// Package node is a live cache. It leaves every decision to the state machine that the simulator
// also runs, and adds the bodies, the HTTP, the gossip and the counts.
package node

import (
	"context"
	"reflect"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/gossip"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/process"
)

// Run serves until ctx ends or the controller shuts the lab down.
func Run(ctx context.Context, options member.Options) error {
	m, err := member.Join(ctx, wire.RoleNode, options)
	if err != nil {
		return err
	}
	n := newNode(m)
	n.registry = options.Registry
	defer n.stop()
	return m.Run(ctx, n)
}

// largeCache is the content, in bytes, from which a collection is worth its time before a report.
const largeCache = 64 << 20

type node struct {
	member   *member.Member
	labels   labels
	registry *cache.Registry
	// authorization is what a push or the word of a refresh must carry.
	authorization []byte
	routes        atomic.Pointer[routes]
	store         *store
	flights       flights
	directory     directory
	// wrapper is nil unless the node's cache is a real server.
	wrapper atomic.Pointer[wrapper]
	// fetching counts the misses under way, and pushing the pushes and refreshes that no request waits for.
	fetching, pushing atomic.Int32
	// purged is wire.Heartbeat's.
	purged atomic.Uint64

	// Only Deploy and Adapt use these.
	deployment *wire.Deployment
	routing    wire.Routing
	flushes    uint64

	gossipMu   sync.Mutex
	gossip     *gossip.Cluster
	gossipHost string
	// started runs when the node first sees all the others.
	started sync.Once
}

func newNode(m *member.Member) *node {
	n := &node{
		member:        m,
		labels:        labelsOf(m.Site.Name),
		authorization: []byte(m.Secret.PushAuthorization()),
		store:         newStore(),
	}
	n.directory.member, n.directory.store, m.OnBus = m, n.store, n.directory.connect
	m.Site.Object, m.Site.Push, m.Site.Alarm = n.serve, n.receivePush, n.serveAlarm
	return n
}

func (n *node) Deploy(deployment *wire.Deployment) error {
	n.deployment = nil
	if deployment.Cache == nil {
		n.routes.Store(nil)
		n.store.flush()
		n.stopServer()
		return n.directory.deploy(nil)
	}
	// The node may be another program than the one that read the scenario, as in an image of its own.
	deployment.Cache.Policy.Bind(n.registry)
	if err := deployment.Cache.Policy.Check(); err != nil {
		return err
	}
	if err := n.deployServer(deployment); err != nil {
		return err
	}
	n.store.configure(deployment)
	n.deployment = deployment
	n.steer(deployment.Routing)
	return n.directory.deploy(n.routes.Load().atlas)
}

// steer puts the deployment's routes in force, with the detours of a routing.
func (n *node) steer(routing wire.Routing) {
	routes := routesOf(n.member, n.deployment, routing)
	n.store.follow(routes.atlas, n.deployment.MeanSize)
	n.routing = routing
	n.routes.Store(routes)
}

func (n *node) Adapt(conditions wire.Conditions) error {
	if err := n.wrapper.Load().adapt(conditions.Window, conditions.Flushes != n.flushes); err != nil {
		return err
	}
	if conditions.Flushes != n.flushes {
		n.flushes = conditions.Flushes
		n.store.flush()
	}
	if n.deployment != nil && !reflect.DeepEqual(conditions.Routing, n.routing) {
		n.steer(conditions.Routing)
	}
	n.store.adaptClock(conditions)
	if !n.member.Links.Isolated() {
		n.store.purge(conditions)
		n.purged.Store(conditions.Version)
	}
	n.store.open(conditions.Window)
	return n.joinGossip(conditions.Addresses)
}

// joinGossip starts gossip once the lab's size is known, and again if the node's address changes.
func (n *node) joinGossip(addresses []wire.Address) error {
	n.gossipMu.Lock()
	defer n.gossipMu.Unlock()
	if host := n.member.Host(); host != "" && host != n.gossipHost {
		nodes := 0
		for _, address := range addresses {
			if address.Role == wire.RoleNode {
				nodes++
			}
		}
		cluster, err := gossip.Start(gossip.Options{
			Name: n.member.Name, Incarnation: n.member.Incarnation, BindHost: n.member.BindHost(), Host: host,
			Nodes: nodes, Secret: n.member.Secret, Links: n.member.Links, Complete: n.gossipComplete, Log: n.member.Log,
		})
		if err != nil {
			return err
		}
		if n.gossip != nil {
			n.gossip.Stop()
		}
		n.gossip, n.gossipHost = cluster, host
	}
	if n.gossip != nil {
		n.gossip.Update(addresses)
	}
	return nil
}

func (n *node) gossipComplete() {
	n.started.Do(process.ShedStartup)
	n.member.Announce()
}

func (n *node) Describe(beat *wire.Heartbeat) {
	now, runs := n.store.time()
	if runs {
		n.expireUnasked()
	}
	beat.Now, beat.Purged, beat.Vitals = now, n.purged.Load(), n.store.vitals()
	n.gossipMu.Lock()
	defer n.gossipMu.Unlock()
	if n.gossip != nil {
		beat.Gossip, beat.Alive = n.gossip.Address(), n.gossip.Alive()
	}
}

func (n *node) Account(report *wire.Report) {
	// A report's long slices cannot reuse the scattered room that evicted bodies leave.
	if n.store.vitals().Bytes > largeCache {
		debug.FreeOSMemory()
	}
	n.store.account(report)
	n.wrapper.Load().account(report)
}

func (n *node) stop() {
	_ = n.directory.deploy(nil) // which subscribes to nothing, and so cannot fail
	n.routes.Store(nil)
	n.stopServer()
	n.gossipMu.Lock()
	defer n.gossipMu.Unlock()
	if n.gossip != nil {
		n.gossip.Stop()
	}
}
