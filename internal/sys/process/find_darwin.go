package process

import (
	"encoding/binary"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

func eachCommandLine(visit func(pid int, words []string)) error {
	all, err := unix.SysctlKinfoProcSlice("kern.proc.uid", os.Getuid())
	for i := range all {
		pid := int(all[i].Proc.P_pid)
		// The record is the number of words, the program's path, padding, and then the words.
		record, err := unix.SysctlRaw("kern.procargs2", pid)
		if err != nil || len(record) < 4 {
			continue // it has ended since
		}
		_, rest, _ := strings.Cut(string(record[4:]), "\x00")
		words := strings.Split(strings.TrimLeft(rest, "\x00"), "\x00")
		visit(pid, words[:min(len(words), int(binary.NativeEndian.Uint32(record)))])
	}
	return err
}
