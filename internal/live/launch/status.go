package launch

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/cachenet/cachenet/controller"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// controllerPatience is how long a controller that runs may take to answer before it counts as paused.
const controllerPatience = 5 * time.Second

// ErrNoController is for a command that cannot work without the controller.
var ErrNoController = errors.New("the controller is down or paused: `cachenet fault heal controller` brings it back")

// AskController returns the controller's part of the status, or ErrNoController.
func (r *Running) AskController(ctx context.Context) (lab.Status, error) {
	if own, _ := r.controller.Inspect(ctx); !own[0].Running {
		return lab.Status{}, ErrNoController
	}
	ctx, cancel := context.WithTimeout(ctx, controllerPatience)
	defer cancel()
	status, err := r.Conductor.Status(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		err = ErrNoController
	}
	return status, err
}

// Status joins what the controller and the runtime know. It works without the controller too.
func (r *Running) Status(ctx context.Context) (lab.Status, error) {
	status, err := r.AskController(ctx)
	if err != nil && !errors.Is(err, ErrNoController) {
		return status, err
	}
	return r.complete(ctx, status, err == nil)
}

// complete adds what the runtimes know to the controller's part of the status, if it answered.
func (r *Running) complete(ctx context.Context, status lab.Status, answered bool) (lab.Status, error) {
	own := lab.MemberStatus{Name: fault.Controller, Role: wire.RoleController, State: lab.Up}
	if !answered {
		own.State = lab.Paused
		for _, member := range r.Lab.Members {
			status.Add(lab.MemberStatus{Name: member.Name, Role: member.Role, Layer: member.Layer, State: lab.Unknown})
		}
	}
	status.Add(own)
	status.Lab, status.Runtime, status.Out, status.Dashboard = r.Lab.Name, r.Lab.Runtime, r.Lab.Out, r.Dashboard()
	status.Targets = "http://" + r.address + controller.TargetsPath
	status.Faults = append([]result.FaultReport{}, status.Faults...)

	members, err := r.members.Inspect(ctx)
	local, _ := r.controller.Inspect(ctx) // a local runtime only reads files
	for _, process := range slices.Concat(members, local) {
		line := status.Find(process.Name)
		line.PID, line.URL = process.PID, cmp.Or(process.URL, line.URL)
		if !process.Running {
			line.State = lab.Dead
		}
	}
	return status, err
}
