package machine

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"syscall"

	"github.com/prometheus/procfs"
)

// Physical is the machine's memory, with its swap.
func Physical() Limit {
	proc, err := procfs.NewDefaultFS()
	if err != nil {
		return Limit{}
	}
	info, err := proc.Meminfo()
	if err != nil || info.MemTotalBytes == nil || info.MemAvailableBytes == nil || info.SwapTotalBytes == nil {
		return Limit{}
	}
	return Limit{float64(*info.MemTotalBytes + *info.SwapTotalBytes), float64(*info.MemAvailableBytes), "this machine"}
}

// AddressSpace is what `ulimit -v` and `ulimit -d` leave each process, beyond what Go reserves at its start.
func AddressSpace() (tightest Limit) {
	self, err := procfs.Self()
	if err != nil {
		return Limit{}
	}
	status, err := self.NewStatus()
	if err != nil {
		return Limit{}
	}
	for _, kind := range []struct {
		resource int
		reserved uint64
		name     string
	}{
		{syscall.RLIMIT_AS, status.VmSize, "what `ulimit -v` leaves"},
		{syscall.RLIMIT_DATA, status.VmData, "what `ulimit -d` leaves"},
	} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(kind.resource, &limit) == nil && limit.Cur < math.MaxInt64 {
			left := max(1, float64(limit.Cur)-float64(kind.reserved)+float64(status.VmRSS))
			tightest = tighter(tightest, Limit{left, left, kind.name})
		}
	}
	return tightest
}

func cgroup() Limit { return cgroupIn(os.DirFS("/")) }

// cgroupIn finds the lowest limit of the process's cgroup and those above it, in version 1 or 2.
func cgroupIn(root fs.FS) (tightest Limit) {
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // without it there is no cgroup
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		file := "memory.max"
		if fields[1] != "" {
			file = "memory.limit_in_bytes"
		}
		// A container may see its own group as the root, and none of the folders on the way.
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			text, _ := fs.ReadFile(root, path.Join("sys/fs/cgroup", fields[1], group, file))
			if most, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil {
				tightest = tighter(tightest, Limit{most, most, "this cgroup"})
			}
			if group == "/" {
				break
			}
		}
	}
	return tightest
}
