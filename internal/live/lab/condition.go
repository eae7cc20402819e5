package lab

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/atomicfile"
)

// Condition is what faults have done to a member's process.
type Condition struct {
	Killed, Paused, Disconnected bool
}

// ConditionUnder returns the condition that some active faults put a member in.
func ConditionUnder(active []fault.Fault, member string) Condition {
	var c Condition
	for _, f := range active {
		if slices.Contains(f.Targets, member) {
			c = c.Under(f.Do)
		}
	}
	return c
}

// Under returns the condition with one more fault.
func (c Condition) Under(kind fault.Kind) Condition {
	c.Killed = c.Killed || kind == fault.Kill
	c.Paused = (c.Paused || kind == fault.Pause) && !c.Killed
	c.Disconnected = c.Disconnected || kind == fault.Isolate
	return c
}

// Silenced returns the condition with a pause in place of a disconnect. That is how the bus and the
// controller are isolated where they are processes: to all others, the two look the same.
func (c Condition) Silenced() Condition {
	if c.Disconnected {
		c = c.Under(fault.Pause)
		c.Disconnected = false
	}
	return c
}

// Shift takes a member from one condition to another, and returns the one that it reached.
// That is never Disconnected on a runtime that cannot disconnect.
func (l *Lab) Shift(ctx context.Context, runtime Actor, member string, now, wanted Condition) (Condition, error) {
	if now.Disconnected != wanted.Disconnected {
		err := runtime.Act(ctx, member, pick(wanted.Disconnected, Disconnect, Reconnect))
		if err == nil {
			now.Disconnected = wanted.Disconnected
		} else if !errors.Is(err, errors.ErrUnsupported) {
			return now, err
		}
	}
	if now.Killed != wanted.Killed {
		if err := l.killOrRestart(ctx, runtime, member, wanted.Killed); err != nil {
			return now, err
		}
		now.Killed, now.Paused = wanted.Killed, false
	}
	if now.Paused != wanted.Paused {
		if err := runtime.Act(ctx, member, pick(wanted.Paused, Pause, Resume)); err != nil {
			return now, err
		}
		now.Paused = wanted.Paused
	}
	return now, nil
}

func pick(on bool, do, undo Action) Action {
	if on {
		return do
	}
	return undo
}

// killedMark is in a member's mark for as long as it is down on purpose. Each restart leaves a new
// word there, so a mark that is the same at two moments shows that no fault came in between.
const killedMark = "killed"

func (l *Lab) killOrRestart(ctx context.Context, runtime Actor, member string, kill bool) error {
	if kill {
		if err := l.setMark(member, killedMark); err != nil {
			return err
		}
		return runtime.Act(ctx, member, Kill)
	}
	if err := runtime.Act(ctx, member, Restart); err != nil {
		return err
	}
	return l.setMark(member, rand.Text())
}

// setMark does nothing for a controller in a container, which keeps nothing on disk.
func (l *Lab) setMark(member, mark string) error {
	if l.Dir == "" {
		return nil
	}
	return atomicfile.WriteShared(l.markPath(member), []byte(mark))
}

func (l *Lab) markPath(member string) string { return l.Path(wire.Token(member) + ".mark") }

// mark is empty for a member that was never killed.
func (l *Lab) mark(member string) string {
	mark, _ := os.ReadFile(l.markPath(member))
	return string(mark)
}

// CrashError names a role that ended by itself, with the end of its log.
type CrashError struct {
	Member, LogPath, LogEnd string
}

func (e *CrashError) Error() string {
	return fmt.Sprintf("%q ended unexpectedly. The end of %s:\n%s", e.Member, e.LogPath, e.LogEnd)
}

// Crash returns a CrashError if a member is gone that no fault killed.
func (l *Lab) Crash(ctx context.Context, runtime Runtime) error {
	marks := map[string]string{}
	gone, err := goneFrom(ctx, runtime)
	for _, member := range gone {
		if mark := l.mark(member); mark != killedMark {
			marks[member] = mark
		}
	}
	if err != nil || len(marks) == 0 {
		return err
	}
	// It may have been restarted since. The second look lies between two readings of its mark.
	if gone, err = goneFrom(ctx, runtime); err != nil {
		return err
	}
	for _, member := range gone {
		if mark, suspect := marks[member]; suspect && l.mark(member) == mark {
			err := runtime.SaveLog(ctx, member)
			return errors.Join(&CrashError{Member: member, LogPath: l.LogPath(member), LogEnd: logEnd(l.LogPath(member))}, err)
		}
	}
	return nil
}

func goneFrom(ctx context.Context, runtime Runtime) ([]string, error) {
	processes, err := runtime.Inspect(ctx)
	var names []string
	for _, process := range processes {
		if !process.Running {
			names = append(names, process.Name)
		}
	}
	return names, err
}

func logEnd(path string) string {
	const shown = 12
	log, err := os.ReadFile(path)
	if err != nil || len(log) == 0 {
		return "    (nothing was logged)"
	}
	lines := strings.Split(strings.TrimSpace(string(log)), "\n")
	return "    " + strings.Join(lines[max(0, len(lines)-shown):], "\n    ")
}
