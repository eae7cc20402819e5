// Package labtest has a lab without processes, for tests of what is decided about them.
package labtest

import (
	"context"
	"errors"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
)

// Lab returns a lab whose folders last as long as the test.
func Lab(t testing.TB, members ...lab.Member) *lab.Lab {
	l := &lab.Lab{Name: "test", Runtime: lab.Local, Members: members, Dir: t.TempDir(), Out: t.TempDir()}
	if err := os.Mkdir(l.LogFolder(), 0o755); err != nil {
		t.Fatal(err)
	}
	return l
}

// Runtime is a lab.Runtime in memory. Set its fields before it is used.
type Runtime struct {
	// Disconnects is set for a runtime that can take a member off the network, as Docker can.
	Disconnects bool
	// Prepares is set for one that can get a restart ready, as that of processes can.
	Prepares bool
	// Takes is how long each action takes.
	Takes time.Duration
	// BeforeAct and BeforeInspect, if set, run first, and fail the call with their error.
	BeforeAct     func(member string, action lab.Action) error
	BeforeInspect func() error

	members []lab.Member

	mu         sync.Mutex
	conditions map[string]lab.Condition
	restarts   map[string]int
	actions    []string
}

// NewRuntime returns a runtime in which all members run.
func NewRuntime(members ...lab.Member) *Runtime {
	return &Runtime{members: members, conditions: map[string]lab.Condition{}, restarts: map[string]int{}}
}

// Act implements lab.Runtime.
func (r *Runtime) Act(_ context.Context, member string, action lab.Action) error {
	if !r.Disconnects && (action == lab.Disconnect || action == lab.Reconnect) || !r.Prepares && action == lab.Prepare {
		return errors.ErrUnsupported
	}
	if r.BeforeAct != nil {
		if err := r.BeforeAct(member, action); err != nil {
			return err
		}
	}
	time.Sleep(r.Takes)
	r.mu.Lock()
	defer r.mu.Unlock()
	c := r.conditions[member]
	switch action {
	case lab.Kill:
		c.Killed, c.Paused = true, false
	case lab.Restart:
		if c.Killed {
			r.restarts[member]++
		}
		c.Killed = false
	case lab.Pause, lab.Resume:
		c.Paused = action == lab.Pause
	case lab.Disconnect, lab.Reconnect:
		c.Disconnected = action == lab.Disconnect
	}
	r.conditions[member], r.actions = c, append(r.actions, string(action)+" "+member)
	return nil
}

// Crash ends a member as no fault does.
func (r *Runtime) Crash(member string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.conditions[member] = lab.Condition{Killed: true}
}

// State returns how a member is, and how often it has been restarted.
func (r *Runtime) State(member string) (condition lab.Condition, restarts int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.conditions[member], r.restarts[member]
}

// Actions lists what has been done, in order, in words such as "kill l1-0".
func (r *Runtime) Actions() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.actions)
}

// Inspect implements lab.Runtime. A member's pid is 100 more than its index.
func (r *Runtime) Inspect(context.Context) ([]lab.Process, error) {
	if r.BeforeInspect != nil {
		if err := r.BeforeInspect(); err != nil {
			return nil, err
		}
	}
	processes := make([]lab.Process, len(r.members))
	for i, member := range r.members {
		processes[i].Name = member.Name
		if condition, _ := r.State(member.Name); !condition.Killed {
			processes[i].Running, processes[i].PID = true, 100+i
		}
	}
	return processes, nil
}

// Start implements lab.Runtime.
func (r *Runtime) Start(context.Context) error { return nil }

// BusURL implements lab.Runtime.
func (r *Runtime) BusURL(context.Context) (string, error) { return "", errors.ErrUnsupported }

// SaveLog implements lab.Runtime.
func (r *Runtime) SaveLog(context.Context, string) error { return nil }

// Stop implements lab.Runtime.
func (r *Runtime) Stop(context.Context) error { return nil }
