// Package controller runs a live lab. The service, a process of its own, holds the routes, the policy
// and the faults, and keeps every member up to date. A Conductor drives experiments through it and
// collects their counts. It outlasts a fault on the service, and keeps the other faults going meanwhile.
package controller

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// Options says which lab to control.
type Options struct {
	// Lab has no Dir where the controller runs in a container: it then keeps nothing on disk.
	Lab *lab.Lab
	// Runtime is nil there too: no member can be paused, and only those of a supervised lab killed.
	Runtime lab.Runtime
	// Bus is the URL of the NATS server.
	Bus    string
	Secret wire.Secret
	Log    *slog.Logger
}

type service struct {
	Options
	members messenger
	started time.Time
	// wake has the state sent out, and stirred has the faults looked at.
	wake, stirred chan struct{}
	// term lasts while the service is in charge of the lab, and acting counts what must end with it.
	term    context.Context
	endTerm context.CancelFunc
	acting  sync.WaitGroup
	// standsIn is set for a conductor's service.
	standsIn bool

	mu sync.Mutex
	state
	// killed follows from Faults, as of Version.
	killed map[string]bool
	// resigned is set once the saved state is a successor's.
	unsaved, resigned bool
	plan              *plan
	roster            map[string]*presence
	hearing           hearing
	history           history
	wired             wired
	keepers           map[string]*keeper
	// book is Addresses by name. pools and peers are by node: see poolsOf and peersOf.
	book         map[string]wire.Address
	pools, peers map[string][]string
	// updates counts the updates under way.
	updates int
	// addressed is when Addresses last changed, and addressesVersion the version that has that change.
	addressed        time.Time
	addressesVersion uint64
}

// newService picks up what a predecessor has saved, if anything.
func newService(options Options, members messenger) (*service, error) {
	s := &service{
		Options: options, members: members, started: time.Now(),
		wake: make(chan struct{}, 1), stirred: make(chan struct{}, 1),
		roster: map[string]*presence{}, keepers: map[string]*keeper{}, pools: poolsOf(lab.Names(options.Lab.Members, wire.RoleNode)),
	}
	s.ActsOutIsolation = s.Runtime == nil
	for _, member := range s.Lab.Members {
		s.keepers[member.Name] = &keeper{}
		if member.Role != wire.RoleBus {
			s.roster[member.Name] = &presence{member: member}
		}
	}
	return s, s.restore()
}

// startService returns a service that keeps the members and the faults as they should be, until ctx
// ends or it resigns.
func startService(ctx context.Context, options Options, members messenger) (*service, error) {
	s, err := newService(options, members)
	if err != nil {
		return nil, err
	}
	s.term, s.endTerm = context.WithCancel(ctx)
	s.acting.Go(func() { s.distribute(s.term) })
	s.acting.Go(func() { s.enact(s.term) })
	go func() {
		if err := members.listen(s.term, s.hear); err != nil {
			s.Log.Error("listening for heartbeats", "error", err)
		}
	}()
	return s, nil
}

// resign returns once the service has saved its state for a successor, and does nothing more to the lab.
func (s *service) resign() {
	s.endTerm()
	s.acting.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.flushOrLog()
	s.resigned = true
}

// Serve runs the service, its API and the live page until ctx ends.
func Serve(ctx context.Context, listener net.Listener, options Options) error {
	defer listener.Close()
	conn, err := bus.Dial(options.Bus, string(wire.RoleController), options.Secret, options.Log)
	if err != nil {
		return err
	}
	defer conn.Close()

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	o := newOffice(ctx, options, overBus{conn: conn, secret: options.Secret})
	defer o.yield()
	failed := make(chan error, 1)
	go func() {
		failed <- o.keepFilled()
		stop()
	}()

	server := &http.Server{
		Handler:           o.handler(),
		ReadHeaderTimeout: 5 * time.Second,
		BaseContext:       func(net.Listener) context.Context { return ctx },
	}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	options.Log.Info("listening", "address", listener.Addr())
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return <-failed
}
