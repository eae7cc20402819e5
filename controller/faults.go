package controller

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

type injectRequest struct {
	// Key names the fault, so that a repeated request starts it once.
	Key   string
	Fault fault.Fault
	// For, if not zero, has the controller heal the fault after that time.
	For time.Duration
}

// healRequest names a fault, or a member on which to end all faults, or with neither, everything.
type healRequest struct {
	Key, Member string
}

// checkFault refuses a fault that this lab has no means for.
func checkFault(f fault.Fault, l *lab.Lab, hasRuntime bool) error {
	if !hasRuntime && (f.Do == fault.Kill || f.Do == fault.Pause) {
		return refusal(fmt.Sprintf("a controller in a container cannot %s other containers: "+
			"use `cachenet run --runtime docker`, or the fault isolate", f.Do))
	}
	if l.OutsideBus != "" && slices.Contains(f.Targets, fault.Bus) {
		return refusal("the NATS server is not the lab's own, so no fault touches it: leave out --nats")
	}
	return nil
}

func (s *service) inject(ctx context.Context, request injectRequest) (bool, error) {
	f := request.Fault
	if err := checkFault(f, s.Lab, s.Runtime != nil); err != nil {
		return false, err
	}
	return true, s.changeFaults(ctx, func(now time.Time) {
		if !s.Faults.start(request, now) {
			return
		}
		s.Log.Info("fault", "do", f.Do, "targets", f.Targets)
		if f.Do == fault.Flush {
			for _, target := range f.Targets {
				s.Flushes[target]++
			}
		}
	})
}

func (s *service) heal(ctx context.Context, request healRequest) (bool, error) {
	if request.Key == "" {
		if err := s.adoptTheDead(ctx, request.Member); err != nil {
			return false, err
		}
	}
	return true, s.changeFaults(ctx, func(now time.Time) {
		for _, f := range s.Faults.heal(request, now) {
			s.Log.Info("healed", "do", f.Do, "targets", f.Targets)
		}
	})
}

// adoptTheDead treats the members that died by another hand as killed, so that a heal restarts them.
func (s *service) adoptTheDead(ctx context.Context, member string) error {
	if s.Runtime == nil {
		return nil
	}
	s.acting.take()
	defer s.acting.leave()
	processes, err := s.Runtime.Inspect(ctx)
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, process := range processes {
		if !process.Running && (member == "" || member == process.Name) {
			s.record(process.Name, lab.Condition{Killed: true, Disconnected: s.Conditions[process.Name].Disconnected})
		}
	}
	return err
}

// changeFaults edits the list of faults under the lock, and returns once the lab is as the list says.
func (s *service) changeFaults(ctx context.Context, edit func(now time.Time)) error {
	if err := s.enact(ctx, edit); err != nil {
		return err
	}
	// The first round reaches whoever is back. The second has its peers look for it once it is ready.
	for round := 0; ; round++ {
		if s.busIsOut() {
			return nil
		}
		waiting, stop := context.WithCancel(ctx)
		go every(waiting, 100*time.Millisecond, func() {
			if s.busIsOut() {
				stop()
			}
		})
		_, err := s.settle(waiting)
		stop()
		if errors.Is(err, context.Canceled) && ctx.Err() == nil {
			return nil
		}
		if err != nil || round == 1 {
			return err
		}
		s.mu.Lock()
		err = s.commit()
		s.mu.Unlock()
		if err != nil {
			return err
		}
	}
}

// busIsOut reports whether a fault has the bus. The members then hear of changes when it is back.
func (s *service) busIsOut() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.Conditions[fault.Bus] != lab.Condition{}
}

// enact goes on even if the caller leaves, so that no process is left half way.
func (s *service) enact(ctx context.Context, edit func(now time.Time)) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
	defer cancel()
	s.acting.take()
	defer s.acting.leave()
	s.mu.Lock()
	edit(time.Now())
	active, hadFailover := s.Faults.active(), s.Failover
	s.Failover = true
	err := s.commit()
	s.mu.Unlock()
	if err != nil || s.Runtime == nil {
		return err
	}
	if !hadFailover {
		// The members must know that they may take detours before they need one.
		if _, err := s.settle(ctx); err != nil {
			return err
		}
	}

	var shifts errgroup.Group
	for _, member := range s.Lab.Members {
		s.mu.Lock()
		now, wanted := s.Conditions[member.Name], lab.ConditionUnder(active, member.Name)
		s.mu.Unlock()
		if now != wanted {
			shifts.Go(func() error { return s.shift(ctx, member.Name, now, wanted) })
		}
	}
	err = shifts.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	return errors.Join(err, s.commit())
}

// shift has the runtime take one member from one condition to another, and notes how far it got.
func (s *service) shift(ctx context.Context, member string, now, wanted lab.Condition) error {
	reached, err := s.Lab.Shift(ctx, s.Runtime, member, now, wanted)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.record(member, reached)
	s.ActsOutIsolation = s.ActsOutIsolation || err == nil && wanted.Disconnected && !reached.Disconnected
	return err
}

// record notes what the runtime did to a member. The caller holds the lock.
func (s *service) record(member string, reached lab.Condition) {
	if p := s.roster[member]; p != nil && reached != s.Conditions[member] {
		p.expected = time.Now()
		p.abandonUpdate()
		if reached.Killed && !s.Conditions[member].Killed {
			p.retired, p.heard, p.beat = p.beat.Incarnation, time.Time{}, wire.Heartbeat{}
		}
	}
	s.Conditions[member] = reached
}

// conditions is the state as the members get it. They are not told of kills and pauses, nor of a
// real disconnect: noticing those is the experiment.
func (s *service) conditions() wire.Conditions {
	actedOut := slices.DeleteFunc(s.Faults.active(), func(f fault.Fault) bool {
		return f.Do == fault.Kill || f.Do == fault.Pause || f.Do == fault.Isolate && s.Runtime != nil && !s.ActsOutIsolation
	})
	return wire.Conditions{Version: s.Version, Addresses: s.Addresses, Faults: actedOut, Failover: s.Failover, Window: s.Window}
}

// healWhenDue ends the faults that were given by hand with a duration, also those of a predecessor,
// and finishes what a predecessor left half done.
func (s *service) healWhenDue(ctx context.Context) {
	s.mu.Lock()
	resumed := len(s.Faults) > 0
	s.mu.Unlock()
	if resumed {
		if err := s.enact(ctx, func(time.Time) {}); err != nil {
			s.Log.Error("resuming the faults", "error", err)
		}
	}
	every(ctx, 20*time.Millisecond, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		for _, key := range s.Faults.overdue(time.Now()) {
			if !s.healing[key] {
				s.healing[key] = true
				go s.healDue(ctx, key)
			}
		}
	})
}

func (s *service) healDue(ctx context.Context, key string) {
	if _, err := s.heal(ctx, healRequest{Key: key}); err != nil && ctx.Err() == nil {
		s.Log.Error("healing a fault", "error", err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.healing, key)
}
