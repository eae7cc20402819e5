package controller

import "time"

// The workload's clock is kept by the members, and moved by the requests of a load. The controller passes the
// latest time round, and says when a standing lab is idle, so that its clock goes on by itself.

func (s *service) keepsTime() bool { return s.plan != nil && s.plan.Clock }

// now is the latest time that any member has told of since the caches started cold.
func (s *service) now() (now time.Duration) {
	for _, p := range s.roster {
		if p.beat.Generation >= s.Epoch {
			now = max(now, p.beat.Now)
		}
	}
	return now
}

func (s *service) isIdle() bool { return s.Lab.Standing && len(s.Loads) == 0 }

// expectLoad stops the clock of a standing lab for a load whose conductor is about to attend.
func (s *service) expectLoad(window uint32) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, known := s.Loads[window]; known || window == 0 || !s.Lab.Standing {
		return
	}
	s.Loads[window] = time.Now().Add(reattendance)
	if s.keepsTime() {
		s.commitHurried()
	}
}
