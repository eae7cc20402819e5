package testenv

import (
	"os/exec"
	"testing"
)

// Server returns the path of a real cache's program, such as varnishd, and skips the test if it is not installed.
func Server(t testing.TB, program string) string {
	t.Helper()
	for _, name := range []string{program, "/usr/sbin/" + program} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(t, "servers", program+" is not installed")
	return ""
}
