package e2e

import (
	"context"
	"io/fs"
	"log/slog"
	"net"

	"github.com/cachenet/cachenet/client"
	"github.com/cachenet/cachenet/compose"
	"github.com/cachenet/cachenet/configs"
	"github.com/cachenet/cachenet/controller"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/node"
	"github.com/cachenet/cachenet/origin"
)

// All that the release's top-level packages export. A name that is lost, or has another type,
// breaks this file as it would a user's program: mend the package, not the list.
var (
	_ func(context.Context, member.Options) error = node.Run
	_ func(context.Context, member.Options) error = origin.Run
	_ func(context.Context, member.Options) error = client.Run

	_ *error                                                                       = &controller.ErrRefused
	_ func(context.Context, net.Listener, controller.Options) error                = controller.Serve
	_ func(*experiment.Experiment, *lab.Lab, bool) error                           = controller.Check
	_ func(string, lab.Runtime, controller.Options) (*controller.Conductor, error) = controller.Connect
	_ interface {
		Close()
		Dismiss(context.Context)
		Deploy(context.Context, *experiment.Experiment, bool) (controller.Deployed, error)
		Count(context.Context, uint32) error
		Status(context.Context) (lab.Status, error)
		Inject(context.Context, fault.Fault) error
		Heal(context.Context, string) error
		Measure(context.Context, *experiment.Experiment, bool, func(int64)) (*result.Measurement, error)
	} = (*controller.Conductor)(nil)
	_ = controller.Options{Lab: (*lab.Lab)(nil), Runtime: lab.Runtime(nil), Bus: string(""), Secret: *new(wire.Secret), Log: (*slog.Logger)(nil)}
	_ = controller.Deployed{Version: uint64(0), Emptied: bool(false), Absent: []string{}}

	_ func(context.Context, int) error      = compose.Check
	_ func(compose.Options) ([]byte, error) = compose.File
	_ func() string                         = compose.Checkout
	_ func(*lab.Lab) lab.Runtime            = compose.Runtime
	_                                       = compose.Options{Members: []lab.Member{}, Scenario: string(""), Files: []string{}, Image: string(""), Checkout: string(""), Swarm: bool(false)}

	_ *fs.FS                      = &configs.Papers
	_ func() []byte               = configs.Default
	_ func() []string             = configs.Names
	_ func(string) ([]byte, bool) = configs.Example
	_ func(string) []configs.File = configs.Companions
	_                             = configs.File{Name: string(""), Data: []byte{}}
)

const _ string = configs.DefaultName
