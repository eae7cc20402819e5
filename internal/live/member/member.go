// Package member is what a node, the origin and a load generator have in common: a port, a place
// on the bus, a heartbeat, and the controller's updates.
package member

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"math/rand/v2"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/httpd"
	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/socket"
)

// Options configures a role.
type Options struct {
	Name string
	// Bus is the URL of the NATS server.
	Bus    string
	Secret wire.Secret
	// Listen is the HTTP address. AddressFile, if set, records it: see httpd.Bind.
	Listen, AddressFile string
	Log                 *slog.Logger
	// Registry has the policies that the program adds, for a node.
	Registry *cache.Registry
	// AllowCommand lets a node run the command of a policy's server.
	AllowCommand bool
}

// Role is the part that differs. Deploy and Adapt are called one at a time.
type Role interface {
	Deploy(*wire.Deployment) error
	Adapt(wire.Conditions) error
	// Describe fills in the role's part of a heartbeat.
	Describe(*wire.Heartbeat)
	// Drain returns once nothing that the role started is under way.
	Drain()
	// Account fills in the role's part of the report on the current window.
	Account(*wire.Report)
}

// Member is one incarnation of a role.
type Member struct {
	Options
	Incarnation uint32
	Events      *link.Events
	Links       *link.Links
	// Site is served by Run. The role sets its handlers before that, and OnBus if it has calls of its own.
	Site  *httpd.Site
	OnBus func(*bus.Conn) error

	kind    wire.Role
	role    Role
	started time.Time
	wake    chan struct{}

	listener       net.Listener
	bindHost, port string

	generation, version atomic.Uint64
	// host and reconnects are kept here, since a connection answers nothing while it dials a silent bus.
	host       atomic.Pointer[string]
	reconnects atomic.Uint64

	// updating orders updates and reports, and guards the window.
	updating     sync.Mutex
	window       uint32
	windowOpened time.Time
	linksBefore  []wire.LinkCounts
	// restarted is set while the window is the one that the first update brought.
	restarted bool
}

// New returns a member without a port or a bus, which is all that a role's decisions need.
func New(kind wire.Role, options Options) *Member {
	m := &Member{
		Options:     options,
		Incarnation: 1 + rand.Uint32N(math.MaxUint32),
		Events:      &link.Events{Observer: options.Name},
		kind:        kind,
		started:     time.Now(),
		wake:        make(chan struct{}, 1),
	}
	m.host.Store(new(""))
	m.Links = link.New(m.Name, m.Events, m.Log)
	m.Site = &httpd.Site{
		Name:         wire.Token(m.Name),
		Identity:     m.Secret.Identity(m.Name),
		Intermediary: kind == wire.RoleNode,
		FromMember:   bearing(m.Secret.PushAuthorization()),
		Update:       m.serveUpdate,
		IsUpdate:     m.isUpdate,
		Ready:        func() bool { return m.generation.Load() != 0 },
		Unreachable:  m.Links.Isolated,
		Metrics:      httpd.Samples(m.sample),
		Log:          m.Log,
	}
	return m
}

// Join returns a new member that has taken a port. Run must follow.
func Join(ctx context.Context, kind wire.Role, options Options) (*Member, error) {
	m := New(kind, options)
	var err error
	if m.listener, err = httpd.Listen(ctx, m.Listen, m.AddressFile); err != nil {
		return nil, err
	}
	m.bindHost, m.port, _ = net.SplitHostPort(m.listener.Addr().String())
	return m, nil
}

// Run serves until ctx ends or the controller shuts the lab down.
func (m *Member) Run(ctx context.Context, role Role) error {
	m.role = role
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	defer m.listener.Close()
	m.Log.Info("listening", "address", m.listener.Addr())
	// This comes first: a bus that is silent holds up the rest for seconds.
	served := make(chan error, 1)
	go func() { served <- m.Site.Server().Serve(socket.Listener(m.listener, &m.Links.Files)) }()
	go m.Links.Watch(ctx)

	conn, err := bus.Dial(m.Bus, m.Name, m.Secret, m.Log)
	if err != nil {
		return err
	}
	defer conn.Close()
	if m.OnBus != nil {
		err = m.OnBus(conn)
	}
	err = errors.Join(err,
		bus.Handle(conn, wire.MethodUpdate.Subject(m.Name), m.update),
		bus.Handle(conn, wire.MethodDrain.Subject(m.Name), m.drain),
		bus.Handle(conn, wire.MethodReport.Subject(m.Name), m.report),
		bus.Subscribe(ctx, conn, wire.RollCallSubject, func(bool) { m.Announce() }),
		bus.Subscribe(ctx, conn, wire.ShutdownSubject, func(bool) { stop() }),
	)
	if err != nil {
		return err
	}

	ticker := time.NewTicker(wire.HeartbeatPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case err := <-served:
			return errors.Join(errors.New("the HTTP server stopped"), err)
		case <-ticker.C:
		case <-m.wake:
		case <-conn.Connected:
		}
		if host := conn.LocalHost(); conn.IsConnected() && host != "" {
			m.host.Store(&host)
			m.reconnects.Store(conn.Reconnects())
			_ = bus.Publish(conn, wire.HeartbeatSubject, m.heartbeat()) // the next one makes up for it
		}
	}
}

// Announce sends a heartbeat soon, ahead of its time.
func (m *Member) Announce() {
	select {
	case m.wake <- struct{}{}:
	default:
	}
}

// BindHost is the IP address that the member listens on, which may stand for all of them.
func (m *Member) BindHost() string {
	if net.ParseIP(m.bindHost).IsUnspecified() {
		return net.IPv4zero.String()
	}
	return m.bindHost
}

// Host is the IP address at which the others reach the member. A container's can change, and is
// not known, so empty, before it has met the bus or the controller.
func (m *Member) Host() string {
	if host := m.BindHost(); !net.ParseIP(host).IsUnspecified() {
		return host
	}
	return *m.host.Load()
}

func (m *Member) address() wire.Address {
	return wire.Address{
		Name: m.Name, Role: m.kind, Incarnation: m.Incarnation, Identity: m.Site.Identity, HTTP: net.JoinHostPort(m.Host(), m.port),
	}
}

// eventRepeats is how many heartbeats carry an event, in case some of them are lost.
const eventRepeats = 5

func (m *Member) heartbeat() wire.Heartbeat {
	now := time.Now()
	beat := wire.Heartbeat{
		Address:    m.address(),
		Uptime:     now.Sub(m.started),
		Generation: m.generation.Load(),
		Version:    m.version.Load(),
		Reconnects: m.reconnects.Load(),
		Events:     m.Events.Since(now.Add(-eventRepeats * wire.HeartbeatPeriod)),
	}
	m.role.Describe(&beat)
	beat.Vitals.Links = m.Links.Counts()
	return beat
}
