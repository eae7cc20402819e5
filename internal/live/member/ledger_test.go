package member

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

func TestALedgerKeepsEveryKindOfCellApart(t *testing.T) {
	want := []wire.ServedCell{
		{Served: wire.Served{}, Count: 1},
		{Served: wire.Served{Joined: true}, Count: 2},
		{Served: wire.Served{Column: 1}, Count: 3},
		{Served: wire.Served{Object: math.MaxUint32, Column: math.MaxUint8}, Count: 4},
	}
	var l Ledger
	l.Open(1)
	for _, cell := range want {
		for range cell.Count {
			l.Serve(1, cell.Served)
		}
	}
	got := l.Cells()
	slices.SortFunc(got, func(a, b wire.ServedCell) int { return cmp.Compare(a.Count, b.Count) })
	roletest.Equal(t, "cells", got, want)
	roletest.Equal(t, "hits and coalesced", []int64{l.Vitals().Hits, l.Vitals().Coalesced}, []int64{8, 2})
}

func TestCellsCountOneWindowAndVitalsCountAll(t *testing.T) {
	var l Ledger
	served := wire.Served{Object: 3, Column: 1}
	l.Serve(0, served)
	l.Open(1)
	l.Serve(1, served)
	roletest.Equal(t, "a new window opens", l.Open(2), true)
	for _, window := range []uint32{0, 1, 2, 3} {
		l.Serve(window, served)
	}
	roletest.Equal(t, "the same one opens again", l.Open(2), false)
	roletest.Equal(t, "cells", l.Cells(), []wire.ServedCell{{Served: served, Count: 1}})
	vitals := l.Vitals()
	l.Serve(2, served)
	roletest.Equal(t, "vitals, as they were when read", vitals, wire.Vitals{Hits: 6, Served: []int64{0, 6}})
}
