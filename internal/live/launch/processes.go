package launch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// processes is the lab.Runtime that runs some of a lab's members as processes of this binary, on loopback.
type processes struct {
	Lab     *lab.Lab
	Members []lab.Member
	// Lifeline, if set, is the reading end of a pipe. Each process ends when the other end closes,
	// which the kernel sees to however the command dies.
	Lifeline *os.File
}

// controllerProcess returns the runtime of a lab's controller, which is a local process on every runtime.
func controllerProcess(l *lab.Lab, lifeline *os.File) *processes {
	return &processes{Lab: l, Members: []lab.Member{{Name: fault.Controller, Role: wire.RoleController}}, Lifeline: lifeline}
}

// Start implements lab.Runtime. Only a few members start at a time: Go's runtime polls in a process
// that waits for the CPU, so hundreds of those keep each other from getting on.
func (r *processes) Start(ctx context.Context) error {
	for i, member := range r.Members {
		if earlier := i - 2*runtime.NumCPU(); earlier >= 0 {
			if _, err := r.Address(ctx, r.Members[earlier].Name); err != nil {
				return err
			}
		}
		if err := r.launch(ctx, member); err != nil {
			return fmt.Errorf("starting %q: %w", member.Name, err)
		}
	}
	return nil
}

// BusURL implements lab.Runtime.
func (r *processes) BusURL(ctx context.Context) (string, error) {
	if r.Lab.OutsideBus != "" {
		return r.Lab.OutsideBus, nil
	}
	address, err := r.Address(ctx, fault.Bus)
	return "nats://" + address, err
}

// Address waits until a member has said where it listens.
func (r *processes) Address(ctx context.Context, member string) (string, error) {
	for {
		if address, err := os.ReadFile(r.Lab.AddressPath(member)); err == nil {
			return string(address), nil
		}
		if !r.handle(member).running() {
			return "", errors.Join(r.Lab.Crash(ctx, r.only(member)), fmt.Errorf("%q is not listening", member))
		}
		if err := wait.For(ctx, 5*time.Millisecond); err != nil {
			return "", err
		}
	}
}

func (r *processes) only(member string) *processes {
	return &processes{Lab: r.Lab, Members: []lab.Member{{Name: member}}}
}

// Inspect implements lab.Runtime.
func (r *processes) Inspect(context.Context) ([]lab.Process, error) {
	var processes []lab.Process
	for _, member := range r.Members {
		p := r.handle(member.Name)
		found := lab.Process{Name: member.Name, Running: p.running()}
		if found.Running {
			found.PID = p.pid()
		}
		path := r.Lab.AddressPath(member.Name)
		if member.Role == wire.RoleBus {
			path = MonitorPath(path)
		}
		if address, err := os.ReadFile(path); err == nil {
			found.URL = "http://" + string(address)
		}
		processes = append(processes, found)
	}
	return processes, nil
}

// MonitorPath names the address file of the bus's HTTP port, given that of its NATS port.
func MonitorPath(addressFile string) string { return addressFile + ".http" }

// Act implements lab.Runtime.
func (r *processes) Act(ctx context.Context, name string, action lab.Action) error {
	i := slices.IndexFunc(r.Members, func(m lab.Member) bool { return m.Name == name })
	if i < 0 {
		return fmt.Errorf("%q is not a process of this lab", name)
	}
	p := r.handle(name)
	switch action {
	case lab.Kill:
		return errors.Join(p.signal(syscall.SIGKILL), p.awaitEnd(ctx))
	case lab.Restart:
		return r.launch(ctx, r.Members[i])
	case lab.Prepare:
		return r.launchSpare(ctx, r.Members[i])
	case lab.Pause:
		return errors.Join(p.signal(syscall.SIGSTOP), p.server.Signal(syscall.SIGSTOP))
	case lab.Resume:
		return errors.Join(p.server.Signal(syscall.SIGCONT), p.signal(syscall.SIGCONT))
	}
	return errors.ErrUnsupported
}

// SaveLog implements lab.Runtime. The processes write their logs themselves.
func (r *processes) SaveLog(context.Context, string) error { return nil }

// Stop implements lab.Runtime.
func (r *processes) Stop(ctx context.Context) error {
	_, err := endProcesses(ctx, r.Lab, func(role wire.Role) bool { return len(lab.Names(r.Members, role)) > 0 })
	return errors.Join(err, r.awaitEnd(ctx))
}

// awaitEnd also reaps the members that this process started.
func (r *processes) awaitEnd(ctx context.Context) error {
	for _, member := range r.Members {
		if err := r.handle(member.Name).awaitEnd(ctx); err != nil {
			return err
		}
	}
	return nil
}
