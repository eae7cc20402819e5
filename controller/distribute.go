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
	"github.com/cachenet/cachenet/internal/sys/wait"
)

const (
	// silence is how long a member goes unheard before it counts as gone.
	silence = 4 * wire.HeartbeatPeriod
	// patience bounds the wait for the members to appear or to acknowledge.
	patience = 3 * time.Minute
	// headStart is the time that the bus has to bring a member a fault's start or end.
	headStart = 20 * time.Millisecond
)

// presence is what the controller knows of one member.
type presence struct {
	member lab.Member
	// beat is the last heartbeat or acknowledgement. before is one about a second older, for rates.
	beat, before, mark wire.Heartbeat
	heard              time.Time
	// lately holds the last few marks of this incarnation, for the live page.
	lately lately
	// expected is when a fault on the member was last healed.
	expected time.Time
	// retired lists the incarnations that were killed or lost, whose words may still arrive.
	retired []uint32
	// onBus is set if the bus has carried an update to the member since a fault last had either.
	onBus bool
	// joined is set once a node has seen all of its pool.
	joined bool
	// stopUpdate is set while an update is under way on the bus, and stopDirect while one is beside it.
	stopUpdate, stopDirect context.CancelFunc
	refusal                error
}

// isStarting reports whether the member is on its way back from a fault, and has no routes yet.
func (p *presence) isStarting() bool { return p.beat.Generation == 0 && !p.expected.IsZero() }

// retire forgets the incarnation that was last heard, for good.
func (p *presence) retire() {
	p.retired = append(p.retired, p.beat.Incarnation)
	p.expected, p.heard, p.beat = time.Now(), time.Time{}, wire.Heartbeat{}
	p.abandonUpdate()
}

// abandonUpdate spares the wait for an answer from a process or a connection that is gone.
func (p *presence) abandonUpdate() {
	for _, stop := range []context.CancelFunc{p.stopUpdate, p.stopDirect} {
		if stop != nil {
			stop()
		}
	}
}

func (s *service) hear(beat wire.Heartbeat) {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.roster[beat.Name]
	if p == nil {
		return
	}
	s.supervise(p, beat)
	if slices.Contains(p.retired, beat.Incarnation) || beat.Uptime < p.beat.Uptime && beat.Incarnation == p.beat.Incarnation {
		return
	}
	if beat.Incarnation != p.beat.Incarnation {
		p.before, p.mark, p.lately = beat, beat, lately{beat}
		p.abandonUpdate()
	} else if beat.Uptime-p.mark.Uptime > wire.HeartbeatPeriod/2 {
		p.before, p.mark, p.lately = p.mark, beat, p.lately.with(beat)
	}
	if beat.Reconnects != p.beat.Reconnects {
		p.abandonUpdate()
	}
	// Most heartbeats bring only counts, and a look at every member for each would be the square of the lab.
	isNews := beat.Version != p.beat.Version || beat.Address != p.beat.Address || beat.Reconnects != p.beat.Reconnects || s.silent(p)
	p.beat, p.heard = beat, time.Now()
	p.joined = p.joined || beat.Alive >= len(s.pools)
	s.history.note(beat.Events)
	s.noteCleared()
	if isNews {
		s.nudge()
	}
}

// breathe follows a look at every member. In a large lab it lets the news gather for the next.
func (s *service) breathe(ctx context.Context) {
	if pause := time.Duration(len(s.roster)/100) * 2 * time.Millisecond; pause > 0 {
		_ = wait.For(ctx, pause) // the caller sees the end of ctx
	}
}

func (s *service) nudge() {
	signal(s.wake)
	signal(s.stirred)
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
		s.breathe(ctx)
	}
}

func (s *service) round(ctx context.Context) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.plan == nil {
		return
	}
	// Acknowledgements bring new addresses. Waiting a while for all of them saves a round for each.
	waited := time.Since(s.addressed) > time.Duration(len(s.roster))*10*time.Millisecond
	if addresses := s.addresses(); !slices.Equal(addresses, s.Addresses) && (s.updates == 0 || waited) {
		s.setAddresses(addresses)
		s.addressed, s.addressesVersion = time.Now(), s.Version+1
		s.commitHurried()
	}
	if !slices.Equal(s.absent(), s.Absent) {
		s.commitHurried()
	}
	s.flushOrLog()
	conditions, urgent := s.conditions(), s.Faults.anyPending()
	for _, p := range s.roster {
		if !s.lags(p) {
			continue
		}
		if p.stopUpdate == nil && !p.heard.IsZero() {
			sending, stop := context.WithCancel(ctx)
			p.stopUpdate = stop
			s.updates++
			go s.send(sending, p, s.updateFor(p, conditions))
		}
		if p.stopDirect == nil && urgent && (!p.onBus || s.busIsOut()) {
			sending, stop := context.WithCancel(ctx)
			p.stopDirect = stop
			go s.sendDirectly(sending, p, s.Version)
		}
	}
}

