package controller

import (
	"errors"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func (w *world) toldTo(member string) (kinds []fault.Kind) {
	for _, f := range w.bus.member(member).conditions.Faults {
		kinds = append(kinds, f.Do)
	}
	return kinds
}

func TestMembersAreToldOnlyOfTheFaultsThatTheyActOut(t *testing.T) {
	for disconnects, want := range map[bool][]fault.Kind{true: {fault.Slow}, false: {fault.Isolate, fault.Slow}} {
		inDeployedWorld(t, func(t *testing.T, w *world) {
			w.inject(fault.Kill, 0, left)
			w.inject(fault.Pause, 0, right)
			w.inject(fault.Isolate, 0, root)
			w.inject(fault.Slow, 0, "origin")
			wantList(t, "told", w.toldTo("origin"), want...)
			w.wantState(left, lab.Dead)
			w.wantState(right, lab.Paused)
			w.wantState(root, lab.Isolated)

			must(t, w.Heal(t.Context(), ""))
			for _, node := range []string{left, right, root} {
				wantList(t, "told after the heal", w.toldTo(node))
				w.wantState(node, lab.Up)
			}
		}, func(w *world) { w.runtime.Disconnects = disconnects })
	}
}

func TestMembersMayFailOverBeforeTheFirstKill(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.runtime.BeforeAct = func(string, lab.Action) error {
			if !w.bus.member(left).conditions.Failover {
				t.Error("the root was killed before its child might go round it")
			}
			return nil
		}
		w.inject(fault.Kill, 0, root)
		wantList(t, "actions", w.runtime.Actions(), "kill "+root)
	})
}

func TestARepeatedFlushEmptiesItsTargetOnce(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		for _, key := range []string{"first", "first", "second"} {
			_, err := injectEndpoint.call(t.Context(), w.Conductor, injectRequest{Key: key, Fault: fault.Fault{Do: fault.Flush, Targets: []string{left}}})
			must(t, err)
		}
		wantList(t, "flushes", []uint64{w.bus.member(left).conditions.Flushes, w.bus.member(right).conditions.Flushes}, 2, 0)
		wantList(t, "told", w.toldTo(left))
	})
}

func TestMembersDoNotWaitForOneThatAFaultKeepsAway(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.inject(fault.Pause, time.Second, left)
		wantList(t, "excused", w.bus.member(right).conditions.Excused, left)
		time.Sleep(2 * time.Second)
		wantList(t, "excused afterwards", w.bus.member(right).conditions.Excused)
	}, standing)
}

func TestOverlappingFaultsEndEachAtItsOwnTime(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		start := time.Now()
		w.inject(fault.Pause, 6*time.Second, left)
		w.inject(fault.Kill, 2*time.Second, left)
		w.inject(fault.Kill, 4*time.Second, left)
		var actions []string
		for _, step := range []struct {
			at      time.Duration
			actions []string
		}{
			{3790 * time.Millisecond, []string{"pause " + left, "kill " + left}},
			{3900 * time.Millisecond, []string{"restart " + left}}, // ahead of its time
			{4100 * time.Millisecond, []string{"pause " + left}},
			{5990 * time.Millisecond, nil},
			{6100 * time.Millisecond, []string{"resume " + left}},
		} {
			time.Sleep(time.Until(start.Add(step.at)))
			actions = append(actions, step.actions...)
			wantList(t, "after "+step.at.String(), w.runtime.Actions(), actions...)
		}
	}, standing)
}

func TestTheTargetsOfAFaultAreStruckAtOnce(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		start := time.Now()
		w.inject(fault.Kill, 0, left, right, root)
		if took := time.Since(start); len(w.runtime.Actions()) != 3 || took > 1100*time.Millisecond {
			t.Errorf("%v took %s, and each takes 1s", w.runtime.Actions(), took)
		}
	}, func(w *world) { w.runtime.Takes = time.Second })
}

func TestAFaultEndsOnTimeUnderTheNextController(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		due := time.Now().Add(5 * time.Second)
		w.inject(fault.Pause, 5*time.Second, left)
		w.inject(fault.Kill, time.Second, fault.Controller)
		wantList(t, "done to the controller", w.controller.Actions(), "kill controller", "restart controller")
		time.Sleep(time.Until(due) - 10*time.Millisecond)
		wantList(t, "before", w.runtime.Actions(), "pause "+left)
		time.Sleep(100 * time.Millisecond)
		wantList(t, "after", w.runtime.Actions(), "pause "+left, "resume "+left)
	}, standing)
}

