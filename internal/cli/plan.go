package cli

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/cli/settings"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/launch"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/study"
	"github.com/cachenet/cachenet/internal/study/plan"
)

// planFlags are those of `cachenet plan`.
type planFlags struct {
	studyFlags
	request plan.Request
	live    bool
	start   startFlags
}

func newPlanCommand() *cobra.Command {
	var f planFlags
	cmd := &cobra.Command{
		Use:   "plan [FILE]",
		Short: "Find the best capacities and policy for a budget or a target",
		Long: `Splits a budget over the scenario's caches and picks the best of its policies, or
finds the least capacity that meets a target, with no link overloaded. It
searches with the models, confirms in the simulator, and saves the plan as
planned.yaml. Without a budget or a target it splits today's total anew.

The metrics are those of expect, such as hit_ratio, byte_hit_ratio, mean_hops,
latency_mean, transit, utilization and cost. Where the goal cannot be met, it
shows the best that can, says why, and exits with status 3.`,
		Example: `  cachenet plan isp.yaml --budget 10TB --minimize latency_mean
  cachenet plan isp.yaml --target byte_hit_ratio=0.6
  cachenet plan isp.yaml --minimize cost --one-down`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.request.Budget, "budget", "", "the total `capacity`: objects (700), bytes (10TB) or a share (5%)")
	flags.StringVar(&f.request.Minimize, "minimize", "", "make this `metric` as low as it can be")
	flags.StringVar(&f.request.Maximize, "maximize", "", "make this `metric` as high as it can be (default: the hit ratio)")
	flags.StringArrayVar(&f.request.Targets, "target", nil, "meet this `metric=value`, such as hit_ratio=0.6 (repeatable)")
	flags.BoolVar(&f.request.OneDown, "one-down", false, "overload no link while any one cache is down either")
	flags.BoolVar(&f.live, "live", false, "confirm the plan on real nodes too")
	cmd.MarkFlagsMutuallyExclusive("minimize", "maximize")
	for _, name := range []string{"budget", "minimize", "maximize", "target", "one-down"} {
		settings.MarkTypedOnly(cmd, name)
	}
	f.register(cmd)
	f.start.register(cmd)
	return cmd
}

func (f *planFlags) run(cmd *cobra.Command, args []string) error {
	s, err := f.load(cmd.Context(), args)
	if err != nil {
		return err
	}
	planner, err := plan.New(s, f.request)
	if err != nil {
		return badInput(err)
	}
	// Whatever can be refused is refused before the search, which may take a while.
	l, err := f.describeLab(cmd, s)
	if err == nil {
		_, err = f.plan(cmd, s, study.Options{Sim: true}, nil)
	}
	if err != nil {
		return err
	}
	planner.Progress = cmd.ErrOrStderr()
	found, err := planner.Run(cmd.Context())
	if err != nil {
		return err
	}
	if l == nil {
		return f.show(cmd, found, study.Options{}, nil)
	}
	live := &launch.Temporary{Lab: l}
	err = f.show(cmd, found, study.Options{Live: live, Runtime: l.Runtime}, l)
	return errors.Join(err, live.Close())
}

// describeLab gives nil without --live.
func (f *planFlags) describeLab(cmd *cobra.Command, s *scenario.Scenario) (*lab.Lab, error) {
	if !f.live {
		return nil, nil
	}
	return f.start.describe(cmd.Context(), "plan-"+strings.ToLower(rand.Text()[:8]), s)
}

// show runs the plan beside the other layouts as any study, and saves it.
func (f *planFlags) show(cmd *cobra.Command, found *plan.Plan, options study.Options, l *lab.Lab) error {
	options.Sim, options.Amend = true, found.Amend
	st, err := f.plan(cmd, found.Scenario, options, l)
	if err != nil {
		return err
	}
	if st.Out, err = f.outDir(found.Scenario); err != nil {
		return err
	}
	path := filepath.Join(st.Out, result.PlannedFile)
	err = result.CreateFile(path, func(w io.Writer) error {
		_, err := w.Write(found.YAML)
		return err
	})
	if errors.Is(err, os.ErrExist) {
		return badInput(fmt.Errorf("%s is in the way, and is not part of a plan's results: give --out another folder", path))
	}
	if err == nil && l != nil {
		err = setOut(l, st.Out)
	}
	if err == nil {
		err = f.execute(cmd, st)
	}
	if err != nil {
		return err
	}
	cmd.PrintErrf("The plan as a scenario: %s\n", path)
	if !found.Met() {
		return statusError{errors.New("the goal is not met: the plan is the nearest that was found"), exitMissed}
	}
	return nil
}
