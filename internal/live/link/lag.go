package link

import (
	"math"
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

// note is called once in every period. A delay is half forgotten after seven of watchPeriod.
func (l *lag) note(late, period time.Duration) {
	kept := math.Pow(0.9, float64(period)/float64(watchPeriod))
	l.worst.Store(max(int64(min(late, mostLag)), int64(kept*float64(l.worst.Load()))))
}

// allowance is the time to add to a probe's.
func (l *lag) allowance() time.Duration { return waitsPerProbe * time.Duration(l.worst.Load()) }
