package controller

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// keptFaults bounds a standing lab's record of the faults that are over.
const keptFaults = 4096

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
		if slices.ContainsFunc(s.Faults, func(known account.Fault) bool { return known.Key == request.Key }) {
			return
		}
		s.Log.Info("fault", "do", f.Do, "targets", f.Targets)
		record := account.Fault{Key: request.Key, Fault: f, Active: f.Targets, Start: now}
		if request.For > 0 {
			record.Due = now.Add(request.For)
		}
		if f.Do == fault.Flush {
			for _, target := range f.Targets {
				s.Flushes[target]++
			}
			record.Active, record.End = nil, now
		}
		if over := slices.IndexFunc(s.Faults, account.Fault.Over); over >= 0 && len(s.Faults) >= keptFaults {
			s.Faults = slices.Delete(s.Faults, over, over+1)
		}
		s.Faults = append(s.Faults, record)
	})
}

func (s *service) heal(ctx context.Context, request healRequest) (bool, error) {
	if request.Key == "" {
		if err := s.adoptTheDead(ctx, request.Member); err != nil {
			return false, err
		}
	}
	return true, s.changeFaults(ctx, func(now time.Time) {
		for i := range s.Faults {
			f := &s.Faults[i]
			if f.Over() || request.Key != "" && f.Key != request.Key {
				continue
			}
			// A link has two ends, and healing either heals it.
			whole := request.Member == "" || len(f.Peers) == 1 && f.Peers[0] == request.Member
			f.Active = slices.DeleteFunc(slices.Clone(f.Active), func(target string) bool { return whole || target == request.Member })
			if len(f.Active) == 0 {
				f.End = now
				s.Log.Info("healed", "do", f.Do, "targets", f.Targets)
			}
		}
	})
}

// adoptTheDead treats the members that died by another hand as killed, so that a heal restarts them.
func (s *service) adoptTheDead(ctx context.Context, member string) error {
	if s.Runtime == nil {
		return nil
	}
	s.acting.Lock()
	defer s.acting.Unlock()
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
	s.acting.Lock()
	defer s.acting.Unlock()
	s.mu.Lock()
	edit(time.Now())
	active, hadFailover := s.activeFaults(), s.Failover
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
		if now == wanted {
			continue
		}
		shifts.Go(func() error {
			reached, err := s.Lab.Shift(ctx, s.Runtime, member.Name, now, wanted)
			s.mu.Lock()
			defer s.mu.Unlock()
			s.record(member.Name, reached)
			s.ActsOutIsolation = s.ActsOutIsolation || err == nil && wanted.Disconnected && !reached.Disconnected
			return err
		})
	}
	err = shifts.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	return errors.Join(err, s.commit())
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

func (s *service) activeFaults() []fault.Fault {
	var active []fault.Fault
	for _, f := range s.Faults {
		if !f.Over() {
			f.Targets = f.Active
			active = append(active, f.Fault)
		}
	}
	return active
}

// conditions is the state as the members get it. They are not told of kills and pauses, nor of a
// real disconnect: noticing those is the experiment.
func (s *service) conditions() wire.Conditions {
	actedOut := slices.DeleteFunc(s.activeFaults(), func(f fault.Fault) bool {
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
		for i := range s.Faults {
			if f := &s.Faults[i]; !f.Over() && !f.Due.IsZero() && time.Now().After(f.Due) && !s.healing[f.Key] {
				s.healing[f.Key] = true
				go s.healDue(ctx, f.Key)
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
