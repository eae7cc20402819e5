package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/core/cache"
)

func newApplyCommand() *cobra.Command {
	var flags studyFlags
	var name labFlag
	var policy policyFlag
	var allow commandFlag
	var cold bool
	cmd := &cobra.Command{
		Use:   "apply [FILE]",
		Short: "Change the policy or the capacities of a standing lab",
		Long: `Sends a scenario's policy, capacities and delays to the running nodes, and
returns once they have acknowledged them. The caches keep what they can. A node
that is down gets them when it is back. Without FILE it changes the lab's own.`,
		Example: `  cachenet apply my.yaml --policy LCD
  cachenet apply --set capacity=500`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			running, err := name.attach(ctx)
			if err != nil {
				return err
			}
			defer running.Close()
			s, err := standingScenario(ctx, running, &flags, args, &policy, allow)
			if err != nil {
				return err
			}
			e, err := policy.first(s)
			if err != nil {
				return err
			}
			if err := flags.admitLab(cmd, e, running.Lab); err != nil {
				return err
			}
			deployed, err := deploy(ctx, cmd, running, s, e, cold)
			if err != nil {
				return err
			}
			if flags.json {
				deployed.Absent = append([]string{}, deployed.Absent...)
				return printJSON(cmd.OutOrStdout(), deployed)
			}
			out := cmd.OutOrStdout()
			fmt.Fprintf(out, "Policy %q is in force, as version %d.\n", e.Policy, deployed.Version)
			if deployed.Emptied && !cold {
				fmt.Fprintln(out, "The objects' sizes changed, so the caches were emptied.")
			}
			if cache.HasServers(e.Policies) && !deployed.Emptied {
				fmt.Fprintln(out, "A real server whose capacity or config changed was started anew, empty.")
			}
			if len(deployed.Absent) > 0 {
				fmt.Fprintf(out, "These are down, and get it when they are back: %q\n", deployed.Absent)
			}
			return nil
		},
	}
	flags.registerSets(cmd)
	flags.registerJSON(cmd)
	registerLimits(cmd, &flags.ignoreLimits)
	name.register(cmd)
	policy.register(cmd)
	allow.register(cmd)
	cmd.Flags().BoolVar(&cold, "cold", false, "empty the caches")
	return cmd
}
