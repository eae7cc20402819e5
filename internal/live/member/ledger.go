package member

import (
	"slices"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// Ledger is a server's own count of the requests that it answered. Its owner locks it.
type Ledger struct {
	// Generation is that of the deployment under which the server answers.
	Generation uint64

	vitals wire.Vitals
	window uint32
	// cells is keyed by a packed wire.Served, since Go's maps are quickest with integers.
	cells map[uint64]int64
}

const (
	columnShift = 32
	joinedBit   = 1 << 40
)

// Open starts a window afresh, and reports whether it was not the current one.
func (l *Ledger) Open(window uint32) bool {
	if window == l.window {
		return false
	}
	l.window, l.cells = window, map[uint64]int64{}
	return true
}

// Window is the current window, or 0.
func (l *Ledger) Window() uint32 { return l.window }

// Admit counts a request that came in. It refuses one of a deployment or a window that the server
// has not heard of, as after a pause: it would serve that by old rules, or uncounted.
func (l *Ledger) Admit(tag wire.Tag) bool {
	if tag.Generation > l.Generation || tag.Window != 0 && tag.Window != l.window {
		return false
	}
	l.vitals.Requests++
	return true
}

// Fail counts a request that ended in an error.
func (l *Ledger) Fail() { l.vitals.Failed++ }

// Serve counts a request that this server answered, tagged with a window. It returns the count of
// the request's cell, or 0 if it is not measured.
func (l *Ledger) Serve(window uint32, served wire.Served) int64 {
	key := uint64(served.Object) | uint64(served.Column)<<columnShift
	if served.Joined {
		l.vitals.Coalesced++
		key |= joinedBit
	} else {
		l.vitals.Hits++
	}
	for len(l.vitals.Served) <= int(served.Column) {
		l.vitals.Served = append(l.vitals.Served, 0)
	}
	l.vitals.Served[served.Column]++
	if window == 0 || window != l.window {
		return 0
	}
	l.cells[key]++
	return l.cells[key]
}

// Vitals returns the counts since the server started.
func (l *Ledger) Vitals() wire.Vitals {
	vitals := l.vitals
	vitals.Served = slices.Clone(vitals.Served)
	return vitals
}

// Cells returns the counts of the current window.
func (l *Ledger) Cells() []wire.ServedCell {
	cells := make([]wire.ServedCell, 0, len(l.cells))
	for key, count := range l.cells {
		served := wire.Served{Object: uint32(key), Column: uint8(key >> columnShift), Joined: key&joinedBit != 0}
		cells = append(cells, wire.ServedCell{Served: served, Count: count})
	}
	return cells
}
