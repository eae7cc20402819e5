package controller

import (
	"context"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// countingLead is how long before a fault needs the count of requests the load is followed closely.
// A load generator may take 100 ms over the call that is then under way.
const countingLead = 200 * time.Millisecond

// reachStart waits until a fault is due, and returns the count of requests then, if its end needs
// that. Like the other reach methods, it returns false if the load ends first.
func (s *schedule) reachStart(loading context.Context, played *account.Fault) (count int64, reached bool) {
	f := played.Fault
	if takesBus(f) {
		if _, reached := s.reachCount(loading, 1, false); !reached {
			return 0, false
		}
	}
	if held := s.startHold(f) != nil; held || !f.At.Timed {
		played.Planned, reached = s.reachCount(loading, f.At.Requests, held)
		return f.At.Requests, reached
	}
	if !s.reachZero(loading) {
		return 0, false
	}
	played.Planned = s.zero.Add(f.At.Time)
	if f.For.Requests == 0 {
		return 0, wait.For(loading, time.Until(played.Planned)) == nil
	}
	_ = wait.For(loading, time.Until(played.Planned)-countingLead) // the next wait tells
	s.mu.Lock()
	s.counting++
	s.mu.Unlock()
	reached = wait.For(loading, time.Until(played.Planned)) == nil
	s.mu.Lock()
	defer s.mu.Unlock()
	s.counting--
	count = max(0, s.latest.count)
	s.marks = append(s.marks, count+f.For.Requests)
	return count, reached
}

// reachEnd waits until a fault that started at a count is due to end.
func (s *schedule) reachEnd(loading context.Context, played *account.Fault, startCount int64) (reached bool) {
	f := played.Fault
	switch {
	case f.For.IsZero():
		<-loading.Done()
		return false
	case !f.For.Timed:
		played.Due, reached = s.reachCount(loading, startCount+f.For.Requests, s.endHold(f) != nil)
		return reached
	case !s.reachZero(loading):
		return false
	case played.Due.IsZero():
		played.Due = time.Now().Add(f.For.Time) // the load held for the start, and goes on only now
	}
	return wait.For(loading, time.Until(played.Due)) == nil
}

func (s *schedule) reachZero(loading context.Context) bool {
	select {
	case <-s.begun:
		return true
	case <-loading.Done():
		return false
	}
}

// reachCount waits for a count that is among the marks, and if held, until the load holds there.
// It returns when the load passed the count, which is well before now if the bus was away.
func (s *schedule) reachCount(loading context.Context, count int64, held bool) (passed time.Time, reached bool) {
	for {
		s.mu.Lock()
		earlier, latest, holding, moved := s.earlier, s.latest, s.holding, s.moved
		s.mu.Unlock()
		if latest.count >= count && (!held || holding) {
			if earlier.at.IsZero() || earlier.count == latest.count {
				return latest.at, true
			}
			share := min(1, float64(latest.count-count)/float64(latest.count-earlier.count))
			return latest.at.Add(-time.Duration(share * float64(latest.at.Sub(earlier.at)))), true
		}
		select {
		case <-moved:
		case <-loading.Done():
			return time.Time{}, false
		}
	}
}
