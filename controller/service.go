// Package controller runs a live lab. The service, a process of its own, holds the routes, the policy
// and the faults, and keeps every member up to date. A Conductor drives experiments through it and
// collects their counts, and outlasts it if a fault kills it.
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
	// Runtime is nil there too, and no process can be killed or paused.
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

	mu sync.Mutex
	state
	// killed follows from Faults, as of Version.
	killed  map[string]bool
	unsaved bool
	plan    *plan
	roster  map[string]*presence
	history history
	keepers map[string]*keeper
	// updates counts the updates under way.
	updates int
	// addressed is when Addresses last changed, and addressesVersion the version that has that change.
	addressed        time.Time
	addressesVersion uint64
}

// newService picks up what a predecessor has saved, if anything.
func newService(options Options, members messenger) (*service, error) {
	s := &service{
		Options: options, members: members, started: time.Now(), wake: make(chan struct{}, 1), stirred: make(chan struct{}, 1),
		roster: map[string]*presence{}, keepers: map[string]*keeper{},
	}
	for _, member := range s.Lab.Members {
		s.keepers[member.Name] = &keeper{}
		if member.Role != wire.RoleBus {
			s.roster[member.Name] = &presence{member: member}
		}
	}
	return s, s.restore()
}

// work does all that nobody asks for, until ctx ends.
func (s *service) work(ctx context.Context) {
	var loops sync.WaitGroup
	loops.Go(func() { s.distribute(ctx) })
	loops.Go(func() { s.enact(ctx) })
	loops.Go(func() { s.endOrphans(ctx) })
	loops.Go(func() { s.keepHistory(ctx) })
	loops.Wait()
}

// Serve runs the service, its API and the live page until ctx ends.
func Serve(ctx context.Context, listener net.Listener, options Options) error {
	defer listener.Close()
	conn, err := bus.Dial(options.Bus, string(wire.RoleController), options.Secret, options.Log)
	if err != nil {
		return err
	}
	defer conn.Close()
	s, err := newService(options, overBus{conn: conn})
	if err != nil {
		return err
	}
	if err := bus.Subscribe(conn, wire.HeartbeatSubject, s.hear); err != nil {
		return err
	}

	ctx, stop := context.WithCancel(ctx)
	var loops sync.WaitGroup
	defer loops.Wait()
	defer stop()
	loops.Go(func() { callRoll(ctx, conn) })
	loops.Go(func() { s.work(ctx) })

	server := &http.Server{
		Handler:           s.handler(),
		ReadHeaderTimeout: 5 * time.Second,
		BaseContext:       func(net.Listener) context.Context { return ctx },
	}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	s.Log.Info("listening", "address", listener.Addr())
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
