package process

import (
	"net/netip"
	"os/exec"
	"strconv"
	"strings"
)

// lsof returns the values of one field. It is part of macOS, and fails where it finds nothing.
func lsof(field string, args ...string) (values []string) {
	output, _ := exec.Command("/usr/sbin/lsof", append([]string{"-n", "-P", "-F", field}, args...)...).Output()
	for line := range strings.Lines(string(output)) {
		if value, found := strings.CutPrefix(strings.TrimSpace(line), field); found {
			values = append(values, value)
		}
	}
	return values
}

// Holders lists the processes that have a file open in a folder, as far as this user can see.
func Holders(folder string) (pids []int) {
	for _, value := range lsof("p", "-a", "-d", "0-1023", "+D", folder) {
		if pid, err := strconv.Atoi(value); err == nil {
			pids = append(pids, pid)
		}
	}
	return pids
}

// Listeners lists the TCP addresses on which a process group listens, as far as this user can see.
func Listeners(group int) (addresses []netip.AddrPort) {
	for _, value := range lsof("n", "-a", "-g", strconv.Itoa(group), "-iTCP", "-sTCP:LISTEN") {
		if address, err := netip.ParseAddrPort(strings.Replace(value, "*", "0.0.0.0", 1)); err == nil {
			addresses = append(addresses, address)
		}
	}
	return addresses
}
