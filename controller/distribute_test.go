package controller

import (
	"cmp"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func TestEachMemberGetsItsOwnPartOfThePlanAndItsPeersAddresses(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		if d := w.deploy(false, "topology.capacity=[3, 7]"); d.Version != 1 || !d.Emptied || len(d.Absent) > 0 {
			t.Errorf("the first deployment: %+v", d)
		}
		capacities := map[string]int64{left: 3, right: 3, root: 7}
		for name := range w.bus.members {
			m := w.bus.member(name)
			capacity, isNode := capacities[name]
			if d := m.deployment; (d.Cache != nil) != isNode || isNode && d.Cache.Capacity.Amount != capacity || (d.Sizer != nil) != (name == "origin") {
				t.Errorf("%s got the cache %+v and the sizer %+v", name, d.Cache, d.Sizer)
			}
			peers := map[string]int{left: 3, right: 3, root: 2}[name]
			if c := m.conditions; len(c.Addresses) != cmp.Or(peers, len(w.bus.members)) || isNode && len(c.Pool) != 3 || c.Failover {
				t.Errorf("%s got %+v, want the addresses of its peers and its pool, and no failover", name, c)
			}
		}
	})
}

func TestNothingIsSentThatAMemberHas(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		before := w.bus.member(left).updates
		time.Sleep(10 * time.Second)
		if d := w.deploy(false); d.Version != 1 || d.Emptied || w.bus.member(left).updates != before {
			t.Errorf("the same plan again gave %+v and %d more updates", d, w.bus.member(left).updates-before)
		}
		must(t, w.Count(t.Context(), 7))
		if m := w.bus.member(left); m.conditions.Window != 7 || m.updates != before+1 || m.deployments != 1 {
			t.Errorf("window %d after %d updates and %d deployments, want 7, 1 and 1", m.conditions.Window, m.updates-before, m.deployments)
		}
	})
}

func TestCachesStartColdOnlyIfAskedOrIfTheSizesChange(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		for i, step := range []struct {
			cold  bool
			set   string
			epoch uint64
		}{{false, "topology.capacity=9", 1}, {true, "topology.capacity=9", 3}, {false, "workload.size=77", 4}} {
			d := w.deploy(step.cold, step.set)
			if got := w.bus.member(root).deployment; d.Version != uint64(i+2) || got.Epoch != step.epoch || d.Emptied != (step.epoch == d.Version) {
				t.Errorf("%+v: %+v in epoch %d", step, d, got.Epoch)
			}
		}
	})
}

func TestAStandingLabRefusesOtherRoutesAndKeepsItsOwn(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		if _, err := w.Deploy(t.Context(), experimentWith(t, "topology.arity=3"), true); !errors.Is(err, ErrRefused) {
			t.Errorf("another tree: %v", err)
		}
		if d := w.deploy(false); d.Version != 1 {
			t.Errorf("the refusal left version %d", d.Version)
		}
	}, standing)
}

func TestALostUpdateIsSentAgain(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.bus.change(left, func(m *fakeMember) { m.toLose, m.updates = 3, 0 })
		start := time.Now()
		must(t, w.Count(t.Context(), 7))
		if m, took := w.bus.member(left), time.Since(start); m.conditions.Window != 7 || m.updates != 4 || took < 600*time.Millisecond {
			t.Errorf("window %d after %d updates in %s, want 7 after 4 that are 200ms apart", m.conditions.Window, m.updates, took)
		}
	})
}

func TestAMembersRefusalEndsTheDeployment(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		w.bus.change(right, func(m *fakeMember) { m.refuse = "no such eviction" })
		_, err := w.Deploy(t.Context(), experimentWith(t), true)
		if want := `"l1-1" refused its settings: no such eviction`; err == nil || err.Error() != want {
			t.Errorf("%v, want %s", err, want)
		}
	})
}

func TestTheFirstDeploymentNamesWhomItWaitedFor(t *testing.T) {
	for want, hinder := range map[string]func(*fakeMember){
		"l1-1 to appear on the bus": func(m *fakeMember) { m.mute = true },
		"l1-1 to join the gossip":   func(m *fakeMember) { m.beat.Alive = 2 },
	} {
		inWorld(t, func(t *testing.T, w *world) {
			w.bus.change(right, hinder)
			if _, err := w.Deploy(t.Context(), experimentWith(t), true); err == nil || !strings.HasSuffix(err.Error(), "3m0s for "+want) {
				t.Errorf("%v, want a wait for %s", err, want)
			}
		})
	}
}

