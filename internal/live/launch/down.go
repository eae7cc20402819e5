package launch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/cachenet/cachenet/compose"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/process"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// Down ends and removes all that belongs to a lab, but its results, and reports whether there was
// anything. It may be repeated, and works for a lab of which only the name is known.
func Down(ctx context.Context, l *lab.Lab) (found bool, err error) {
	found = l.Exists()
	// The processes go first, or the controller might restart a container.
	ended, err := endProcesses(ctx, l, everyRole)
	if err == nil {
		err = errors.Join(controllerProcess(l, nil).awaitEnd(ctx), (&processes{Lab: l, Members: l.Members}).awaitEnd(ctx))
	}
	if err == nil && (l.Runtime == lab.Docker || l.Runtime == "" && compose.Check(ctx, 0) == nil) {
		err = compose.Runtime(l).Stop(ctx)
	}
	if err = cmp.Or(err, context.Cause(ctx)); err != nil {
		return found, fmt.Errorf("removing the lab: %w\n`cachenet down --lab %s` tries again", err, l.Name)
	}
	// An `up` that is still under way can start no more once the folder is gone.
	err = l.Remove()
	_, lateErr := endProcesses(ctx, l, everyRole)
	return found || ended, errors.Join(err, lateErr)
}

// StandbyCommand, with the lab's folder after it, runs the process that heals a controller.
const StandbyCommand = "standby"

func everyRole(wire.Role) bool { return true }

// Remains reports whether a lab of which only the name is known has a process or a container.
func Remains(ctx context.Context, l *lab.Lab) bool {
	pids, _ := findProcesses(l, everyRole) // what cannot be found, Down cannot end either
	return len(pids) > 0 || compose.Remains(ctx, l)
}

// findProcesses knows a lab's processes by their command lines, since its files may be gone or half written.
func findProcesses(l *lab.Lab, has func(wire.Role) bool) ([]int, error) {
	return process.Find(func(args []string) bool {
		return len(args) > 2 && has(wire.Role(args[0])) &&
			(args[1] == secretFlag && args[2] == l.SecretPath() || args[0] == StandbyCommand && args[1] == l.Dir)
	})
}

// endProcesses kills the lab's processes of some roles, which hold nothing that a kill would lose.
func endProcesses(ctx context.Context, l *lab.Lab, ends func(wire.Role) bool) (ended bool, err error) {
	// A process that is between its fork and its exec still has its parent's command line.
	for quiet := 0; quiet < 2; {
		pids, err := findProcesses(l, ends)
		if err != nil {
			return ended, err
		}
		quiet++
		if len(pids) > 0 {
			quiet, ended = 0, true
		}
		for _, pid := range pids {
			if err := syscall.Kill(pid, syscall.SIGKILL); err != nil && !errors.Is(err, syscall.ESRCH) {
				return ended, fmt.Errorf("process %d: %w", pid, err)
			}
		}
		if err := wait.For(ctx, 10*time.Millisecond); err != nil {
			return ended, err
		}
	}
	return ended, nil
}
