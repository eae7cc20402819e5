package hugepage

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// advise covers every huge page that the table reaches into. Its neighbours in the heap share the two at its ends.
func advise[T any](table []T) {
	const hugePage = 2 << 20
	start, size := uintptr(unsafe.Pointer(unsafe.SliceData(table))), uintptr(len(table))*unsafe.Sizeof(*new(T))
	if size < hugePage/4 {
		return
	}
	first, end := start&^(hugePage-1), (start+size+hugePage-1)&^(hugePage-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, first, end-first, unix.MADV_HUGEPAGE) // only advice: a refusal costs speed
}
