package controller

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func TestTheLoadIsDealtOutAndEveryoneInItReports(t *testing.T) {
	for set, want := range map[string][]string{
		"workload.concurrency=1": {"0 of 1: 1 in flight, lockstep true"},
		"workload.concurrency=5": {"0 of 2: 3 in flight, lockstep false", "1 of 2: 2 in flight, lockstep false"},
	} {
		inWorld(t, func(t *testing.T, w *world) {
			var done []int64
			m, err := w.Measure(t.Context(), experimentWith(t, set), true, func(sent int64) { done = append(done, sent) })
			must(t, err)
			if m.Partial || len(m.Notes) > 0 || m.Copies != 3 || !slices.IsSorted(done) || done[len(done)-1] != 1050 {
				t.Errorf("partial %t, notes %q, %v nodes reported, progress %v", m.Partial, m.Notes, m.Copies, done)
			}
			var jobs []string
			for _, name := range []string{"origin", left, right, root, lab.ClientName(1), lab.ClientName(2)} {
				member := w.bus.member(name)
				if load := member.load; load != nil {
					jobs = append(jobs, fmt.Sprintf("%d of %d: %d in flight, lockstep %t", load.job.Shard, load.job.Shards, load.job.Concurrency, load.job.Lockstep))
				} else if member.beat.Role == wire.RoleClient {
					wantList(t, "calls to an idle load generator", member.calls)
					continue
				}
				wantList(t, "calls to "+name, member.calls, wire.MethodDrain, wire.MethodReport)
				wantList(t, "the window afterwards", []uint32{member.conditions.Window}, 0)
			}
			wantList(t, "jobs", jobs, want...)
		})
	}
}

func TestNoMeasuredRequestIsSentBeforeEveryServerCounts(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		_, err := w.Measure(t.Context(), experimentWith(t), true, func(sent int64) {
			if sent == 50 {
				w.bus.change(root, func(m *fakeMember) { m.toLose = 3 })
			} else if window := w.bus.member(fault.Client).load.job.Window; sent > 50 && w.bus.member(root).conditions.Window != window {
				t.Errorf("%d requests were sent, and the root does not count them", sent)
			}
		})
		must(t, err)
	})
}

func TestARunsFaultsAreActedOutAndHealedThoughItsControllerIsKilled(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		e := experimentWith(t, "workload.concurrency=1", `faults=[
			{at: 100, do: kill, node: l2-0, for: 600}, {at: 200, do: kill, node: controller, for: 100}, {at: 400, do: flush, node: l1-0}]`)
		var acted []string
		note := func(member string, action lab.Action) error {
			measured, _ := w.bus.member(fault.Client).load.state()
			acted = append(acted, fmt.Sprint(action, " ", member, " at ", measured))
			return nil
		}
		w.runtime.BeforeAct = note
		w.controller.BeforeAct = func(member string, action lab.Action) error {
			return errors.Join(note(member, action), w.actOnController(member, action))
		}
		m, err := w.Measure(t.Context(), e, true, nil)
		must(t, err)
		wantList(t, "actions", acted, "kill l2-0 at 100", "kill controller at 200", "restart controller at 300", "restart l2-0 at 700")
		if flushes := w.bus.member(left).conditions.Flushes; flushes != 1 || m.Copies != 3 || len(m.Faults) != 3 {
			t.Errorf("%d flushes, %v nodes reported, and the faults %+v", flushes, m.Copies, m.Faults)
		}
	})
}

func TestARunSaysIfItsCachesWereWarmOrItsPolicyChanged(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.inject(fault.Kill, 0, right)
		m, err := w.Measure(t.Context(), experimentWith(t), false, func(sent int64) {
			if sent > 500 {
				w.deploy(false, "topology.capacity=9")
			}
		})
		must(t, err)
		notes := strings.Join(m.Notes, "\n")
		if !strings.Contains(notes, "kept whatever they held") || !strings.Contains(notes, "policy was changed") || m.Copies != 2 {
			t.Errorf("%v nodes reported, with the notes %q", m.Copies, m.Notes)
		}
	}, standing)
}

func TestARunThatIsCutShortStopsItsLoadAndKeepsWhatItCan(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		ctx, cancel := context.WithCancelCause(t.Context())
		crash := errors.New("a node crashed")
		var crashed time.Time
		m, err := w.Measure(ctx, experimentWith(t, "faults=[{at: 0, do: pause, node: l1-0}]"), true, func(sent int64) {
			if sent > 500 {
				crashed = time.Now()
				w.runtime.Crash(right)
				cancel(crash)
			}
		})
		measured, stopped := w.bus.member(fault.Client).load.state()
		if !errors.Is(err, crash) || !m.Partial || m.Copies != 1 || !stopped || measured >= 1000 || time.Since(crashed) > time.Second {
			t.Errorf("%v: partial %t, %v nodes reported, and the load stopped (%t) at %d", err, m.Partial, m.Copies, stopped, measured)
		}
	})
}
