package process

import (
	"fmt"
	"os"
	"strings"
	"syscall"
)

// ShedStartup unmaps the pages of the program that have been read so far. Most were touched once, as
// libraries initialised and the role started. What it needs comes back by itself.
func ShedStartup() {
	self, _ := os.Executable()
	mappings, _ := os.ReadFile("/proc/self/smaps")
	var start, end uintptr
	for line := range strings.Lines(string(mappings)) {
		switch fields := strings.Fields(line); {
		case !strings.HasSuffix(fields[0], ":"):
			start, end = 0, 0
			if !strings.Contains(fields[1], "w") && strings.HasSuffix(line, " "+self+"\n") {
				_, _ = fmt.Sscanf(fields[0], "%x-%x", &start, &end) // a line that is not read leaves nothing to shed
			}
		// A page that the loader or a debugger has changed is anonymous, and would be lost.
		case fields[0] == "Anonymous:" && fields[1] == "0" && end > start:
			_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, end-start, syscall.MADV_DONTNEED)
		}
	}
}
