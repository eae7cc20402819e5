// Package node is a live cache. It leaves every decision to the state machine that the simulator
// also runs, and adds the bodies, the HTTP, the gossip and the counts.
package node

import (
	"context"
	"errors"
	"reflect"
	"runtime/debug"
	"sync/atomic"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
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
	pool          pool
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
}

func newNode(m *member.Member) *node {
	n := &node{
		member:        m,
		labels:        labelsOf(m.Site.Name),
		authorization: []byte(m.Secret.PushAuthorization()),
		store:         newStore(),
		pool:          pool{member: m, outsiders: map[string]bool{}},
	}
	n.directory.member, n.directory.store = m, n.store
	m.OnBus = func(conn *bus.Conn) error { return errors.Join(n.directory.connect(conn), n.pool.connect(conn)) }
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
	return n.pool.adapt(conditions)
}

func (n *node) Describe(beat *wire.Heartbeat) {
	now, runs := n.store.time()
	if runs {
		n.expireUnasked()
	}
	beat.Now, beat.Purged, beat.Vitals = now, n.purged.Load(), n.store.vitals()
	n.pool.describe(beat)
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
	n.pool.leave()
}
