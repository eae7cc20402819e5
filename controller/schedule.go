package controller

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// never is a count of requests that no run reaches, and to which a warm-up can still be added.
const never = math.MaxInt64 / 2

// stage is the lab as a schedule sees it.
type stage interface {
	// steer releases the load, and returns how far it is: at the count awaited, or after a moment.
	steer(ctx context.Context, steering wire.Steering) (wire.Progress, error)
	// act starts or ends a fault, and returns once that is in force. Each fault calls it from its own goroutine.
	act(ctx context.Context, played *account.Fault, start bool) error
}

// schedule plays a run's faults while its measured requests go out. In lockstep the load holds at
// each count at which a fault starts or ends, so the simulator can break the very same requests.
type schedule struct {
	stage
	experiment *experiment.Experiment
	// standing is set where the lab outlives the run.
	standing bool
	// played has an entry for each of the experiment's faults, written by its goroutine alone.
	played []account.Fault
	// begun closes when the measured phase starts.
	begun chan struct{}

	mu sync.Mutex
	// holds counts, for each count at which the load holds, the actions still to be done there.
	holds map[int64]int
	// marks lists the counts that a fault waits for.
	marks   []int64
	sent    int64
	holding bool
	moved   chan struct{}
}

func newSchedule(on stage, e *experiment.Experiment, window uint32, standing bool) *schedule {
	s := &schedule{
		stage: on, experiment: e, standing: standing,
		begun: make(chan struct{}), holds: map[int64]int{}, sent: -1, moved: make(chan struct{}),
	}
	for i, f := range e.Faults {
		s.played = append(s.played, account.Fault{Key: fmt.Sprintf("%x-%d", window, i), Fault: f})
		for _, hold := range []*int64{s.startHold(f), s.endHold(f)} {
			if hold != nil {
				s.holds[*hold]++
			}
		}
	}
	return s
}

func (s *schedule) startHold(f fault.Fault) *int64 {
	if f.At.IsZero() || lockstep(s.experiment) && !f.At.Timed && f.At.Requests < s.experiment.Requests {
		return &f.At.Requests
	}
	return nil
}

func (s *schedule) endHold(f fault.Fault) *int64 {
	end := f.At.Requests + f.For.Requests
	if lockstep(s.experiment) && s.startHold(f) != nil && f.For.Requests > 0 && end < s.experiment.Requests {
		return &end
	}
	return nil
}

// clientHolds leaves out 0, at which every job holds.
func (s *schedule) clientHolds() []int64 {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(s.holds)), func(hold int64) bool { return hold == 0 })
}

// play returns when the load has ended and the faults are healed.
func (s *schedule) play(ctx context.Context) error {
	loading, loaded := context.WithCancel(ctx)
	defer loaded()
	faults, loading := errgroup.WithContext(loading)
	for i := range s.played {
		faults.Go(func() error { return s.playOne(ctx, loading, &s.played[i]) })
	}
	err := s.follow(loading)
	loaded()
	if faultErr := faults.Wait(); faultErr != nil {
		return faultErr
	}
	return err
}

// follow steers the load to its end, and tells the faults how far it is.
func (s *schedule) follow(ctx context.Context) error {
	begin := sync.OnceFunc(func() { close(s.begun) })
	for {
		steering := s.steering()
		if steering.Released > 0 {
			begin()
		}
		progress, err := s.steer(ctx, steering)
		if err != nil || progress.Finished {
			return err
		}
		s.mu.Lock()
		s.sent, s.holding = progress.Sent-s.experiment.Warmup, progress.Holding
		s.marks = slices.DeleteFunc(s.marks, func(mark int64) bool { return mark <= s.sent })
		close(s.moved)
		s.moved = make(chan struct{})
		s.mu.Unlock()
		if progress.Holding {
			if err := pause(ctx, 2*time.Millisecond); err != nil {
				return err
			}
		}
	}
}

func (s *schedule) steering() wire.Steering {
	s.mu.Lock()
	defer s.mu.Unlock()
	steering := wire.Steering{Released: never, Await: slices.Min(append(s.marks, never))}
	for hold, actions := range s.holds {
		if actions > 0 {
			steering.Released = min(steering.Released, hold)
		}
	}
	return steering
}

// playOne waits on loading, which ends with the load, and acts on ctx, which lasts until the heal.
func (s *schedule) playOne(ctx, loading context.Context, played *account.Fault) error {
	f := played.Fault
	startHold, endHold := s.startHold(f), s.endHold(f)
	if !s.reach(loading, startHold, f.At, 0) {
		return nil
	}
	s.mu.Lock()
	played.StartRequest, played.Start = startHold, time.Now()
	startCount := max(s.sent, f.At.Requests)
	s.mu.Unlock()
	err := s.act(ctx, played, true)
	s.release(startHold)
	if err == nil && f.Do != fault.Flush {
		span := f.For
		if span.IsZero() {
			span = workload.Moment{Requests: never / 2}
		} else if span.Timed && startHold == nil {
			span.Time -= time.Since(played.Start)
		}
		if s.reach(loading, endHold, span, startCount) {
			played.EndRequest = endHold
		}
	}
	played.End = time.Now()
	if ctx.Err() != nil && !s.standing {
		return nil // the whole lab is about to go
	}
	// An interrupted load leaves a standing lab as it found it.
	healing, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	if !s.standing {
		defer context.AfterFunc(ctx, cancel)()
	}
	err = errors.Join(err, s.act(healing, played, false))
	s.release(endHold)
	return err
}

// reach waits for a hold, if there is one, or else for a span from now or from a count.
// It returns false if the load ends first.
func (s *schedule) reach(loading context.Context, hold *int64, span workload.Moment, from int64) bool {
	if hold == nil && span.Timed {
		select {
		case <-s.begun:
			return pause(loading, span.Time) == nil
		case <-loading.Done():
			return false
		}
	}
	count := from + span.Requests
	s.mu.Lock()
	if hold != nil {
		count = *hold
	} else {
		s.marks = append(s.marks, count)
	}
	for s.sent < count || hold != nil && !s.holding {
		moved := s.moved
		s.mu.Unlock()
		select {
		case <-moved:
		case <-loading.Done():
			return false
		}
		s.mu.Lock()
	}
	s.mu.Unlock()
	return true
}

func (s *schedule) release(hold *int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if hold != nil {
		s.holds[*hold]--
	}
}

// sort splits the controller's record into this run's faults, in the scenario's order, and the rest.
// The controller's times are the better ones, since it may have been away when it was asked.
func (s *schedule) sort(known []account.Fault) (scheduled, byHand []account.Fault) {
	scheduled = slices.Clone(s.played)
	for _, f := range known {
		if i := slices.IndexFunc(scheduled, func(played account.Fault) bool { return played.Key == f.Key }); i >= 0 {
			scheduled[i].Start, scheduled[i].End = f.Start, f.End
		} else {
			byHand = append(byHand, f)
		}
	}
	return scheduled, byHand
}
