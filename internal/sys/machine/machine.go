// Package machine knows how much memory, disk and open files this process can have.
package machine

import (
	"math"
	"os"
	"path/filepath"
	"syscall"
)

// Limit bounds one resource. The zero value is no known bound.
type Limit struct {
	// Most cannot be passed, and Free is how much of it nothing else has taken.
	Most, Free float64
	// Name says who sets it, such as "this cgroup".
	Name string
}

// tighter returns the lower of two limits.
func tighter(a, b Limit) Limit {
	if a.Most == 0 || b.Most != 0 && b.Most < a.Most {
		a, b = b, a
	}
	if b.Most != 0 {
		a.Free = min(a.Free, b.Free)
	}
	return a
}

// Memory is what this process and its children can have together.
func Memory() Limit { return tighter(Physical(), cgroup()) }

// Own is the memory that this process can have.
func Own() Limit { return tighter(Memory(), AddressSpace()) }

// Disk is the room on the disk that has, or will have, a folder.
func Disk(folder string) Limit {
	folder, _ = filepath.Abs(folder) // without a working folder, Statfs fails too
	var disk syscall.Statfs_t
	for err := syscall.Statfs(folder, &disk); err != nil; err = syscall.Statfs(folder, &disk) {
		if !os.IsNotExist(err) || folder == filepath.Dir(folder) {
			return Limit{}
		}
		folder = filepath.Dir(folder)
	}
	if disk.Blocks == 0 {
		return Limit{}
	}
	free := max(1, float64(disk.Bavail)*float64(disk.Bsize))
	return Limit{free, free, "the room left in " + folder}
}

// OpenFiles is each process's limit. Go has raised it as far as it can, less one.
func OpenFiles() Limit {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) != nil || limit.Cur > math.MaxInt32 {
		return Limit{}
	}
	most := float64(min(limit.Cur+1, limit.Max))
	return Limit{most, most, "`ulimit -n`"}
}
