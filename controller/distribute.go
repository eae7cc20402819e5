package controller

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
)

const (
	// silence is how long a member goes unheard before it counts as gone.
	silence = 4 * wire.HeartbeatPeriod
	// patience bounds the wait for the members to appear or to acknowledge.
	patience = 3 * time.Minute
)

// presence is what the controller knows of one member.
type presence struct {
	member lab.Member
	// beat is the last heartbeat or acknowledgement. before is one about a second older, for rates.
	beat, before, mark wire.Heartbeat
	heard              time.Time
	// expected is when a fault on the member was last healed.
	expected time.Time
	// retired is an incarnation that was killed, whose last words may still arrive.
	retired uint32
	// joined is set once a node has seen all the others.
	joined bool
	// stopUpdate is set while an update is under way.
	stopUpdate context.CancelFunc
	refusal    error
}

// abandonUpdate spares the wait for an answer from a process or a connection that is gone.
func (p *presence) abandonUpdate() {
	if p.stopUpdate != nil {
		p.stopUpdate()
	}
}

func (s *service) hear(beat wire.Heartbeat) {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.roster[beat.Name]
	if p == nil || beat.Incarnation == p.retired || beat.Uptime < p.beat.Uptime && beat.Incarnation == p.beat.Incarnation {
		return
	}
	if beat.Incarnation != p.beat.Incarnation {
		p.before, p.mark = beat, beat
		p.abandonUpdate()
	} else if beat.Uptime-p.mark.Uptime > wire.HeartbeatPeriod/2 {
		p.before, p.mark = p.mark, beat
	}
	p.beat, p.heard = beat, time.Now()
	p.joined = p.joined || beat.Alive >= len(lab.Names(s.Lab.Members, wire.RoleNode))
	s.history.note(beat.Events)
	if beat.Version != s.Version || !slices.Contains(s.Addresses, beat.Address) {
		s.nudge()
	}
}

func (s *service) nudge() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// distribute sends the state to whoever lacks it, again and again. That one rule serves a new
// policy, a restarted node, a lost message and a restarted controller alike.
func (s *service) distribute(ctx context.Context) {
	ticker := time.NewTicker(200 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.wake:
		case <-ticker.C:
		}
		s.round(ctx)
	}
}

func (s *service) round(ctx context.Context) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.plan == nil {
		return
	}
	// Acknowledgements bring new addresses. Waiting for all of them saves a round for each.
	if addresses := s.addresses(); !slices.Equal(addresses, s.Addresses) && (s.updates == 0 || time.Since(s.lastRound) > time.Second) {
		s.Addresses = addresses
		if err := s.commit(); err != nil {
			s.Log.Error("saving the state", "error", err)
		}
	}
	conditions := s.conditions()
	for _, p := range s.roster {
		if p.stopUpdate != nil || p.heard.IsZero() || p.beat.Version == s.Version || s.faultedOut(p) {
			continue
		}
		update := wire.Update{Conditions: conditions}
		update.Conditions.Flushes = s.Flushes[p.member.Name]
		if p.beat.Generation != s.Generation {
			update.Deployment = s.deployment(p.member)
		}
		sending, stop := context.WithCancel(ctx)
		p.stopUpdate, s.lastRound = stop, time.Now()
		s.updates++
		go s.send(sending, p, update)
	}
}

func (s *service) send(ctx context.Context, p *presence, update wire.Update) {
	beat, err := s.members.update(ctx, p.member.Name, update)
	if err == nil {
		s.hear(beat)
	} else {
		_ = pause(ctx, 200*time.Millisecond) // keeps the repeats apart
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	p.stopUpdate()
	p.stopUpdate, p.refusal = nil, nil
	if _, remote := errors.AsType[bus.RemoteError](err); remote {
		p.refusal = fmt.Errorf("%q refused its settings: %w", p.member.Name, err)
	}
	s.updates--
	s.nudge()
}

// addresses keeps the saved address of a member that has not been heard since a restart.
func (s *service) addresses() []wire.Address {
	var addresses []wire.Address
	for _, member := range s.Lab.Members {
		p := s.roster[member.Name]
		if p == nil {
			continue
		}
		if !p.heard.IsZero() {
			addresses = append(addresses, p.beat.Address)
		} else if i := slices.IndexFunc(s.Addresses, func(a wire.Address) bool { return a.Name == member.Name }); i >= 0 {
			addresses = append(addresses, s.Addresses[i])
		}
	}
	return addresses
}

// faultedOut reports whether a fault keeps a member from the bus.
func (s *service) faultedOut(p *presence) bool { return s.Conditions[p.member.Name] != lab.Condition{} }

// silent reports whether a member should have been heard from, and was not.
func (s *service) silent(p *presence) bool {
	return time.Since(p.heard) > silence && time.Since(s.started) > silence && time.Since(p.expected) > 4*silence
}

// settle waits until every member that can has the current state, and returns those that cannot.
func (s *service) settle(ctx context.Context) (absent []string, err error) {
	// In a standing lab a node may have been killed by hand. In a run that is a crash, and ends it.
	excused := func(p *presence) bool {
		return s.faultedOut(p) || s.Lab.Standing && s.silent(p) && s.members.connected()
	}
	err = s.await(ctx, "to acknowledge", func(p *presence) bool {
		return excused(p) || p.beat.Version == s.Version && slices.Contains(s.Addresses, p.beat.Address)
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.those(excused), err
}

// await waits until a condition, which is called under the lock, holds for every member.
func (s *service) await(ctx context.Context, what string, holds func(*presence) bool) error {
	deadline := time.Now().Add(patience)
	for {
		var refusal error
		s.mu.Lock()
		pending := s.those(func(p *presence) bool {
			refusal = errors.Join(refusal, p.refusal)
			return !holds(p)
		})
		s.mu.Unlock()
		switch {
		case len(pending) == 0:
			return nil
		case refusal != nil:
			return refusal
		case time.Now().After(deadline):
			return fmt.Errorf("waited %s for %s %s", patience, strings.Join(pending, ", "), what)
		}
		if err := pause(ctx, time.Millisecond+time.Duration(len(s.roster))*100*time.Microsecond); err != nil {
			return err
		}
	}
}

func (s *service) those(match func(*presence) bool) []string {
	var names []string
	for _, member := range s.Lab.Members {
		if p := s.roster[member.Name]; p != nil && match(p) {
			names = append(names, member.Name)
		}
	}
	return names
}
