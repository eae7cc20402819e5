package cli

import (
	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/study"
)

func newSimCommand() *cobra.Command {
	return offline(study.Options{Sim: true}, &cobra.Command{
		Use:   "sim [FILE]",
		Short: "Run a scenario in the simulator and in the models",
		Long: `Runs every policy at every point of the sweep in the simulator, on all cores,
and holds the results against the models and against each other. The simulator
runs the live nodes' own code, without sockets. Without FILE it runs the
built-in example.`,
		Example: `  cachenet sim my.yaml
  cachenet sim my.yaml --set alpha=1.2 --set replications=10
  cachenet sim my.yaml --json | jq '.runs[] | {policy, engine, hit_ratio}'`,
	})
}

func newModelCommand() *cobra.Command {
	return offline(study.Options{}, &cobra.Command{
		Use:   "model [FILE]",
		Short: "Solve a scenario with the analytic models alone",
		Long: `Solves every policy at every point of the sweep with the scenario's models, or
with the most accurate one that applies. It sends no requests. Without FILE it
solves the built-in example.`,
		Example: `  cachenet model my.yaml
  cachenet model my.yaml --set objects=100M --set 'models=[che, poisson]'`,
	})
}

// offline makes a command run a study that needs no lab.
func offline(options study.Options, cmd *cobra.Command) *cobra.Command {
	var flags studyFlags
	cmd.Args = cobra.MaximumNArgs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := flags.load(cmd.Context(), args)
		if err == nil && options.Sim {
			err = badInput(s.CheckSim())
		}
		if err != nil {
			return err
		}
		st, err := flags.plan(cmd, s, options, nil)
		if err != nil {
			return err
		}
		if st.Out, err = flags.outDir(s); err != nil {
			return err
		}
		return flags.execute(cmd, st)
	}
	flags.register(cmd)
	return cmd
}
