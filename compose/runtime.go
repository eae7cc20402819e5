package compose

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// Runtime returns the runtime that gives each member of a lab a container.
func Runtime(l *lab.Lab) lab.Runtime { return &containers{l} }

type containers struct{ lab *lab.Lab }

// prefix names the Compose project and the network.
func (r *containers) prefix() string { return "cachenet-" + r.lab.ID() }

func (r *containers) container(member string) string { return r.prefix() + "." + wire.Token(member) }

func (r *containers) BusURL(context.Context) (string, error) {
	if r.lab.OutsideBus != "" {
		return r.lab.OutsideBus, nil
	}
	return fmt.Sprintf("nats://127.0.0.1:%d", r.lab.BusPort), nil
}

// labelled lists the ids of the lab's containers or networks.
func (r *containers) labelled(ctx context.Context, list ...string) ([]string, error) {
	ids, err := docker(ctx, append(list, "--quiet", "--filter", "label="+labLabel+"="+r.lab.ID())...)
	return strings.Fields(ids), err
}

func (r *containers) Inspect(ctx context.Context) ([]lab.Process, error) {
	ids, err := r.labelled(ctx, "ps")
	if err != nil {
		return nil, err
	}
	pids := map[string]int{}
	if len(ids) > 0 {
		// A container that was removed in between is an error, and the others are listed all the same.
		lines, err := docker(ctx, append([]string{"inspect", "--format", "{{.Name}} {{.State.Pid}}"}, ids...)...)
		if err != nil && (lines == "" || ctx.Err() != nil) {
			return nil, err
		}
		for line := range strings.Lines(lines) {
			name, pid, _ := strings.Cut(strings.Trim(line, "/\n"), " ")
			pids[name], _ = strconv.Atoi(pid)
		}
	}
	var processes []lab.Process
	for _, member := range r.lab.Members {
		process := lab.Process{Name: member.Name, PID: pids[r.container(member.Name)]}
		process.Running = process.PID != 0
		if member.Port != 0 {
			process.URL = fmt.Sprintf("http://127.0.0.1:%d", member.Port)
		}
		processes = append(processes, process)
	}
	return processes, nil
}

// steps gives each action's command, and a template that is true of a container that needs none.
var steps = map[lab.Action]struct{ command, done string }{
	lab.Kill:       {"kill", "{{not .State.Running}}"},
	lab.Restart:    {"start", "{{.State.Running}}"},
	lab.Pause:      {"pause", "{{or .State.Paused (not .State.Running)}}"},
	lab.Resume:     {"unpause", "{{not .State.Paused}}"},
	lab.Disconnect: {"network disconnect --force", "{{not .NetworkSettings.Networks}}"},
	lab.Reconnect:  {"network connect", "{{not (not .NetworkSettings.Networks)}}"},
}

func (r *containers) Act(ctx context.Context, member string, action lab.Action) error {
	step, container := steps[action], r.container(member)
	args := strings.Fields(step.command)
	switch action {
	case lab.Disconnect:
		args = append(args, r.prefix())
	case lab.Reconnect:
		args = append(args, "--alias", wire.Token(member), r.prefix())
	}
	_, err := docker(ctx, append(args, container)...)
	if err != nil {
		if done, _ := docker(ctx, "inspect", "--format", step.done, container); done == "true" {
			return nil
		}
	}
	return err
}

func (r *containers) SaveLog(ctx context.Context, member string) error {
	log, err := command(ctx, "docker", "logs", r.container(member)).CombinedOutput()
	if err != nil {
		return nil // a container that was never made, or is gone, has no log, and an earlier copy stays
	}
	return os.WriteFile(r.lab.LogPath(member), log, 0o644)
}

func (r *containers) Stop(ctx context.Context) error {
	cutShort := r.awaitCompose()
	var saves errgroup.Group
	saves.SetLimit(4)
	for _, member := range r.lab.Members {
		// Logs that cannot be saved must not keep containers running.
		saves.Go(func() error { return r.SaveLog(ctx, member.Name) })
	}
	_ = saves.Wait()
	for attempt := 1; ; attempt++ {
		removed, err := r.removeAll(ctx)
		// The engine finishes the requests of a Compose that was killed, so what it makes can come late.
		if err == nil && (!cutShort || attempt > 1 && !removed) || err != nil && attempt == 5 {
			return err
		}
		select {
		case <-ctx.Done():
			return errors.Join(err, context.Cause(ctx))
		case <-time.After(time.Second):
		}
	}
}

// awaitCompose waits for a Compose that outlived its command, and reports whether the start was cut short.
func (r *containers) awaitCompose() bool {
	starting, err := os.Open(r.lab.Path(startingFile))
	if err != nil {
		return false
	}
	defer starting.Close()
	_ = syscall.Flock(int(starting.Fd()), syscall.LOCK_SH) // without the lock, the repeated removal has to do
	return true
}

func (r *containers) removeAll(ctx context.Context) (removed bool, err error) {
	for _, kind := range []struct{ list, remove []string }{
		{[]string{"ps", "--all"}, []string{"rm", "--force", "--volumes"}},
		{[]string{"network", "ls"}, []string{"network", "rm"}},
	} {
		ids, err := r.labelled(ctx, kind.list...)
		if err == nil && len(ids) > 0 {
			removed = true
			_, err = docker(ctx, slices.Concat(kind.remove, ids)...)
		}
		if err != nil {
			return removed, err
		}
	}
	return removed, nil
}
