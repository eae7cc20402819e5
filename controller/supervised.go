package controller

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"slices"
	"syscall"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// In a supervised lab the controller has no runtime, and Swarm or Compose restarts a server that
// fails. So a kill is a request to die, and the next incarnation gets no routes until the fault ends.
// A server that goes unasked, as with its host, is put on record as a kill too.

// byRequest is the lab.Actor of a supervised lab.
type byRequest struct{ *service }

func (s byRequest) Act(ctx context.Context, member string, action lab.Action) error {
	s.mu.Lock()
	address := s.roster[member].beat.Address
	s.mu.Unlock()
	if action != lab.Kill || address.Incarnation == 0 {
		return nil // a restart is the supervisor's work, and one that is under way leaves nothing to kill
	}
	return s.askToDie(ctx, address)
}

// askToDie returns once an incarnation is gone. It asks at the member's own port, since only there
// does the end of the process show: as a connection that closes without a reply.
func (s *service) askToDie(ctx context.Context, victim wire.Address) error {
	ctx, cancel := context.WithTimeout(ctx, silence)
	defer cancel()
	beat, err := s.members.updateDirectly(ctx, victim, wire.Update{Kill: victim.Incarnation})
	switch {
	case errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.ECONNREFUSED):
		return nil
	case err != nil:
		return fmt.Errorf("asking %q to die: %w", victim.Name, err)
	case beat.Incarnation == victim.Incarnation:
		return fmt.Errorf("%q was asked to die, and did not: is its image of another version?", victim.Name)
	}
	return nil
}

// hearing is the span in which heartbeats have come without a break, from anyone. Only within it
// does a member's silence say something about the member, rather than the bus or this process.
type hearing struct{ since, last time.Time }

func (h *hearing) note(now time.Time) {
	if now.Sub(h.last) > silence/2 {
		h.since = now
	}
	h.last = now
}

func (h *hearing) misses(p *presence) bool {
	return !p.heard.IsZero() && h.last.Sub(p.heard) > silence && h.last.Sub(h.since) > silence
}

// supervise takes in a heartbeat before anything else does. The caller holds the lock.
func (s *service) supervise(p *presence, beat wire.Heartbeat) {
	s.hearing.note(time.Now())
	switch {
	case !s.Lab.Restarts(p.member.Role) || beat.Incarnation == p.beat.Incarnation:
	case slices.Contains(p.retired, beat.Incarnation):
		// Its host is back, and it has been taken for dead, or has a successor of the same name.
		go func() { _ = s.askToDie(s.term, beat.Address) }() // its next heartbeat has it asked again
	default:
		if !p.heard.IsZero() {
			s.lose(p)
		}
		isOwnLoss := func(f *account.Fault) bool { return f.Unplanned && f.Targets[0] == beat.Name }
		if s.Faults.lift(time.Now(), s.Version+1, isOwnLoss) {
			s.commitHurried()
		}
	}
}

// loseTheSilent gives up on the servers that are no longer heard. The caller holds the lock.
func (s *service) loseTheSilent() {
	for _, name := range s.those(func(p *presence) bool { return s.Lab.Restarts(p.member.Role) && s.hearing.misses(p) }) {
		s.lose(s.roster[name])
	}
}

// lose retires a member's incarnation. Unless it was to be dead anyway, that is a kill from when it was last heard.
func (s *service) lose(p *presence) {
	if name := p.member.Name; s.plan != nil && !s.killed[name] {
		s.Log.Warn("lost a member", "member", name)
		s.Faults = append(s.Faults, account.Fault{
			Key: rand.Text(), Fault: fault.Fault{Do: fault.Kill, Targets: []string{name}}, Unplanned: true, Start: p.heard, Version: s.Version + 1,
		})
		s.commitHurried()
	}
	p.retire()
}
