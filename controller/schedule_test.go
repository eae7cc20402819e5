package controller

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// fakeStage notes at which count of measured requests each fault starts and ends.
// While the load does not hold, a count is also a time in milliseconds.
type fakeStage struct {
	*fakeLoad
	takes time.Duration
	fails error

	noting sync.Mutex
	counts map[string][]int64
}

func (s *fakeStage) prepare(context.Context, string) {}

func (s *fakeStage) act(ctx context.Context, played *account.Fault, start bool) error {
	if err := wait.For(ctx, s.takes); err != nil || ctx.Err() != nil {
		return ctx.Err()
	}
	measured, _ := s.state()
	s.noting.Lock()
	defer s.noting.Unlock()
	s.counts[played.Key] = append(s.counts[played.Key], measured)
	if start {
		return s.fails
	}
	return nil
}

// staged returns the schedule of some faults in a run of 1000 requests, at the end of its warm-up.
func staged(t *testing.T, concurrency int, faults string) (*schedule, *fakeStage) {
	e := experimentWith(t, fmt.Sprint("workload.concurrency=", concurrency), "faults="+faults)
	stage := &fakeStage{counts: map[string][]int64{}}
	s := newSchedule(stage, e, 1, &lab.Lab{})
	stage.fakeLoad = &fakeLoad{job: wire.Job{Warmup: e.Warmup, Requests: e.Requests, Holds: s.clientHolds()}, sent: e.Warmup}
	return s, stage
}

func TestInLockstepTheLoadHoldsForEachFaultHoweverSlow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, stage := staged(t, 1, `[
			{at: 0, do: kill, node: l1-0, for: 300}, {at: 300, do: pause, node: l1-1, for: 1},
			{at: 300, do: kill, node: l2-0}, {at: 900, do: pause, node: l1-0, for: 100}]`)
		stage.takes = 500 * time.Millisecond
		wantList(t, "holds", s.clientHolds(), 300, 301, 900)
		must(t, s.play(t.Context()))
		for i, want := range [][]int64{{0, 300}, {300, 301}, {300, 1000}, {900, 1000}} {
			played := s.played[i]
			wantList(t, played.Key, stage.counts[played.Key], want...)
			if *played.StartRequest != want[0] || (played.EndRequest == nil) != (want[1] == 1000) {
				t.Errorf("%s is on record from %d to %v", played.Key, *played.StartRequest, played.EndRequest)
			}
		}
	})
}

func TestWhenAFaultStartsAndEndsOutOfLockstep(t *testing.T) {
	for _, c := range []struct {
		faults string
		takes  time.Duration
		want   [][2]int64
	}{
		{"[{at: 250ms, do: kill, node: l1-0, for: 330ms}]", 0, [][2]int64{{250, 580}}},
		{"[{at: 250, do: kill, node: l1-0, for: 330}]", 0, [][2]int64{{250, 580}}},
		{"[{at: 250, do: kill, node: l1-0, for: 330ms}]", 0, [][2]int64{{250, 580}}},
		// A count that is due within the load generator's patience is not missed.
		{"[{at: 250, do: kill, node: l1-0, for: 20}, {at: 430ms, do: kill, node: l1-1, for: 20}]", 0, [][2]int64{{250, 270}, {430, 450}}},
		// The load's end heals what is left.
		{"[{at: 250ms, do: kill, node: l1-0}, {at: 900ms, do: kill, node: l1-1, for: 1m}]", 0, [][2]int64{{250, 1000}, {900, 1000}}},
		// A slow start does not make a fault longer, nor another one later.
		{"[{at: 100ms, do: kill, node: l1-0, for: 400ms}, {at: 150ms, do: kill, node: l1-1, for: 300ms}]", 200 * time.Millisecond, [][2]int64{{300, 700}, {350, 650}}},
		// A fault at 0 is in force for the first request, and the clock starts with that request.
		{"[{at: 0, do: kill, node: l1-0}, {at: 100ms, do: kill, node: l1-1}]", 200 * time.Millisecond, [][2]int64{{0, 1000}, {300, 1000}}},
	} {
		synctest.Test(t, func(t *testing.T) {
			s, stage := staged(t, 8, c.faults)
			stage.takes = c.takes
			wantList(t, "holds", s.clientHolds())
			must(t, s.play(t.Context()))
			for i, want := range c.want {
				// A request and a fault that are due at one instant come in either order, and a count is read every 2 ms.
				got := stage.counts[s.played[i].Key]
				if len(got) != 2 || max(got[0]-want[0], want[0]-got[0], got[1]-want[1], want[1]-got[1]) > 2 {
					t.Errorf("%s: fault %d acted at %v, want %v", c.faults, i+1, got, want)
				}
			}
		})
	}
}

func TestAFaultThatIsDueAfterTheLoadNeverStarts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, stage := staged(t, 8, "[{at: 1m, do: kill, node: l1-0}]")
		must(t, s.play(t.Context()))
		if len(stage.counts) > 0 || !s.played[0].Start.IsZero() {
			t.Errorf("acted at %v", stage.counts)
		}
	})
}

func TestALoadThatSomeoneElseStoppedIsAnError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, stage := staged(t, 8, "[{at: 1m, do: kill, node: l1-0}]")
		stage.stopped = true
		if s.play(t.Context()) == nil {
			t.Error("a load of no requests passed for a whole one")
		}
	})
}

func TestAFaultThatFailsEndsTheRunAndIsHealed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, stage := staged(t, 1, "[{at: 200, do: kill, node: l1-0, for: 1}, {at: 800, do: kill, node: l1-1}]")
		stage.fails = errors.New("the engine is gone")
		if err := s.play(t.Context()); !errors.Is(err, stage.fails) || len(stage.counts[s.played[0].Key]) != 2 || len(stage.counts) != 1 {
			t.Errorf("%v, after acting at %v", err, stage.counts)
		}
	})
}

func TestAnInterruptedLoadHealsOnlyAStandingLab(t *testing.T) {
	for standing, acts := range map[bool]int{true: 2, false: 1} {
		synctest.Test(t, func(t *testing.T) {
			s, stage := staged(t, 8, "[{at: 100ms, do: kill, node: l1-0}]")
			s.lab.Standing = standing
			ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
			defer cancel()
			if err := s.play(ctx); !errors.Is(err, context.DeadlineExceeded) || len(stage.counts[s.played[0].Key]) != acts {
				t.Errorf("standing %t: %v, after acting at %v", standing, err, stage.counts)
			}
		})
	}
}

func TestTheControllersTimesWinAndItsOtherFaultsAreByHand(t *testing.T) {
	s, _ := staged(t, 8, "[{at: 1, do: kill, node: l1-0}, {at: 2, do: kill, node: l1-1}]")
	s.played[0].Start, s.played[1].Start = noon, noon
	later := noon.Add(time.Second)
	scheduled, byHand := s.sort([]account.Fault{{Key: "by hand"}, {Key: s.played[1].Key, Start: later}})
	wantList(t, "starts", []time.Time{scheduled[0].Start, scheduled[1].Start}, noon, later)
	if len(byHand) != 1 || byHand[0].Key != "by hand" {
		t.Errorf("by hand: %+v", byHand)
	}
}
