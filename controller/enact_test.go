package controller

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// measure runs a load of 1000 requests, one each millisecond, and calls during once half are sent.
func (w *world) measure(faults string, during func()) *result.Measurement {
	w.t.Helper()
	m, err := w.Measure(w.t.Context(), experimentWith(w.t, "workload.concurrency=8", "faults="+faults), true, func(sent int64) {
		if during != nil && sent >= 550 {
			during()
			during = nil
		}
	})
	must(w.t, err)
	return m
}

func wantLate(t *testing.T, f result.FaultReport, start, end float64, overran bool) {
	t.Helper()
	// A call to a member takes a millisecond.
	near := func(got *float64, want float64) bool { return got != nil && math.Abs(*got-want) < 0.01 }
	if !near(f.StartLate, start) || !near(f.EndLate, end) || f.Overran != overran {
		t.Errorf("%s %s: up to %.3f s late, overran %t; want %.3f and %.3f, %t", f.Do, f.Targets, f.Late(), f.Overran, start, end, overran)
	}
}

func TestAStreamOfFaultsMakesNoneOfThemLate(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		faults := []string{"{at: 300ms, do: pause, node: l2-0, for: 200ms}"}
		for at := 100; at < 900; at += 5 {
			faults = append(faults, fmt.Sprintf("{at: %dms, do: delay, delay: 1ms, link: [l1-0, l2-0], for: 10ms}", at))
		}
		m := w.measure("["+strings.Join(faults, ", ")+"]", nil)
		wantList(t, "faults, and those that the controller still saves", []int{len(m.Faults), len(w.service().Faults)}, 161, 0)
		for _, f := range m.Faults {
			wantLate(t, f, 0, 0, false)
		}
	})
}

func TestASlowActionHoldsUpOnlyItsOwnFaultWhichIsFlagged(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		w.runtime.BeforeAct = func(member string, action lab.Action) error {
			if member == left && action == lab.Resume {
				time.Sleep(400 * time.Millisecond)
			}
			return nil
		}
		m := w.measure(`[{at: 100ms, do: pause, node: l1-0, for: 100ms}, {at: 250ms, do: pause, node: l1-1, for: 100ms},
			{at: 250ms, do: delay, link: [l1-0, l2-0], delay: 1ms, for: 100ms}]`, nil)
		wantLate(t, m.Faults[0], 0, 0.4, true)
		wantLate(t, m.Faults[1], 0, 0, false)
		wantLate(t, m.Faults[2], 0, 0, false)
		if lasted := *m.Faults[0].End - m.Faults[0].Start; math.Abs(lasted-0.5) > 0.01 {
			t.Errorf("the pause is on record for %.3f s, and lasted 0.5", lasted)
		}
	})
}

func TestASlowRestartBeginsEarlyAndTheMemberStaysDeadUntilItsTime(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.runtime.BeforeAct = func(_ string, action lab.Action) error {
			if action == lab.Restart {
				time.Sleep(1200 * time.Millisecond)
			}
			return nil
		}
		due := time.Now().Add(5 * time.Second)
		w.inject(fault.Kill, 5*time.Second, left)
		time.Sleep(time.Until(due) - time.Millisecond)
		wantList(t, "actions", w.runtime.Actions(), "kill l1-0", "restart l1-0")
		w.wantState(left, lab.Dead)
		if generation := w.bus.member(left).beat.Generation; generation != 0 {
			t.Errorf("it has the routes of version %d before its time", generation)
		}
		time.Sleep(10 * time.Millisecond)
		w.wantState(left, lab.Up)
	}, standing, func(w *world) { w.lab.Runtime = lab.Docker })
}

func TestAPauseThatOutlastsAKillStrikesOnceTheMemberHasItsRoutes(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.inject(fault.Kill, time.Second, left)
		w.inject(fault.Pause, 3*time.Second, left)
		time.Sleep(2 * time.Second)
		wantList(t, "actions", w.runtime.Actions(), "kill l1-0", "restart l1-0", "pause l1-0")
		w.wantState(left, lab.Paused)
		if w.bus.member(left).beat.Generation == 0 {
			t.Error("it was paused before it had its routes")
		}
	}, standing)
}

func TestTheRestartOfAShortKillIsPreparedBeforeItStarts(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		w.measure("[{at: 100ms, do: kill, nodes: [l1-0, controller], for: 10ms}, {at: 200ms, do: pause, node: l1-1, for: 10ms}]", nil)
		wantList(t, "actions", w.runtime.Actions(), "prepare l1-0", "kill l1-0", "restart l1-0", "pause l1-1", "resume l1-1")
	}, func(w *world) { w.runtime.Prepares = true })
}

