package socket

import (
	"errors"
	"sync/atomic"
	"syscall"
	"time"
)

// Shortage remembers when a process last ran out of open files.
type Shortage struct{ last atomic.Pointer[time.Time] }

// Note reports whether an error comes from a want of files, and if so remembers it.
func (s *Shortage) Note(err error) bool {
	short := errors.Is(err, syscall.EMFILE) || errors.Is(err, syscall.ENFILE)
	if short {
		s.last.Store(new(time.Now()))
	}
	return short
}

// Since reports whether files ran out at a time or after it.
func (s *Shortage) Since(start time.Time) bool {
	last := s.last.Load()
	return last != nil && !last.Before(start)
}

// FileLimit is the number of files that this process may have open.
func FileLimit() uint64 {
	var limit syscall.Rlimit
	_ = syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) // it fails only for an unknown resource
	return limit.Cur
}
