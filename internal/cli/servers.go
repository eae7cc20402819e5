package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/compose"
	"github.com/cachenet/cachenet/internal/cli/settings"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/launch"
	"github.com/cachenet/cachenet/internal/live/server"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario"
)

// commandFlag is the user's word that a scenario may run a program.
type commandFlag bool

func (f *commandFlag) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar((*bool)(f), lab.AllowCommandFlag, false, "let the scenario run the command of its server, with your rights")
	settings.MarkPermission(cmd, lab.AllowCommandFlag)
}

// commandsOf lists the distinct commands of a scenario's servers, as a user would read them.
func commandsOf(s *scenario.Scenario) (commands []string) {
	for _, e := range s.Experiments {
		for i := range e.Policies {
			if own := e.Policies[i].Server; own.IsOwn() {
				commands = append(commands, plain.Text(fmt.Sprintf("%q", own.Command)))
			}
		}
	}
	slices.Sort(commands)
	return slices.Compact(commands)
}

// check refuses a scenario with a command, unless the flag was typed or the command is among some that were allowed before.
func (f commandFlag) check(s *scenario.Scenario, allowed ...string) error {
	commands := slices.DeleteFunc(commandsOf(s), func(command string) bool { return slices.Contains(allowed, command) })
	if bool(f) || len(commands) == 0 {
		return nil
	}
	return badInput(fmt.Errorf("the scenario runs a program of its own choice, with your rights:\n    %s\n"+
		"read the command and its config, and add --%s if you trust them", strings.Join(commands, "\n    "), lab.AllowCommandFlag))
}

// commandsInForce lists those of a lab's own scenario, which were allowed when it got that. changed is
// that scenario under --set, and spares reading it again if it has none.
func commandsInForce(ctx context.Context, l *lab.Lab, changed *scenario.Scenario) []string {
	if commandsOf(changed) == nil {
		return nil
	}
	own, _, err := recall(ctx, l, nil)
	if err != nil {
		return nil
	}
	return commandsOf(own)
}

// tryServers reports a missing program or a rejected config before anything else starts.
func tryServers(ctx context.Context, l *lab.Lab, s *scenario.Scenario) error {
	scaled, err := s.Scaled()
	if err == nil {
		err = launch.TryServers(ctx, l.Runtime, scaled)
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return badInput(err)
}

// hostAll readies containers that will stay for all of a scenario's servers.
func hostAll(members []lab.Member, s *scenario.Scenario) error {
	for _, e := range s.Experiments {
		if err := lab.Host(members, e); err != nil {
			return badInput(fmt.Errorf("policy %s: %w: a container keeps its image, so name one that has every server, or use `cachenet run`", e.Policy, err))
		}
	}
	return nil
}

// checkStandingServers makes sure that a standing lab may, and can, run a scenario's servers.
func checkStandingServers(ctx context.Context, l *lab.Lab, s *scenario.Scenario) error {
	if commandsOf(s) != nil && !l.AllowCommand {
		return badInput(fmt.Errorf("this lab runs no scenario's command: `cachenet down`, then `up` with --%s", lab.AllowCommandFlag))
	}
	if members := slices.Clone(l.Members); l.Runtime == lab.Docker && (hostAll(members, s) != nil || !slices.Equal(members, l.Members)) {
		return badInput(errors.New("the lab's containers were not made from the images of this scenario's servers: `cachenet down`, then `up` with this scenario"))
	}
	return tryServers(ctx, l, s)
}

func newTryServerCommand() *cobra.Command {
	var allow commandFlag
	cmd := &cobra.Command{
		Use:    compose.TryCommand,
		Short:  "Start a real server in this container, and end it",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var setup server.Setup
			if err := json.NewDecoder(cmd.InOrStdin()).Decode(&setup); err != nil {
				return badInput(err)
			}
			if setup.IsOwn() && !bool(allow) {
				return badInput(errors.New("a command takes --" + lab.AllowCommandFlag))
			}
			return server.Try(cmd.Context(), setup)
		},
	}
	allow.register(cmd)
	return cmd
}
