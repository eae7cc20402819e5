package launch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"sync"
	"syscall"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/server"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/atomicfile"
	"github.com/cachenet/cachenet/internal/sys/process"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// A member's command line starts with its role and these two flags, by which it can be found.
const (
	secretFlag  = "--secret-file"
	addressFlag = "--address-file"
)

// handle finds a member through two files. Its standard output is a locked file, and the kernel
// lifts the lock when it dies: so a pid is only used while it is still the member's.
type handle struct {
	lockPath, pidPath, addressPath, sparesPath string
	// server reaches a node's real server, if it has one.
	server server.Record
}

func (r *processes) handle(member string) handle {
	stem := r.Lab.Path(wire.Token(member))
	address := r.Lab.AddressPath(member)
	return handle{lockPath: stem + ".lock", pidPath: stem + ".pid", addressPath: address, sparesPath: stem + ".spares", server: server.RecordBeside(address)}
}

func (p handle) running() bool { return process.HoldsLock(p.lockPath) }

// pid is 0 for a process that is being launched.
func (p handle) pid() int {
	text, _ := os.ReadFile(p.pidPath)
	if pid, err := strconv.Atoi(string(text)); err == nil {
		return pid
	}
	// Whoever launched it may have been killed before writing that down.
	pids, _ := process.Find(func(args []string) bool { return len(args) > 4 && args[3] == addressFlag && args[4] == p.addressPath })
	return append(pids, 0)[0]
}

func (p handle) signal(signal syscall.Signal) error {
	for deadline := time.Now().Add(2 * time.Second); p.running(); time.Sleep(5 * time.Millisecond) {
		if pid := p.pid(); pid > 1 {
			if err := syscall.Kill(pid, signal); !errors.Is(err, syscall.ESRCH) {
				return err
			}
			return nil
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("%s does not name the process that holds %s", p.pidPath, p.lockPath)
		}
	}
	return nil
}

// children maps the lock file of each process that this one started to a channel that closes once
// it has been reaped. A process is one per program, and so is this.
var children sync.Map

func (p handle) awaitEnd(ctx context.Context) error {
	for p.running() {
		if err := wait.For(ctx, 2*time.Millisecond); err != nil {
			return fmt.Errorf("process %d did not end: %w", p.pid(), err)
		}
	}
	if reaped, own := children.LoadAndDelete(p.lockPath); own {
		<-reaped.(chan struct{})
	}
	return p.server.AwaitEnd(ctx)
}

// launch starts a member unless it runs.
func (r *processes) launch(ctx context.Context, member lab.Member) error {
	p := r.handle(member.Name)
	if p.running() || p.promoteSpare() {
		return nil
	}
	// The old pid goes first: it may be someone else's by now.
	if err := atomicfile.WriteShared(p.pidPath, nil); err != nil {
		return err
	}
	return r.spawn(ctx, member, p.lockPath, func(pid []byte) error { return atomicfile.WriteShared(p.pidPath, pid) })
}

// spawn starts a member's process that holds a lock, and has its pid noted.
func (r *processes) spawn(ctx context.Context, member lab.Member, lockPath string, note func(pid []byte) error, flags ...string) error {
	cmd, err := r.command(ctx, member)
	if err != nil {
		return err
	}
	log, err := os.OpenFile(r.Lab.LogPath(member.Name), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		return err
	}
	defer log.Close()
	lock, err := os.OpenFile(lockPath, os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	defer lock.Close()
	cmd.Args, cmd.Stdout, cmd.Stderr = append(cmd.Args, flags...), lock, log
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	reaped := make(chan struct{})
	children.Store(lockPath, reaped)
	go func() {
		_ = cmd.Wait() // lab.Crash tells an unexpected end from an intended one
		close(reaped)
	}()
	if err := note([]byte(strconv.Itoa(cmd.Process.Pid))); err != nil {
		return errors.Join(err, cmd.Process.Kill())
	}
	return nil
}

func (r *processes) command(ctx context.Context, member lab.Member) (*exec.Cmd, error) {
	binary, err := r.Lab.Binary()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(binary, string(member.Role),
		secretFlag, r.Lab.SecretPath(), addressFlag, r.Lab.AddressPath(member.Name))
	cmd.Dir = r.Lab.Dir
	cmd.Env = append(os.Environ(), lab.NoSettingsVariable+"=1")
	switch member.Role {
	case wire.RoleBus:
	case wire.RoleController:
		cmd.Args = append(cmd.Args, "--lab-dir", r.Lab.Dir)
	default:
		url, err := r.BusURL(ctx)
		if err != nil {
			return nil, err
		}
		cmd.Args = append(cmd.Args, "--name="+member.Name)
		cmd.Env = append(cmd.Env, lab.BusVariable+"="+url)
	}
	if member.Role == wire.RoleNode && r.Lab.AllowCommand {
		cmd.Args = append(cmd.Args, "--"+lab.AllowCommandFlag)
	}
	// Outside the terminal's process group a role gets no Ctrl-C, so the command can collect first.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: r.Lifeline == nil, Setpgid: r.Lifeline != nil}
	if r.Lifeline != nil {
		cmd.Stdin = r.Lifeline
		cmd.Args = append(cmd.Args, "--lifeline")
		// The kernel hangs up on a paused process once no parent of its group is left. A member that the
		// controller restarts must outlast a kill of the controller, so it joins a child of the command.
		if anchor := r.handle(fault.Client); member.Role != wire.RoleController && member.Role != wire.RoleClient && anchor.running() {
			cmd.SysProcAttr.Pgid = anchor.pid()
		}
	}
	return cmd, nil
}