func TestNoFaultWaitsForTheControllerOrTheBus(t *testing.T) {
	for _, outage := range []string{"kill, node: controller", "pause, node: controller", "kill, node: bus", "pause, node: bus", "kill, nodes: [bus, controller]"} {
		inWorld(t, func(t *testing.T, w *world) {
			// Each kind ends in the outage, lies within it, and starts in it.
			faults := []string{"{at: 200ms, for: 500ms, do: " + outage + "}"}
			for _, kind := range []string{"kill, node: l1-0", "pause, node: l1-1", "partition, link: [l2-0, origin]"} {
				for _, span := range []string{"at: 100ms, for: 150ms", "at: 350ms, for: 150ms", "at: 600ms, for: 250ms"} {
					faults = append(faults, "{"+span+", do: "+kind+"}")
				}
			}
			m := w.measure("["+strings.Join(faults, ", ")+"]", nil)
			for i, f := range m.Faults {
				if f.StartLate == nil || f.EndLate == nil || f.Late() > 2*headStart.Seconds() {
					t.Errorf("%s: %s was %.3f s late", outage, faults[i], f.Late())
				}
			}
			_, restarts := w.runtime.State(left)
			if standIn := w.desk.Load().standIn; len(m.Faults) != 10 || restarts != 3 || standIn != nil {
				t.Errorf("%s: %d faults and %d restarts; the conductor still stands in: %t", outage, len(m.Faults), restarts, standIn != nil)
			}
		})
	}
}

func TestAFaultOnTheBusAtTheStartLetsTheLoadBegin(t *testing.T) {
	for _, at := range []string{"0", "0s", "1us"} {
		inWorld(t, func(t *testing.T, w *world) {
			wantLate(t, w.measure("[{at: "+at+", do: kill, node: bus, for: 200ms}]", nil).Faults[0], 0, 0, false)
		})
	}
}

func TestAFaultThatHasToWaitIsFlagged(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		m := w.measure(`[{at: 100ms, do: slow, delay: 1ms, for: 200ms}, {at: 200ms, do: kill, node: bus, for: 400ms}]`, nil)
		if f := m.Faults[0]; !f.Overran || *f.EndLate < 0.3 {
			t.Errorf("up to %.3f s late, overran %t", f.Late(), f.Overran)
		}
		wantLate(t, m.Faults[1], 0, 0, false)
	}, func(w *world) { w.bus.remote = true })
}

func TestAFaultThatAStandInHasPlayedIsNotStartedAgain(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		outage := fault.Fault{Do: fault.Pause, Targets: []string{fault.Controller}}
		request := injectRequest{Key: "once", Window: 7, Fault: fault.Fault{Do: fault.Kill, Targets: []string{left}}}
		must(t, w.strikeController(t.Context(), outage, true))
		_, err := injectEndpoint.call(t.Context(), w.Conductor, request)
		must(t, err)
		_, err = healEndpoint.call(t.Context(), w.Conductor, healRequest{Key: request.Key})
		must(t, errors.Join(err, w.spareController(t.Context(), outage)))
		time.Sleep(time.Second)
		_, err = w.service().inject(t.Context(), request) // it had reached the controller as that was paused
		must(t, err)
		wantList(t, "actions", w.runtime.Actions(), "kill l1-0", "restart l1-0")
	})
}

func TestAControllerThatIsHealedByHandTakesOverFromItsStandIn(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.inject(fault.Pause, 0, left)
		go func() {
			_ = w.Inject(t.Context(), fault.Fault{Do: fault.Kill, Targets: []string{fault.Controller}, For: workload.Moment{Timed: true, Time: time.Minute}})
		}()
		time.Sleep(time.Second)
		w.inject(fault.Pause, 0, right)
		stoodIn := hasStandIn(w.lab)
		must(t, w.controller.Act(t.Context(), fault.Controller, lab.Restart))
		time.Sleep(20 * time.Millisecond)
		wantList(t, "a stand-in before and after", []bool{stoodIn, hasStandIn(w.lab)}, true, false)
		w.wantState(left, lab.Paused)
		w.wantState(right, lab.Paused)
		time.Sleep(time.Minute)
	}, standing)
}

func TestAFaultOnTheControllerStrikesItsOtherTargetsToo(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		w.measure(`[{at: 100ms, do: kill, nodes: [controller, l1-0], for: 200ms}]`, nil)
		wantList(t, "actions", slices.Concat(w.controller.Actions(), w.runtime.Actions()), "kill controller", "restart controller", "kill l1-0", "restart l1-0")
	})
}

