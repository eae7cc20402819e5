package process

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"syscall"

	"github.com/prometheus/procfs"
)

// Holders lists the processes that have a file open in a folder, as far as this user can see.
func Holders(folder string) (pids []int) {
	all, _ := procfs.AllProcs()
	for _, p := range all {
		files, _ := p.FileDescriptorTargets() // it may have ended, or be another user's
		if slices.ContainsFunc(files, func(path string) bool { return strings.HasPrefix(path, folder+"/") }) {
			pids = append(pids, p.PID)
		}
	}
	return pids
}

// Listeners lists the TCP addresses on which a process group listens, as far as this user can see.
func Listeners(group int) (addresses []netip.AddrPort) {
	const listening = 10
	proc, err := procfs.NewDefaultFS()
	if err != nil {
		return nil
	}
	var open []string
	all, _ := proc.AllProcs()
	for _, p := range all {
		if own, _ := syscall.Getpgid(p.PID); own == group {
			files, _ := p.FileDescriptorTargets()
			open = append(open, files...)
		}
	}
	v4, _ := proc.NetTCP()  //nolint:staticcheck // netlink is quicker, which one look at a start does not need
	v6, _ := proc.NetTCP6() //nolint:staticcheck // the same; and there may be no IPv6
	for _, socket := range append(v4, v6...) {
		if socket.St == listening && slices.Contains(open, fmt.Sprintf("socket:[%d]", socket.Inode)) {
			host, _ := netip.AddrFromSlice(socket.LocalAddr)
			addresses = append(addresses, netip.AddrPortFrom(host.Unmap(), uint16(socket.LocalPort)))
		}
	}
	return addresses
}
