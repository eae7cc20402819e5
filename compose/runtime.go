package compose

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/client"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
)

const (
	labLabel = "cachenet.lab"
	// folderLabel tells whose lab a container or a network belongs to.
	folderLabel = "cachenet.folder"
)

// Runtime returns the runtime that gives each member of a lab a container.
func Runtime(l *lab.Lab) lab.Runtime { return &containers{lab: l} }

type containers struct {
	lab *lab.Lab

	mu  sync.Mutex
	api *client.Client
}

// prefix names the Compose project and the network.
func (r *containers) prefix() string { return "cachenet-" + r.lab.ID() }

func (r *containers) container(member string) string { return r.prefix() + "." + wire.Token(member) }

// own picks the lab's containers or networks from a list.
func (r *containers) own() client.Filters {
	return client.Filters{}.Add("label", labLabel+"="+r.lab.ID())
}

func (r *containers) BusURL(context.Context) (string, error) {
	if r.lab.OutsideBus != "" {
		return r.lab.OutsideBus, nil
	}
	return fmt.Sprintf("nats://127.0.0.1:%d", r.lab.BusPort), nil
}

func (r *containers) Inspect(ctx context.Context) ([]lab.Process, error) {
	api, err := r.engine(ctx)
	if err != nil {
		return nil, err
	}
	var processes []lab.Process
	for _, member := range r.lab.Members {
		process := lab.Process{Name: member.Name}
		found, err := api.ContainerInspect(ctx, r.container(member.Name), client.ContainerInspectOptions{})
		if err == nil {
			process.Running, process.PID = found.Container.State.Running, found.Container.State.Pid
		} else if !errdefs.IsNotFound(err) {
			return nil, err
		}
		if member.Port != 0 {
			process.URL = fmt.Sprintf("http://127.0.0.1:%d", member.Port)
		}
		processes = append(processes, process)
	}
	return processes, nil
}

func (r *containers) Act(ctx context.Context, member string, action lab.Action) error {
	if action == lab.Prepare {
		return errors.ErrUnsupported // two containers cannot have one address
	}
	api, err := r.engine(ctx)
	if err != nil {
		return err
	}
	name := r.container(member)
	switch action {
	case lab.Kill:
		err = errorOf(api.ContainerKill(ctx, name, client.ContainerKillOptions{}))
	case lab.Restart:
		err = errorOf(api.ContainerStart(ctx, name, client.ContainerStartOptions{}))
	case lab.Pause:
		err = errorOf(api.ContainerPause(ctx, name, client.ContainerPauseOptions{}))
	case lab.Resume:
		err = errorOf(api.ContainerUnpause(ctx, name, client.ContainerUnpauseOptions{}))
	case lab.Disconnect:
		err = errorOf(api.NetworkDisconnect(ctx, r.prefix(), client.NetworkDisconnectOptions{Container: name, Force: true}))
	case lab.Reconnect:
		err = r.reconnect(ctx, api, member)
	}
	if err == nil {
		return nil
	}
	// The engine refuses to do what is done already.
	found, inspectErr := api.ContainerInspect(ctx, name, client.ContainerInspectOptions{})
	if inspectErr == nil && slices.Contains(needless(found.Container), action) {
		return nil
	}
	return fmt.Errorf("the engine could not %s %q: %w", action, member, err)
}

// needless lists the actions that would leave a container as it is.
func needless(c container.InspectResponse) []lab.Action {
	actions := []lab.Action{lab.Restart, lab.Resume}
	if !c.State.Running {
		actions = []lab.Action{lab.Kill, lab.Pause, lab.Resume}
	} else if c.State.Paused {
		actions = []lab.Action{lab.Restart, lab.Pause}
	}
	if len(c.NetworkSettings.Networks) == 0 {
		return append(actions, lab.Disconnect)
	}
	return append(actions, lab.Reconnect)
}

// errorOf drops a call's result, which for most of the engine's is empty.
func errorOf[Result any](_ Result, err error) error { return err }
