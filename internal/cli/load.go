package cli

import (
	"context"
	"errors"
	"os"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/controller"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/study"
	"github.com/cachenet/cachenet/internal/sys/process"
)

func newLoadCommand() *cobra.Command {
	var flags studyFlags
	var name labFlag
	var policy policyFlag
	var allow commandFlag
	var cold bool
	cmd := &cobra.Command{
		Use:   "load [FILE]",
		Short: "Send requests to a standing lab and measure it",
		Long: `Sends the lab's own workload, with its faults, under the policy in force, and
reports as "cachenet run" does. With FILE it runs each of that scenario's
policies in turn, and the last stays in force. Ctrl-C ends the load and reports
what was measured.`,
		Example: `  cachenet load
  cachenet load --set rate=2000 --set requests=1M`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			running, err := name.attach(cmd.Context())
			if err != nil {
				return err
			}
			defer running.Close()
			lock, err := lockLoad(running.Lab)
			if err != nil {
				return err
			}
			defer lock.Close()
			s, err := standingScenario(cmd.Context(), running, &flags, args, &policy, allow)
			if err != nil {
				return err
			}
			if policy != "" && len(s.Experiments) > 1 {
				e, err := policy.first(s)
				if err != nil {
					return err
				}
				s.Experiments = []*experiment.Experiment{e}
				if len(s.Expect) > 0 {
					s.Expect, s.Notes = nil, append(s.Notes, "only one of the scenario's runs was made, so its expectations were not checked")
				}
			} else if _, err := policy.first(s); err != nil {
				return err
			}
			if slices.ContainsFunc(s.Experiments, strikesController) {
				dismiss, err := postStandby(running.Lab, 0)
				if err != nil {
					return err
				}
				defer dismiss()
			}
			// One policy's content would be the next one's head start.
			live := &conducted{Conductor: running.Conductor, cold: cold || len(s.Experiments) > 1 || s.Replications > 1}
			st, err := flags.plan(cmd, s, study.Options{Live: live, Sim: true, Runtime: running.Lab.Runtime}, running.Lab)
			if err != nil {
				return err
			}
			if st.Out, err = flags.outDir(s); err != nil {
				return err
			}
			// Whoever is down may come back, so only the secret tells that `down` has ended the lab.
			cmd.SetContext(process.Lifetime(cmd.Context(), running.Lab.SecretPath(), nil))
			err = flags.execute(cmd, st)
			if live.last != "" && len(args) > 0 && running.Lab.Exists() {
				err = errors.Join(err, remember(running.Lab, s, live.last))
			}
			return asRefusal(err)
		},
	}
	flags.register(cmd)
	name.register(cmd)
	policy.register(cmd)
	allow.register(cmd)
	cmd.Flags().BoolVar(&cold, "cold", false, "empty the caches first, as the simulator's are")
	return cmd
}

func strikesController(e *experiment.Experiment) bool {
	return slices.ContainsFunc(e.Faults, func(f fault.Fault) bool { return slices.Contains(f.Targets, fault.Controller) })
}

// conducted is the live engine of a lab that is there already.
type conducted struct {
	*controller.Conductor
	cold bool
	// last names the policy that was deployed last.
	last string
}

func (c *conducted) Run(ctx context.Context, e *experiment.Experiment, progress func(done int64)) (*result.Measurement, error) {
	measurement, err := c.Measure(ctx, e, c.cold, progress)
	if measurement != nil {
		c.last = e.Policy
	}
	return measurement, err
}

// lockLoad keeps a second load off the lab until the file is closed, or the process dies.
func lockLoad(l *lab.Lab) (*os.File, error) {
	lock, err := os.Create(l.Path("load.busy"))
	if err != nil {
		return nil, err
	}
	if syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) != nil {
		return nil, errors.Join(badInput(errors.New("another load is under way on this lab: let it end, or start a second lab with --lab")), lock.Close())
	}
	return lock, nil
}
