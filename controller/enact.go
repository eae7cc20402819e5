package controller

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

const (
	// An action of the runtime that fails is tried again for as long as it is wanted, ever more
	// slowly. Whoever waits for it gets the error after toleratedFailures.
	firstRetry, slowestRetry = 50 * time.Millisecond, 2 * time.Second
	toleratedFailures        = 4
)

// keeper follows what the runtime does to one member. That is one thing at a time, whatever it does
// to the others.
type keeper struct {
	// version is the last of the state to which the runtime has brought the member.
	version uint64
	// busy is set while the runtime acts, and acted is when it last did.
	busy  bool
	acted time.Time
	// deferred is set while a pause waits for the member to have its routes.
	deferred bool
	// failures counts those in a row, of which err is the last.
	failures int
	err      error
}

// enact makes the lab as the list of faults says, and ends each fault at its time, until ctx ends.
// It never waits for the runtime or for a member, so no fault holds up another.
func (s *service) enact(ctx context.Context) {
	for ctx.Err() == nil {
		due := s.advance(ctx)
		s.breathe(ctx)
		select {
		case <-ctx.Done():
		case <-s.stirred:
		case <-time.After(time.Until(due)):
		}
	}
}

// advance does what can be done now, and returns when to look again if nothing happens.
func (s *service) advance(ctx context.Context) time.Time {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.loseTheSilent()
	now, lead := time.Now(), 2*leeway(s.Lab)
	lifted := s.Faults.liftOverdue(now, s.Version+1)
	if s.Faults.revive(now, lead) || lifted {
		s.commitHurried()
	}
	s.startShifts(ctx)
	s.stamp(now)
	s.flushOrLog()
	return s.Faults.nextDue(now.Add(wire.HeartbeatPeriod), lead)
}

// startShifts sets the runtime to work on each member that is not as the faults say.
func (s *service) startShifts(ctx context.Context) {
	conditions := s.Faults.wanted()
	for member, k := range s.keepers {
		if k.busy || k.version == s.Version && !k.deferred {
			continue
		}
		wanted, version := conditions[member], s.Version
		// Paused on its way back from a kill, a member would stay dead for the whole of the pause.
		k.deferred = wanted.Paused && !s.Conditions[member].Paused && s.isReturning(member)
		if k.deferred {
			wanted.Paused = false
		}
		if s.ActsOutIsolation && member == fault.Bus && s.Runtime != nil {
			wanted = wanted.Silenced()
		} else if s.ActsOutIsolation {
			wanted.Disconnected = false
		}
		if unfinished, found := s.Shifting[member]; found {
			wanted, version = unfinished, 0 // a predecessor was killed before it knew how far it got
		} else if wanted == s.Conditions[member] {
			k.version, k.failures = version, 0
			continue
		}
		s.Shifting[member], k.busy, s.unsaved = wanted, true, true
		s.acting.Go(func() { s.shift(ctx, member, wanted, version) })
	}
}

// isReturning reports whether a member that was killed has yet to get its routes.
func (s *service) isReturning(member string) bool {
	p := s.roster[member]
	return p != nil && (s.killed[member] || p.isStarting())
}

// shift has the runtime take one member to a condition, and notes how far it got.
func (s *service) shift(ctx context.Context, member string, wanted lab.Condition, version uint64) {
	s.mu.Lock() // which also waits until s.Shifting is saved
	k, now := s.keepers[member], s.Conditions[member]
	retry := min(firstRetry<<min(k.failures, 10), slowestRetry)
	s.mu.Unlock()
	acting, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	reached, err := s.Lab.Shift(acting, s.actor(), member, now, wanted)
	if err != nil && ctx.Err() == nil {
		s.Log.Warn("the runtime failed", "member", member, "error", err)
		_ = wait.For(ctx, retry) // keeps the repeats apart
	}
	if ctx.Err() != nil {
		return
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	s.record(member, reached)
	delete(s.Shifting, member)
	k.busy, k.acted, k.err = false, time.Now(), err
	if err != nil {
		k.failures++
	} else {
		k.version, k.failures = version, 0
	}
	switch {
	case err == nil && wanted.Disconnected && !reached.Disconnected:
		s.actOutIsolation()
		s.commitHurried()
	case err == nil && reached == lab.Condition{}:
		s.commitHurried() // its peers look for it when they hear
	default:
		s.changed()
	}
}

func (s *service) actor() lab.Actor {
	if s.Runtime == nil {
		return byRequest{s}
	}
	return s.Runtime
}

// actOutIsolation leaves isolation to the members, from the next version on.
func (s *service) actOutIsolation() {
	s.ActsOutIsolation = true
	for i := range s.Faults {
		if f := &s.Faults[i]; f.Do == fault.Isolate && isPending(f) {
			f.Version = s.Version + 1
		}
	}
}

// record notes what the runtime did to a member. The caller holds the lock.
func (s *service) record(member string, reached lab.Condition) {
	for name, p := range s.roster {
		if member == fault.Bus || member == name && reached.Disconnected != s.Conditions[member].Disconnected {
			p.onBus = false
		}
	}
	if p := s.roster[member]; p != nil && reached != s.Conditions[member] {
		p.expected = time.Now()
		p.abandonUpdate()
		if reached.Killed && !s.Conditions[member].Killed {
			p.retire()
		}
	}
	s.Conditions[member] = reached
}

// shifted lists the members on which the runtime may have to act for a fault.
func shifted(f *account.Fault) []string {
	if f.TakesDown() {
		return f.Targets
	}
	return nil
}

// enacted reports whether the runtime has brought some members to a version.
func (s *service) enacted(members []string, version uint64) bool {
	return !slices.ContainsFunc(members, func(member string) bool {
		k := s.keepers[member]
		return k != nil && k.version < version
	})
}

// trouble returns the errors of a runtime that keeps failing on some members.
func (s *service) trouble(members []string) (err error) {
	for _, member := range members {
		if k := s.keepers[member]; k != nil && k.failures >= toleratedFailures {
			err = errors.Join(err, k.err)
		}
	}
	return err
}

// stamp notes the time of each start and end that has come about.
func (s *service) stamp(now time.Time) {
	for i := range s.Faults {
		f := &s.Faults[i]
		if !isPending(f) || !s.enacted(shifted(f), f.Version) || !s.acknowledged(f) {
			continue
		}
		s.unsaved = true
		if f.Struck.IsZero() {
			f.Struck = now
		}
		if f.Lifted {
			f.End = now
			s.Log.Info("healed", "do", f.Do, "targets", f.Targets)
		}
	}
}

// acknowledged reports whether the members have done their part of a fault's start or end: those
// that act it out have heard, and those that it killed have their routes again.
func (s *service) acknowledged(f *account.Fault) bool {
	members, restarts := slices.Concat(s.actedOut(f.Fault), f.Peers), f.Do == fault.Kill && f.Lifted
	if restarts {
		members = f.Targets
	}
	return !slices.ContainsFunc(members, func(member string) bool {
		p := s.roster[member]
		if p == nil || s.excused(p) {
			return false
		}
		// One that is starting serves nothing before it has the current state.
		return p.beat.Version < f.Version && (restarts || !p.isStarting())
	})
}