func TestAnActionThatKeepsFailingIsReportedAndTriedAgain(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		var mended atomic.Bool
		w.runtime.BeforeAct = func(string, lab.Action) error {
			if mended.Load() {
				return nil
			}
			return errors.New("the engine is busy")
		}
		if err := w.Inject(t.Context(), fault.Fault{Do: fault.Pause, Targets: []string{left}}); err == nil || err.Error() != "the engine is busy" {
			t.Errorf("%v, want the runtime's error", err)
		}
		mended.Store(true)
		time.Sleep(slowestRetry)
		wantList(t, "actions", w.runtime.Actions(), "pause "+left)
	})
}

func TestAHealRestartsOnlyTheNamedMemberOfThoseThatCrashed(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.runtime.Crash(left)
		w.runtime.Crash(right)
		must(t, w.Heal(t.Context(), left))
		wantList(t, "actions", w.runtime.Actions(), "restart "+left)
		w.wantState(left, lab.Up)
		w.wantState(right, lab.Dead)
	}, standing)
}

func TestWithNoOtherWayFaultsArriveAfterAnOutageOfTheBus(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.inject(fault.Kill, 0, fault.Bus)
		w.inject(fault.Slow, 0, "origin")
		time.Sleep(2 * silence)
		wantList(t, "told", w.toldTo("origin"))
		w.wantState(left, lab.Unknown)
		must(t, w.Heal(t.Context(), fault.Bus))
		time.Sleep(wire.HeartbeatPeriod)
		wantList(t, "told", w.toldTo("origin"), fault.Slow)
	}, standing, func(w *world) { w.bus.remote = true })
}

func TestFaultsThatTheLabHasNoMeansForAreRefused(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		for advice, f := range map[string]fault.Fault{
			"cannot kill":      {Do: fault.Kill, Targets: []string{left}},
			"cannot pause":     {Do: fault.Pause, Targets: []string{left}},
			"leave out --nats": {Do: fault.Isolate, Targets: []string{fault.Bus}},
		} {
			e := experimentWith(t)
			e.Faults = []fault.Fault{f}
			for _, err := range []error{Check(e, w.lab, false), w.Inject(t.Context(), f)} {
				if !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), advice) {
					t.Errorf("%s: %v, want a refusal that says %q", f.Do, err, advice)
				}
			}
		}
		w.inject(fault.Isolate, 0, left)
		wantList(t, "told", w.toldTo(left), fault.Isolate)
	}, func(w *world) { w.noRuntime, w.lab.OutsideBus = true, "nats://bus.invalid" })
}

func TestAScheduledFaultOnTheBusNeedsATime(t *testing.T) {
	for span, refused := range map[string]bool{"": true, ", for: 100": true, ", for: 1s": false} {
		err := Check(experimentWith(t, "faults=[{at: 1, do: kill, node: bus"+span+"}]"), &lab.Lab{}, true)
		if errors.Is(err, ErrRefused) != refused {
			t.Errorf("%q: %v", span, err)
		}
	}
}

func TestAControllerWithoutARuntimeCannotBeIsolated(t *testing.T) {
	e := experimentWith(t, "faults=[{at: 1, do: isolate, node: controller, for: 1s}]")
	if with, without := Check(e, &lab.Lab{}, true), Check(e, &lab.Lab{}, false); with != nil || !errors.Is(without, ErrRefused) {
		t.Errorf("%v with a runtime, and %v without", with, without)
	}
}

func TestTheAPIWantsTheLabsSecret(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.options.Secret = wire.NewSecret()
		err := w.Inject(t.Context(), fault.Fault{Do: fault.Kill, Targets: []string{left}})
		if err == nil || !strings.Contains(err.Error(), "secret") || len(w.runtime.Actions()) > 0 {
			t.Errorf("%v, and the actions %v", err, w.runtime.Actions())
		}
	})
}

func TestOfARealDisconnectTheMembersHearOnlyTheOrigins(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.inject(fault.Isolate, 0, left, "origin")
		var heard []string
		for _, f := range w.bus.member(root).conditions.Faults {
			heard = append(heard, f.Targets...)
		}
		wantList(t, "isolated", heard, "origin")
	}, func(w *world) { w.runtime.Disconnects = true })
}
