package controller

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// A standing lab outlives the command that loads it. That command keeps a call open while its load
// runs. However the command ends, the kernel closes the connection, and the controller then ends
// what is left of the load and of its faults.
const (
	// lastCalls is the time for the calls that a conductor made just before it went to arrive.
	lastCalls = 250 * time.Millisecond
	// reattendance is the time that a conductor has to find a restarted controller.
	reattendance = 10 * time.Second
)

// attend keeps the call open for a load, until the function that it returns is called.
func (c *Conductor) attend(ctx context.Context, window uint32) (leave func()) {
	ctx, leave = context.WithCancel(context.WithoutCancel(ctx))
	if c.options.Lab.Standing {
		go func() { _, _ = attendEndpoint.call(ctx, c, window) }() // it only ever ends with ctx
	}
	return leave
}

// attend returns when the caller has gone.
func (s *service) attend(ctx context.Context, window uint32) (bool, error) {
	s.mu.Lock()
	s.Loads[window] = time.Time{}
	s.changed()
	s.mu.Unlock()
	<-ctx.Done()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.Loads[window] = time.Now().Add(lastCalls)
	return true, nil
}

// endOrphans ends the loads that nobody attends, until ctx ends.
func (s *service) endOrphans(ctx context.Context) {
	every(ctx, lastCalls, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		for window, orphaned := range s.Loads {
			if orphaned.IsZero() || time.Now().Before(orphaned) {
				continue
			}
			delete(s.Loads, window)
			s.unsaved = true
			lifted := s.Faults.lift(time.Now(), s.Version+1, func(f *account.Fault) bool { return f.Window == window })
			if lifted || s.keepsTime() {
				s.commitHurried()
			}
			go s.stopLoad(ctx, window)
		}
	})
}

// stopLoad keeps asking, since one of the load's faults may have had the bus.
func (s *service) stopLoad(ctx context.Context, window uint32) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var stops sync.WaitGroup
	for _, client := range lab.Names(s.Lab.Members, wire.RoleClient) {
		stops.Go(func() {
			for {
				_, err := s.members.steer(ctx, client, wire.Steering{Window: window, Stop: true})
				_, hasOtherJob := errors.AsType[bus.RemoteError](err)
				if err == nil || hasOtherJob || wait.For(ctx, lastCalls) != nil {
					return
				}
			}
		})
	}
	stops.Wait()
}
