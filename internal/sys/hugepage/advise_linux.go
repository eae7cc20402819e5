package hugepage

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func advise[T any](table []T) {
	const hugePage = 2 << 20
	memory := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(table))), cap(table)*int(unsafe.Sizeof(*new(T))))
	if len(memory) < 2*hugePage {
		return
	}
	toPage := -uintptr(unsafe.Pointer(&memory[0])) % uintptr(os.Getpagesize())
	_ = unix.Madvise(memory[toPage:], unix.MADV_HUGEPAGE) // only advice: a refusal costs speed
}
