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
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// never is a count of requests that no run reaches, and to which a warm-up can still be added.
const never = math.MaxInt64 / 2

// preparation is how long before a kill's end its restart is prepared, which may be before its start.
const preparation = time.Second

// schedule plays a run's faults while its measured requests go out. In lockstep the load holds at
// each count at which a fault starts or ends, so the simulator can break the very same requests.
type schedule struct {
	stage
	experiment *experiment.Experiment
	lab        *lab.Lab
	// played has an entry for each of the experiment's faults, written by its goroutine alone.
	played []account.Fault
	// begun closes when the measured phase starts, which is at zero.
	begun chan struct{}
	zero  time.Time

	mu sync.Mutex
	// holds counts, for each count at which the load holds, the actions still to be done there.
	holds map[int64]int
	// marks lists the counts that a fault waits for.
	marks []int64
	// counting counts the faults that will need to know the count at a time.
	counting int
	// latest is the load's last progress, and earlier the one before.
	latest, earlier reading
	holding         bool
	moved           chan struct{}
}

// reading is a count of measured requests, with the time when it was learnt.
type reading struct {
	count int64
	at    time.Time
}

func newSchedule(on stage, e *experiment.Experiment, window uint32, l *lab.Lab) *schedule {
	s := &schedule{
		stage: on, experiment: e, lab: l,
		begun: make(chan struct{}), holds: map[int64]int{}, latest: reading{count: -1}, moved: make(chan struct{}),
	}
	for i, f := range e.Faults {
		s.played = append(s.played, account.Fault{Key: fmt.Sprintf("%x-%d", window, i), Fault: f, Window: window})
		if !f.At.Timed {
			s.marks = append(s.marks, f.At.Requests, f.At.Requests+f.For.Requests)
		}
		if takesBus(f) {
			s.marks = append(s.marks, 1)
		}
		for _, hold := range []*int64{s.startHold(f), s.endHold(f)} {
			if hold != nil {
				s.holds[*hold]++
			}
		}
	}
	return s
}

// takesBus reports whether a fault must wait for the first request, since the load is released over the bus.
func takesBus(f fault.Fault) bool { return f.TakesDown() && slices.Contains(f.Targets, fault.Bus) }

func (s *schedule) startHold(f fault.Fault) *int64 {
	if f.At.IsZero() && takesBus(f) {
		return nil
	}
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
	for _, f := range s.experiment.Faults {
		if f.Do == fault.Kill && f.At.Timed && f.For.Timed {
			faults.Go(func() error {
				s.prepareRestarts(loading, f)
				return nil
			})
		}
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
	begin := sync.OnceFunc(func() {
		s.zero = time.Now()
		close(s.begun)
	})
	for {
		steering := s.steering()
		if steering.Released > 0 {
			begin()
		}
		progress, err := s.steer(ctx, steering)
		if err == nil && progress.Finished && progress.Sent < s.experiment.Warmup+s.experiment.Requests {
			err = errors.New("the controller ended the load, having lost touch with this command")
		}
		if err != nil || progress.Finished {
			return err
		}
		s.mu.Lock()
		s.earlier, s.latest, s.holding = s.latest, reading{progress.Sent - s.experiment.Warmup, time.Now()}, progress.Holding
		s.marks = slices.DeleteFunc(s.marks, func(mark int64) bool { return mark <= s.latest.count })
		close(s.moved)
		s.moved = make(chan struct{})
		s.mu.Unlock()
		if progress.Holding || steering.Await == 0 {
			if err := wait.For(ctx, 2*time.Millisecond); err != nil {
				return err
			}
		}
	}
}

func (s *schedule) steering() wire.Steering {
	s.mu.Lock()
	defer s.mu.Unlock()
	steering := wire.Steering{Released: never, Await: slices.Min(append(s.marks, never))}
	if s.counting > 0 {
		steering.Await = 0
	}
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
	startCount, reached := s.reachStart(loading, played)
	if !reached {
		return nil
	}
	played.StartRequest, played.Start = startHold, time.Now()
	if f.For.Time > 0 && startHold == nil {
		played.Due = played.Planned.Add(f.For.Time)
	}
	err := s.act(ctx, played, true)
	played.Struck = time.Now()
	s.release(startHold)
	if err == nil && !f.Do.IsInstant() && s.reachEnd(loading, played, startCount) {
		played.EndRequest = endHold
	}
	played.Lifted, played.End = true, time.Now()
	if ctx.Err() != nil && !s.lab.Standing {
		return nil // the whole lab is about to go
	}
	// An interrupted load leaves a standing lab as it found it.
	healing, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	if !s.lab.Standing {
		defer context.AfterFunc(ctx, cancel)()
	}
	err = errors.Join(err, s.act(healing, played, false))
	s.release(endHold)
	return err
}

func (s *schedule) prepareRestarts(loading context.Context, kill fault.Fault) {
	if !s.reachZero(loading) || wait.For(loading, time.Until(s.zero.Add(kill.At.Time+kill.For.Time-preparation))) != nil {
		return
	}
	for _, member := range kill.Targets {
		if member != fault.Bus && member != fault.Controller {
			s.prepare(loading, member)
		}
	}
}

func (s *schedule) release(hold *int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if hold != nil {
		s.holds[*hold]--
	}
}

// sort splits the controller's record into this run's faults, in the scenario's order, and the rest.
func (s *schedule) sort(known []account.Fault) (scheduled, byHand []account.Fault) {
	scheduled = slices.Clone(s.played)
	for _, f := range known {
		if i := faultLog(scheduled).index(f.Key); i >= 0 {
			scheduled[i].Adopt(f)
		} else {
			byHand = append(byHand, f)
		}
	}
	for _, faults := range [][]account.Fault{scheduled, byHand} {
		for i := range faults {
			faults[i].Leeway = leeway(s.lab)
		}
	}
	return scheduled, byHand
}

// leeway is how late a fault may start or end before it counts as overrun.
func leeway(l *lab.Lab) time.Duration {
	if l.Runtime == lab.Docker {
		return time.Second
	}
	return 100 * time.Millisecond
}