// lags reports whether a member is to have the current state, and does not.
func (s *service) lags(p *presence) bool { return p.beat.Version != s.Version && !s.faultedOut(p) }

func (s *service) updateFor(p *presence, conditions wire.Conditions) wire.Update {
	update := wire.Update{Conditions: conditions}
	update.Conditions.Flushes, update.Conditions.Hurried = s.Flushes[p.member.Name], p.beat.Version >= s.Unhurried
	s.addContacts(&update.Conditions, p.member)
	if p.beat.Generation != s.Generation {
		update.Deployment = s.deployment(p.member)
	}
	return update
}

// sendDirectly keeps a fault from waiting for the bus, which another fault may have, or to which the
// member has not found its way back yet. It acts only if the bus has not brought a version in time.
func (s *service) sendDirectly(ctx context.Context, p *presence, version uint64) {
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		p.stopDirect()
		p.stopDirect = nil
		signal(s.wake)
	}()
	if wait.For(ctx, headStart) != nil {
		return
	}
	s.mu.Lock()
	address, known := s.book[p.member.Name]
	if ctx.Err() != nil || !known || p.beat.Version >= version || !s.lags(p) {
		s.mu.Unlock()
		return
	}
	s.flushOrLog()
	update := s.updateFor(p, s.conditions())
	s.mu.Unlock()
	// What goes wrong here, the bus makes up for or reports.
	if beat, err := s.members.updateDirectly(ctx, address, update); err == nil {
		s.hear(beat)
	}
}

func (s *service) send(ctx context.Context, p *presence, update wire.Update) {
	beat, err := s.members.update(ctx, p.member.Name, update)
	if err == nil {
		s.hear(beat)
	} else {
		_ = wait.For(ctx, 200*time.Millisecond) // keeps the repeats apart
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	p.stopUpdate()
	p.stopUpdate, p.refusal, p.onBus = nil, nil, err == nil
	if _, remote := errors.AsType[bus.RemoteError](err); remote {
		p.refusal = fmt.Errorf("%q refused its settings: %w", p.member.Name, err)
	}
	s.updates--
	s.nudge()
}

// faultedOut reports whether a fault keeps a member from the bus, or from its routes.
func (s *service) faultedOut(p *presence) bool {
	return s.Conditions[p.member.Name] != lab.Condition{} || s.killed[p.member.Name]
}

// silent reports whether a member should have been heard from, and was not.
func (s *service) silent(p *presence) bool {
	return time.Since(p.heard) > silence && time.Since(s.started) > silence && time.Since(p.expected) > 4*silence
}

// excused reports whether a member is not waited for. In a standing lab it may have been killed by
// hand. In a run that is a crash, and ends it.
func (s *service) excused(p *presence) bool {
	return s.faultedOut(p) || s.Lab.Standing && s.silent(p) && !s.busIsOut() && s.members.connected()
}

// settled returns a test of whether a member has the state as it is now, and its peers' addresses.
// Later changes do not count, or a stream of faults would never let it pass.
func (s *service) settled() func(*presence) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	version := s.Version
	return func(p *presence) bool {
		return s.excused(p) || p.beat.Version >= max(version, s.addressesVersion) && s.isListed(p)
	}
}

// settle waits until every member that can has the current state, and returns those that cannot.
func (s *service) settle(ctx context.Context) (absent []string, err error) {
	err = s.await(ctx, "to acknowledge", s.settled())
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.those(s.excused), err
}

// await waits until a condition, which is called under the lock, holds for every member.
func (s *service) await(ctx context.Context, what string, holds func(*presence) bool) error {
	var pending []string
	err := s.until(ctx, func() (done bool, refusal error) {
		pending = s.those(func(p *presence) bool {
			refusal = errors.Join(refusal, p.refusal)
			return !holds(p)
		})
		return len(pending) == 0, refusal
	})
	if errors.Is(err, errImpatient) {
		return fmt.Errorf("%w for %s %s", err, strings.Join(pending, ", "), what)
	}
	return err
}

var errImpatient = fmt.Errorf("waited %s", patience)

// until calls check under the lock until it is done, or else has an error.
func (s *service) until(ctx context.Context, check func() (done bool, err error)) error {
	began := time.Now()
	for {
		s.mu.Lock()
		done, err := check()
		s.mu.Unlock()
		switch {
		case done:
			return nil
		case err != nil:
			return err
		case time.Since(began) > patience:
			return errImpatient
		}
		// Ever less often, or on a busy machine those who wait would keep the others from getting on.
		period := time.Millisecond + time.Duration(len(s.roster))*100*time.Microsecond + min(time.Since(began)/16, 250*time.Millisecond)
		if err := wait.For(ctx, period); err != nil {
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
