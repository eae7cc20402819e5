package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/cachenet/cachenet/internal/sys/process"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// Record is the path of a file through which other processes reach a node's server. It names the
// scratch folder and the process group, and is locked for as long as the keeper lives.
type Record string

// RecordBeside returns that of the node with an address file. Without one, there is none.
func RecordBeside(addressFile string) Record {
	if addressFile == "" {
		return ""
	}
	return Record(addressFile + ".server")
}

// claim waits until the server before is gone, and returns the file locked.
func (r Record) claim(scratch string) (*os.File, error) {
	if err := r.AwaitEnd(context.Background()); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(cmp.Or(string(r), os.DevNull), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil || r == "" {
		return file, err
	}
	_, err = fmt.Fprintln(file, scratch)
	return file, errors.Join(err, syscall.Flock(int(file.Fd()), syscall.LOCK_EX))
}

// read gives the group 0 where no server has started.
func (r Record) read() (scratch string, group int) {
	text, _ := os.ReadFile(string(r)) // most nodes have none
	_, _ = fmt.Sscan(string(text), &scratch, &group)
	return scratch, group
}

// Signal sends a signal to each of the server's processes, if there is a server.
func (r Record) Signal(signal syscall.Signal) error {
	if _, group := r.read(); group > 1 && process.HoldsLock(string(r)) {
		if err := syscall.Kill(-group, signal); !errors.Is(err, syscall.ESRCH) {
			return err
		}
	}
	return nil
}

// AwaitEnd returns once nothing is left of the server of a node that has ended.
func (r Record) AwaitEnd(ctx context.Context) error {
	for process.HoldsLock(string(r)) {
		if err := wait.For(ctx, 2*time.Millisecond); err != nil {
			return fmt.Errorf("the server that %s names did not end: %w", r, err)
		}
	}
	scratch, group := r.read()
	if _, err := os.Stat(scratch); err == nil && strings.HasPrefix(filepath.Base(scratch), scratchPrefix) {
		// The keeper was killed too. The group is still the server's if it has a file open there.
		inGroup := func(pid int) bool { own, _ := syscall.Getpgid(pid); return own == group }
		if group > 1 && slices.ContainsFunc(process.Holders(scratch), inGroup) {
			_ = syscall.Kill(-group, syscall.SIGKILL) // it may have ended since
		}
		removeScratch(scratch)
	}
	return nil
}