func TestAnActionThatFailsOnceIsOnlyLate(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		var failed atomic.Bool
		w.runtime.BeforeAct = func(_ string, action lab.Action) error {
			if action == lab.Resume && !failed.Swap(true) {
				return errors.New("the engine is busy")
			}
			return nil
		}
		wantLate(t, w.measure("[{at: 100ms, do: pause, node: l1-0, for: 100ms}]", nil).Faults[0], 0, firstRetry.Seconds(), false)
	})
}

func TestTheNextControllerFinishesAShiftThatIsNoLongerWanted(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		due := time.Now().Add(3 * time.Second)
		w.inject(fault.Pause, 3*time.Second, left)
		time.Sleep(time.Until(due) + 100*time.Millisecond)
		// The resume is under way when the second pause is ordered, and ends with nobody to note it.
		go func() { _ = w.Inject(t.Context(), fault.Fault{Do: fault.Pause, Targets: []string{left}}) }()
		time.Sleep(100 * time.Millisecond)
		w.inject(fault.Kill, time.Second, fault.Controller)
		time.Sleep(5 * time.Second)
		if condition, _ := w.runtime.State(left); !condition.Paused {
			t.Errorf("not paused after %v", w.runtime.Actions())
		}
	}, standing, func(w *world) { w.runtime.Takes = time.Second })
}

func TestALoadAndItsFaultsEndWhenItsConductorIsGone(t *testing.T) {
	for _, controllerRestarts := range []bool{false, true} {
		inDeployedWorld(t, func(t *testing.T, w *world) {
			const window = 7
			w.bus.change(fault.Client, func(m *fakeMember) { m.load = &fakeLoad{job: wire.Job{Window: window}} })
			w.inject(fault.Pause, 0, right)
			leave := w.attend(t.Context(), window)
			_, err := injectEndpoint.call(t.Context(), w.Conductor, injectRequest{Key: "own", Window: window, Fault: fault.Fault{Do: fault.Pause, Targets: []string{left}}})
			must(t, err)
			time.Sleep(time.Minute)
			w.wantState(left, lab.Paused)
			wait := time.Second
			if controllerRestarts {
				w.inject(fault.Kill, 0, fault.Controller)
				wait += reattendance
			}
			leave()
			must(t, w.Heal(t.Context(), fault.Controller))
			time.Sleep(wait)
			w.wantState(left, lab.Up)
			w.wantState(right, lab.Paused)
			if _, stopped := w.bus.member(fault.Client).load.state(); !stopped {
				t.Error("the load goes on")
			}
		}, standing)
	}
}

func TestALoadOutlastsItsControllersRestart(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		e := experimentWith(t, "workload.requests=30000", "faults=[{at: 1s, do: kill, node: controller, for: 1s}]")
		_, err := w.Measure(t.Context(), e, true, nil)
		must(t, err)
		if measured, _ := w.bus.member(fault.Client).load.state(); measured != 30000 {
			t.Errorf("the load ended at %d", measured)
		}
	}, standing)
}

func TestWhatIsDoneByHandIsKeptForTheSimulator(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		const schedule = "[{at: 100ms, do: pause, layer: 1}]"
		if m := w.measure(schedule, nil); m.Replay != nil {
			t.Errorf("nothing was done by hand, yet %+v", m.Replay)
		}
		m := w.measure(schedule, func() {
			must(t, w.Heal(t.Context(), left))
			w.inject(fault.Kill, 0, root)
		})
		var replayed []string
		for _, f := range m.Replay {
			replayed = append(replayed, fmt.Sprint(f.Do, f.Targets, " ends: ", !f.For.IsZero()))
		}
		wantList(t, "replayed", replayed, "pause[l1-1] ends: false", "pause[l1-0] ends: true", "kill[l2-0] ends: false")
	}, standing)
}

func TestAHealDoesNotWaitForAnUpdateThatWentDownADeadConnection(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.inject(fault.Isolate, 0, left)
		w.bus.change(left, func(m *fakeMember) { m.stale = true })
		time.AfterFunc(200*time.Millisecond, func() {
			w.bus.change(left, func(m *fakeMember) { m.stale, m.beat.Reconnects = false, 1 })
		})
		start := time.Now()
		must(t, w.Heal(t.Context(), left))
		if took := time.Since(start); took > time.Second {
			t.Errorf("the heal took %s", took)
		}
	}, func(w *world) { w.runtime.Disconnects, w.bus.remote = true, true })
}
