package machine

import "golang.org/x/sys/unix"

// Physical is the machine's memory.
func Physical() Limit {
	bytes, _ := unix.SysctlUint64("hw.memsize") // 0 is no known bound
	return Limit{float64(bytes), float64(bytes), "this machine"}
}

// AddressSpace is no bound: macOS does not enforce one.
func AddressSpace() Limit { return Limit{} }

func cgroup() Limit { return Limit{} }