func TestAStandingLabGoesOnWithoutASilentNodeWhichCatchesUpLater(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.bus.change(left, func(m *fakeMember) { m.mute = true })
		time.Sleep(silence - time.Second)
		w.wantState(left, lab.Up)
		wantList(t, "absent", w.deploy(true).Absent, left)
		w.wantState(left, lab.Dead)

		w.bus.change(left, func(m *fakeMember) { m.mute, m.toLose = false, 5 })
		time.Sleep(wire.HeartbeatPeriod / 2)
		w.wantState(left, lab.Starting)
		time.Sleep(2 * time.Second)
		w.wantState(left, lab.Up)
	}, standing)
}

func TestARestartedNodeGetsThePlanAndItsPeersItsNewAddress(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		old := w.bus.member(root).beat
		w.inject(fault.Kill, 0, root)
		wantList(t, "absent", w.deploy(false, "topology.capacity=9").Absent, root)
		must(t, w.Heal(t.Context(), root))
		reborn := w.bus.member(root)
		if reborn.beat.Address == old.Address || reborn.beat.Generation != 2 {
			t.Fatalf("after the heal: %+v", reborn.beat)
		}

		old.Uptime += time.Hour
		w.service().hear(old) // the last words of the incarnation that was killed
		w.wantState(root, lab.Up)
		if addresses := w.bus.member(left).conditions.Addresses; !slices.Contains(addresses, reborn.beat.Address) {
			t.Errorf("%s knows %v, want %v among them", left, addresses, reborn.beat.Address)
		}
	})
}

func TestAHeartbeatThatWasOvertakenIsIgnored(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		late := w.bus.member(left).beat
		time.Sleep(time.Second)
		w.deploy(true)
		w.service().hear(late)
		w.wantState(left, lab.Up)
	})
}

func TestARestartedControllerGoesOnWhereTheLastOneWas(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.inject(fault.Pause, 0, right)
		w.inject(fault.Kill, time.Second, fault.Controller)
		w.wantState(right, lab.Paused)
		if d := w.deploy(false); d.Version != 1 || d.Emptied {
			t.Errorf("the same plan again: %+v", d)
		}
		must(t, w.Count(t.Context(), 7))
		// The paused node has not been heard since the restart.
		if m := w.bus.member(left); m.deployments != 1 || !slices.Contains(m.conditions.Pool, w.bus.member(right).beat.Address) {
			t.Errorf("%d deployments, and the addresses %v", m.deployments, m.conditions.Addresses)
		}
	})
}

func TestAControllerThatLostItsStateCountsOnFromTheMembers(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		w.deploy(true)
		w.inject(fault.Kill, 0, fault.Controller)
		must(t, errors.Join(os.Remove(w.lab.Path(stateFile)), os.Remove(w.lab.Path(planFile))))
		must(t, w.controller.Act(t.Context(), fault.Controller, lab.Restart))
		if d := w.deploy(false); d.Version != 3 || w.bus.member(left).beat.Generation != 3 {
			t.Errorf("%+v, want version 3 at every member", d)
		}
	})
}

func TestADamagedStateIsNamed(t *testing.T) {
	l := &lab.Lab{Dir: t.TempDir()}
	must(t, os.WriteFile(l.Path(stateFile), []byte("not a state"), 0o600))
	if _, err := newService(Options{Lab: l}, nil); err == nil || !strings.Contains(err.Error(), l.Path(stateFile)) {
		t.Errorf("%v, want an error that names the file", err)
	}
}

func TestAHeartbeatThatWasOvertakenChangesNothing(t *testing.T) {
	inDeployedWorld(t, func(t *testing.T, w *world) {
		s, beat := w.service(), w.bus.member(root).beat
		for _, uptime := range []time.Duration{2 * time.Hour, time.Hour} {
			beat.Uptime = uptime
			s.hear(beat)
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		wantList(t, "uptime", []time.Duration{s.roster[root].beat.Uptime}, 2*time.Hour)
	})
}
