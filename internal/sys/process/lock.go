package process

import (
	"errors"
	"os"
	"syscall"
)

// HoldsLock reports whether some process has a file locked. The kernel lifts a lock when its holder dies.
func HoldsLock(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	return errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_SH|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}
