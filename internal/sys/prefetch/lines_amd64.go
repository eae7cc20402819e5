package prefetch

import "unsafe"

// lines asks for the elements at indexes[from:to], as far as there are any. It reads none of them.
//
//go:noescape
func lines(table unsafe.Pointer, size uintptr, indexes []uint32, from, to int)

//go:noescape
func line(value unsafe.Pointer)
