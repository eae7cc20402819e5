package link

import (
	"sync/atomic"
	"time"
)

// lag is how late this process has lately been woken. Its peers share the machine, so where it is
// kept waiting they are too, and their silence says less.
type lag struct{ worst atomic.Int64 }

const (
	// A probe waits for the CPU several times, at both ends.
	waitsPerProbe = 8
	mostLag       = time.Second
)

// note is called once in every watchPeriod. A delay is half forgotten after seven of them.
func (l *lag) note(late time.Duration) {
	l.worst.Store(max(int64(min(late, mostLag)), l.worst.Load()*9/10))
}

// allowance is the time to add to a probe's.
func (l *lag) allowance() time.Duration { return waitsPerProbe * time.Duration(l.worst.Load()) }
