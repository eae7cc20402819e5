package controller

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// restartTime is how long the supervisor takes to start a member again.
const restartTime = time.Second

// supervisor lets the members die when they are asked to, and restarts them.
type supervisor struct{ *fakeBus }

func (s supervisor) updateDirectly(ctx context.Context, to wire.Address, update wire.Update) (wire.Heartbeat, error) {
	if m := s.member(to.Name); update.Kill != m.beat.Incarnation || m.mute {
		return s.fakeBus.updateDirectly(ctx, to, update)
	}
	s.crash(to.Name)
	return wire.Heartbeat{}, io.EOF
}

func (s supervisor) crash(member string) {
	s.runtime.Crash(member)
	time.AfterFunc(restartTime, func() { _ = s.runtime.Act(context.Background(), member, lab.Restart) }) // it cannot fail
}

func supervised(w *world) { w.noRuntime, w.lab.Supervised = true, true }

func (w *world) setMute(mute bool, members ...string) {
	for _, member := range members {
		w.bus.change(member, func(m *fakeMember) { m.mute = mute })
	}
}

func (w *world) wantRestarts(member string, want int) {
	w.t.Helper()
	if _, restarts := w.runtime.State(member); restarts != want {
		w.t.Errorf("%s was restarted %d times, want %d", member, restarts, want)
	}
}

func TestAMemberThatDiedByRequestStaysOutUntilTheKillEnds(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.inject(fault.Kill, time.Minute, left)
		time.Sleep(time.Minute - restartTime)
		w.wantRestarts(left, 1)
		if m := w.bus.member(left); m.updates != 0 {
			t.Errorf("it has had %d updates", m.updates)
		}
		time.Sleep(restartTime + 100*time.Millisecond)
		w.wantState(left, lab.Up)
		w.wantRestarts(left, 1)
	}, supervised)
}

func TestALostServerIsOnRecordAsAKill(t *testing.T) {
	for name, lose := range map[string]func(*world){
		"restarted before it is missed": func(w *world) { supervisor{w.bus}.crash(left) },
		"silent, and then back as it was": func(w *world) {
			w.setMute(true, left)
			time.Sleep(2 * silence)
			w.setMute(false, left)
		},
	} {
		t.Run(name, func(t *testing.T) {
			inDeployedWorld(t, func(t *testing.T, w *world) {
				time.AfterFunc(5*time.Second, func() { lose(w) })
				m, err := w.Measure(t.Context(), experimentWith(t, "requests=20000"), true, nil)
				must(t, err)
				wantList(t, "lost", m.Load.Unplanned, left)
				w.wantRestarts(left, 1)
				if len(m.Faults) != 1 || len(m.Replay) != 1 {
					t.Fatalf("the faults %+v, of which the simulator gets %+v", m.Faults, m.Replay)
				}
				if f := m.Faults[0]; f.Do != "kill" || f.Start < 4 || f.Start > 5 || f.End == nil || f.Overran {
					t.Errorf("got %+v", f)
				}
			}, supervised)
		})
	}
}

func TestARunWaitsForTheServersThatTheOneBeforeHasLost(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.runtime.Crash(left)
		time.Sleep(2 * silence)
		w.wantState(left, lab.Dead)
		time.AfterFunc(time.Minute, func() { supervisor{w.bus}.crash(left) })
		m, err := w.Measure(t.Context(), experimentWith(t), true, nil)
		must(t, err)
		if m.Load.Unplanned != nil || m.Faults != nil {
			t.Errorf("it lacked %q, and had the faults %+v", m.Load.Unplanned, m.Faults)
		}
	}, supervised)
}

func TestNobodyIsLostWhileEveryoneIsSilent(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		must(t, w.runtime.Act(t.Context(), fault.Bus, lab.Pause))
		time.Sleep(2 * silence)
		must(t, w.runtime.Act(t.Context(), fault.Bus, lab.Resume))
		time.Sleep(2 * silence)
		for _, member := range []string{left, right, root, "origin"} {
			w.wantRestarts(member, 0)
		}
	}, supervised)
}

func TestAKillOfAMemberThatCannotBeAskedIsAnError(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.setMute(true, left)
		if err := w.Inject(t.Context(), fault.Fault{Do: fault.Kill, Targets: []string{left}}); err == nil || !strings.Contains(err.Error(), "to die") {
			t.Errorf("got %v", err)
		}
	}, supervised)
}

func TestASupervisedLabTakesKillsOfServersOnly(t *testing.T) {
	for target, refused := range map[string]bool{left: false, "origin": false, fault.Bus: true, fault.Controller: true} {
		err := Check(experimentWith(t, "faults=[{at: 1, do: kill, for: 1s, node: "+target+"}]"), &lab.Lab{Supervised: true}, false)
		if errors.Is(err, ErrRefused) != refused {
			t.Errorf("%s: %v", target, err)
		}
	}
}
