// Package cli is the command line: one file for each subcommand.
package cli

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/scenario"
)

// The groups of commands in the help.
const (
	groupStudy = "study"
	groupFiles = "files"
	groupLab   = "lab"
	groupRoles = "roles"
)

// Main runs the command that the process was started with, and returns its exit status.
// Scenarios may name the policies of the registry.
func Main(registry *cache.Registry) int {
	ctx, stop := interruptible()
	defer stop()
	root := newRootCommand()
	started, explain := markStart(root), useSettings(root)
	command, err := root.ExecuteContextC(context.WithValue(ctx, registryKey{}, registry))
	if err == nil {
		return exitDone
	}
	if !*started {
		err = badInput(fmt.Errorf("%w\nsee '%s --help'", err, command.CommandPath()))
	}
	status := exitStatus(ctx, err)
	if status == exitBadInput {
		err = explain(err)
	}
	fmt.Fprintln(os.Stderr, "cachenet:", err)
	return status
}

type registryKey struct{}

// registryOf finds Main's registry in a command's context, which is cobra's way to hand one down.
func registryOf(ctx context.Context) *cache.Registry {
	registry, _ := ctx.Value(registryKey{}).(*cache.Registry)
	return registry
}

func parserOf(ctx context.Context) scenario.Parser { return scenario.Parser{Registry: registryOf(ctx)} }

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "cachenet",
		Short: "A testbed for networks of caches",
		Long: `cachenet answers one scenario in three ways: on a live network of cache nodes,
in a simulator that runs the nodes' own code, and with analytic models.

A flag that is not typed takes its value from a variable, such as
CACHENET_RUNTIME or CACHENET_NODE_LISTEN, or else from the config file.

Exit status: 0 done, 1 the run failed or miscounted, 2 bad input, 3 an
expectation was missed, 130 interrupted.`,
		Example: `  cachenet run                     # the built-in example, in all three ways
  cachenet init                    # write a scenario to edit
  cachenet sim my.yaml --set workload.alpha=1.2
  cachenet compare a.csv b.csv     # does one hit matrix dominate the other?`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("cachenet {{.Version}}\n")
	addGroup(root, groupStudy, "Run a study:",
		newRunCommand(),
		newSimCommand(),
		newModelCommand(),
		newPlanCommand(),
		newCurveCommand(),
		newCompareCommand(),
		newReportCommand(),
		newPapersCommand(),
	)
	addGroup(root, groupFiles, "Prepare its input:",
		newInitCommand(), newValidateCommand(), newTraceCommand(), newComposeCommand(),
	)
	addGroup(root, groupLab, "Keep a lab standing:",
		newUpCommand(), newStatusCommand(), newLoadCommand(), newApplyCommand(), newFaultCommand(), newPurgeCommand(), newDownCommand(),
	)
	addGroup(root, groupRoles, "Roles, which a lab starts by itself:",
		newNodeCommand(), newOriginCommand(), newClientCommand(), newControllerCommand(), newBusCommand(),
	)
	root.AddCommand(newVersionCommand(), newBenchCommand(), newHealthCommand(), newStandbyCommand(), newTryServerCommand())
	return root
}

func addGroup(root *cobra.Command, id, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: id, Title: title})
	for _, command := range commands {
		command.GroupID = id
		root.AddCommand(command)
	}
}

// markStart returns a flag that turns true when a command begins its work. An error before that
// is cobra's, about the arguments.
func markStart(root *cobra.Command) *bool {
	started := new(bool)
	var wrap func(*cobra.Command)
	wrap = func(command *cobra.Command) {
		if run := command.RunE; run != nil {
			command.RunE = func(command *cobra.Command, args []string) error {
				*started = true
				return run(command, args)
			}
		}
		for _, child := range command.Commands() {
			wrap(child)
		}
	}
	wrap(root)
	return started
}
