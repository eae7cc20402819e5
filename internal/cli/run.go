package cli

import (
	"crypto/rand"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/live/launch"
	"github.com/cachenet/cachenet/internal/study"
)

func newRunCommand() *cobra.Command {
	var flags studyFlags
	var start startFlags
	cmd := &cobra.Command{
		Use:   "run [FILE]",
		Short: "Run a scenario live, in the simulator and in the models",
		Long: `Starts a lab of real cache nodes, sends it the scenario's requests, and holds
what it measures against the simulator and the models. Nothing is left running.
Without FILE it compares two policies on a built-in tree of seven caches.`,
		Example: `  cachenet run
  cachenet run my.yaml --runtime docker
  cachenet run my.yaml --set concurrency=1   # equals the simulator cell for cell`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := flags.load(cmd.Context(), args)
			if err != nil {
				return err
			}
			l, err := start.describe(cmd.Context(), "run-"+strings.ToLower(rand.Text()[:8]), s)
			if err != nil {
				return err
			}
			live := &launch.Temporary{Lab: l}
			st, err := flags.plan(cmd, s, study.Options{Live: live, Sim: true, Runtime: l.Runtime}, l)
			if err != nil {
				return err
			}
			if st.Out, err = flags.outDir(s); err != nil {
				return err
			}
			if err := setOut(l, st.Out); err != nil {
				return err
			}
			err = flags.execute(cmd, st)
			return errors.Join(err, live.Close())
		},
	}
	flags.register(cmd)
	start.register(cmd)
	return cmd
}
