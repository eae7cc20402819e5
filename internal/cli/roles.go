package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/client"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/launch"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/process"
	"github.com/cachenet/cachenet/node"
	"github.com/cachenet/cachenet/origin"
)

// roleFlags is what every role is told by whoever starts it.
type roleFlags struct {
	secretFile, listen, addressFile string
	lifeline                        bool
}

func (f *roleFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.secretFile, "secret-file", "", "the `file` that holds the lab's secret")
	flags.StringVar(&f.listen, "listen", "127.0.0.1:0", "the `address` to serve on")
	flags.StringVar(&f.addressFile, "address-file", "", "a `file` that records that address, for the next start too")
	flags.BoolVar(&f.lifeline, "lifeline", false, "end when standard input closes")
	_ = cmd.MarkFlagRequired("secret-file") // it was just defined
}

// begin returns the role's lifetime, the lab's secret and the role's log.
func (f *roleFlags) begin(cmd *cobra.Command) (context.Context, wire.Secret, *slog.Logger, error) {
	var lifeline io.Reader
	if f.lifeline {
		lifeline = os.Stdin
	}
	ctx := process.Lifetime(cmd.Context(), f.secretFile, lifeline)
	secret, err := wire.AwaitSecret(ctx, f.secretFile)
	return ctx, secret, slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)), badInput(err)
}

// busFlag is the URL of a NATS server, from --nats or else from the environment, also where
// settings are off: that is how a lab tells its roles.
type busFlag string

func (f *busFlag) register(cmd *cobra.Command, usage string) {
	cmd.Flags().StringVar((*string)(f), "nats", "", usage+" (default $"+lab.BusVariable+")")
}

func (f busFlag) url(required bool) (string, error) {
	url := string(f)
	if url == "" {
		url = os.Getenv(lab.BusVariable)
	}
	if url == "" && !required {
		return "", nil
	}
	if err := bus.CheckURL(url); err != nil {
		return "", badInput(fmt.Errorf("--nats: %w", err))
	}
	return url, nil
}

func newNodeCommand() *cobra.Command {
	return newMemberCommand(wire.RoleNode, "", "Run one cache node", node.Run)
}

func newOriginCommand() *cobra.Command {
	return newMemberCommand(wire.RoleOrigin, topology.Origin, "Serve every object", origin.Run)
}

func newClientCommand() *cobra.Command {
	return newMemberCommand(wire.RoleClient, fault.Client, "Run a load generator", client.Run)
}

func newMemberCommand(role wire.Role, name, short string, run func(context.Context, member.Options) error) *cobra.Command {
	var flags roleFlags
	var nats busFlag
	var spare string
	var allow commandFlag
	cmd := &cobra.Command{
		Use:   string(role),
		Short: short,
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if slot, err := strconv.Atoi(os.Getenv(lab.SlotVariable)); err == nil && role == wire.RoleClient {
				name = lab.ClientName(slot)
			}
			if name == "" {
				return badInput(errors.New("--name must give the node's name in the scenario, such as l1-0"))
			}
			url, err := nats.url(true)
			if err != nil {
				return err
			}
			ctx, secret, log, err := flags.begin(cmd)
			if err != nil {
				return err
			}
			process.Economize()
			bus.StopSampling()
			if spare != "" && !launch.AwaitPromotion(ctx, spare) {
				return nil
			}
			return run(ctx, member.Options{
				Name: name, Bus: url, Secret: secret, Listen: flags.listen, AddressFile: flags.addressFile, Log: log, Registry: registryOf(ctx),
				AllowCommand: bool(allow),
			})
		},
	}
	flags.register(cmd)
	nats.register(cmd, "the `URL` of the lab's NATS server")
	if role == wire.RoleNode {
		allow.register(cmd)
	}
	cmd.Flags().StringVar(&name, "name", name, "the `name` by which the controller knows this process")
	cmd.Flags().StringVar(&spare, launch.SpareFlag, "", "wait until this `file` is renamed")
	_ = cmd.Flags().MarkHidden(launch.SpareFlag) // it was just defined
	return cmd
}
