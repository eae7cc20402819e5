package controller

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

type injectRequest struct {
	// Key names the fault, so that a repeated request starts it once.
	Key   string
	Fault fault.Fault
	// Window is that of the load whose schedule has the fault, or 0.
	Window uint32
	// Due, if not zero, is when the controller ends the fault by itself.
	Due time.Time
	// Hurried returns once the fault is in force, without waiting until every member routes by it.
	Hurried bool
}

// healRequest names a fault, or a member on which to end all faults, or with neither, everything.
type healRequest struct {
	Key, Member string
	Hurried     bool
}

// checkFault refuses a fault that this lab has no means for.
func checkFault(f fault.Fault, l *lab.Lab, hasRuntime bool) error {
	switch {
	case hasRuntime:
	case f.Do == fault.Pause:
		return refusal("a controller in a container cannot pause other containers: use `cachenet run --runtime docker`, or the fault isolate")
	case f.Do == fault.Kill && slices.Contains(f.Targets, fault.Bus):
		return refusal("a controller in a container cannot keep the bus down, since a killed container restarts at once: use `cachenet run --runtime docker`")
	case f.Do == fault.Kill && !l.Supervised:
		return refusal("a controller in a container cannot kill a member that nothing would restart: print the file again with `cachenet compose`")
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
	if err := s.checkReach(f); err != nil {
		return false, err
	}
	if err := s.allowFailover(ctx); err != nil {
		return false, err
	}
	s.order(func(now time.Time, version uint64) bool {
		if request.Window == 0 && s.plan != nil { // one that is given by hand is still in the scenario's units
			request.Fault.BytesPerSecond = s.plan.Scale.Cap(f.BytesPerSecond)
		}
		if !s.Faults.start(request, now, version) {
			return false
		}
		s.Log.Info("fault", "do", f.Do, "targets", f.Targets)
		if f.Do == fault.Flush {
			for _, target := range f.Targets {
				s.Flushes[target]++
			}
		}
		if f.Do == fault.Purge {
			s.countPurge(f.Objects)
		}
		return true
	})
	return true, s.awaitFaults(ctx, request.Key, request.Hurried)
}

// allowFailover lets the members know that they may take detours, before they need one.
func (s *service) allowFailover(ctx context.Context) error {
	s.mu.Lock()
	if s.Failover {
		s.mu.Unlock()
		return nil
	}
	s.Failover = true
	err := s.commit()
	s.mu.Unlock()
	if err == nil {
		_, err = s.settle(ctx)
	}
	return err
}

// heal returns the record of the fault that a key names.
func (s *service) heal(ctx context.Context, request healRequest) (account.Fault, error) {
	if request.Key == "" {
		return account.Fault{}, s.healByHand(ctx, request.Member)
	}
	s.order(func(now time.Time, version uint64) bool {
		return s.Faults.lift(now, version, func(f *account.Fault) bool { return f.Key == request.Key })
	})
	err := s.awaitFaults(ctx, request.Key, request.Hurried)
	return s.handOver(request.Key), err
}

func (s *service) healByHand(ctx context.Context, member string) error {
	if err := s.adoptTheDead(ctx, member); err != nil {
		return err
	}
	s.order(func(now time.Time, version uint64) bool {
		s.Faults.heal(member, now, version)
		return true
	})
	return s.awaitFaults(ctx, "", false)
}

// handOver returns a fault's record. A load keeps those of its own faults once they are over, so
// the state that is saved at each change does not grow with a long schedule. A stand-in keeps
// them too, since a paused controller may yet read a call that starts one of them.
func (s *service) handOver(key string) account.Fault {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := s.Faults.index(key)
	if i < 0 {
		return account.Fault{}
	}
	record := s.Faults[i]
	if record.Over() && record.Window != 0 && !s.standsIn && !isSpreading(&record) {
		s.Faults, s.history.faults = slices.Delete(s.Faults, i, i+1), append(s.history.faults, record)
	}
	return record
}

// adoptTheDead treats the members that died by another hand as killed, so that a heal restarts them.
func (s *service) adoptTheDead(ctx context.Context, member string) error {
	if s.Runtime == nil {
		return nil
	}
	asked := time.Now()
	processes, err := s.Runtime.Inspect(ctx)
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, process := range processes {
		k := s.keepers[process.Name]
		if !process.Running && (member == "" || member == process.Name) && !k.busy && !k.acted.After(asked) {
			s.record(process.Name, lab.Condition{Killed: true, Disconnected: s.Conditions[process.Name].Disconnected})
		}
	}
	return err
}

// order has edit change the faults under the lock, for a version of the state that it then makes,
// unless edit reports that nothing changed.
func (s *service) order(edit func(now time.Time, version uint64) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if edit(time.Now(), s.Version+1) {
		s.commitHurried()
	}
}

// awaitFaults returns once what has been ordered has come about, for one fault or with no key for
// all. While a fault has the bus it waits for the runtime alone: there may be no other way to the members.
func (s *service) awaitFaults(ctx context.Context, key string, hurried bool) error {
	s.mu.Lock()
	version := s.Version
	s.mu.Unlock()
	err := s.until(ctx, func() (bool, error) {
		var members []string
		pending := false
		for i := range s.Faults {
			if f := &s.Faults[i]; isPending(f) && (f.Key == key || key == "" && f.Version <= version) {
				members, pending = append(members, shifted(f)...), true
			}
		}
		if key == "" {
			members = slices.Collect(maps.Keys(s.keepers))
		}
		return s.enacted(members, version) && (!pending || s.busIsOut()), s.trouble(members)
	})
	if err != nil || hurried {
		return err
	}
	// The first round reaches whoever is back. The second has its peers look for it once it is ready.
	if err := s.settleUnlessBusIsOut(ctx); err != nil {
		return err
	}
	s.mu.Lock()
	err = s.commit()
	s.mu.Unlock()
	return errors.Join(err, s.settleUnlessBusIsOut(ctx))
}

func (s *service) settleUnlessBusIsOut(ctx context.Context) error {
	settled := s.settled()
	return s.await(ctx, "to acknowledge", func(p *presence) bool { return s.busIsOut() || settled(p) })
}

// busIsOut reports whether a fault has the bus. The caller holds the lock.
func (s *service) busIsOut() bool {
	return s.Conditions[fault.Bus] != lab.Condition{} || s.Shifting[fault.Bus] != lab.Condition{}
}

// actedOut lists the targets at which the members act a fault out, and so are told of it. They are
// not told of kills and pauses, nor of a real disconnect: noticing those is the experiment.
func (s *service) actedOut(f fault.Fault) []string {
	switch {
	case !f.TakesDown() || f.Do == fault.Isolate && s.ActsOutIsolation:
		return f.Targets
	case f.Do == fault.Isolate && slices.Contains(f.Targets, topology.Origin):
		// Its requests fail at once, as on processes and in the simulator, instead of waiting as for a pause.
		return []string{topology.Origin}
	}
	return nil
}

// conditions is what all members get of the state.
func (s *service) conditions() wire.Conditions {
	conditions := wire.Conditions{Version: s.Version, Failover: s.Failover, Routing: s.Routing, Window: s.Window}
	conditions.Excused = s.those(s.excused)
	conditions.Purges, conditions.Now, conditions.Idle = s.Purges, s.now(), s.isIdle()
	for _, f := range s.Faults.active() {
		if f.Targets = s.actedOut(f); len(f.Targets) > 0 {
			conditions.Faults = append(conditions.Faults, f)
		}
	}
	return conditions
}
