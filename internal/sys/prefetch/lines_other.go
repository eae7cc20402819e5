//go:build !amd64

package prefetch

import "unsafe"

// These are left to the processor, which runs ahead through the caller's loop as far as it can.

func lines(unsafe.Pointer, uintptr, []uint32, int, int) {}

func line(unsafe.Pointer) {}
