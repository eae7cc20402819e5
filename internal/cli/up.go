package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/cli/settings"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/launch"
)

func newUpCommand() *cobra.Command {
	var flags studyFlags
	var start startFlags
	var name labFlag
	var policy policyFlag
	cmd := &cobra.Command{
		Use:   "up [FILE]",
		Short: "Start a lab and leave it running",
		Long: `Starts a scenario's caches with its first policy, and returns once they are
ready. Any HTTP client can then ask a node for URL/objects/1. The scenario's
requests and faults wait for "cachenet load".`,
		Example: `  cachenet up my.yaml
  cachenet up my.yaml --runtime docker --lab second`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			s, err := flags.load(cmd.Context(), args)
			if err != nil {
				return err
			}
			e, err := policy.first(s)
			if err != nil {
				return err
			}
			l, err := start.describe(ctx, string(name), s)
			if err != nil {
				return err
			}
			taken := badInput(fmt.Errorf("a lab named %s is already up: `cachenet down` ends it, and --lab names another", name))
			l.Standing = true
			if l.Exists() {
				return taken
			}
			if l.Runtime == lab.Docker {
				if err := hostAll(l.Members, s); err != nil {
					return err
				}
			}
			if err := flags.admitLab(cmd, e, l); err != nil {
				return err
			}
			out, err := flags.outDir(s)
			if err != nil {
				return err
			}
			if err := setOut(l, out); err != nil {
				return err
			}
			running, err := launch.Start(ctx, l)
			if errors.Is(err, lab.ErrExists) {
				return taken
			} else if err != nil {
				return err
			}
			watched, stop := running.Watch(ctx)
			_, err = deploy(watched, cmd, running, s, e, true)
			stop()
			if err != nil {
				return errors.Join(err, running.Stop(ctx))
			}
			defer running.Close()
			return printStatus(cmd, running, flags.json)
		},
	}
	flags.registerSets(cmd)
	flags.registerJSON(cmd)
	flags.registerOut(cmd)
	registerLimits(cmd, &flags.ignoreLimits)
	settings.MarkUnshared(cmd, "out") // it gets the logs, which a later study in that folder would move away
	start.register(cmd)
	name.register(cmd)
	policy.register(cmd)
	return cmd
}
