package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/controller"
	"github.com/cachenet/cachenet/internal/engine/model"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/launch"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/study"
	"github.com/cachenet/cachenet/internal/sys/atomicfile"
)

// A standing lab keeps the scenario that it runs, and the name of the policy in force.
const (
	scenarioFile = "scenario.yaml"
	policyFile   = "policy"
)

func remember(l *lab.Lab, s *scenario.Scenario, policy string) error {
	if err := atomicfile.Write(l.Path(scenarioFile), s.Resolved()); err != nil {
		return err
	}
	return atomicfile.Write(l.Path(policyFile), []byte(policy))
}

func recall(ctx context.Context, l *lab.Lab, sets []string) (s *scenario.Scenario, policy string, err error) {
	text, textErr := os.ReadFile(l.Path(scenarioFile))
	name, nameErr := os.ReadFile(l.Path(policyFile))
	if err := cmp.Or(textErr, nameErr); err != nil {
		return nil, "", fmt.Errorf("the lab did not finish starting, and `cachenet down` removes it: %w", err)
	}
	s, err = parserOf(ctx).Parse("the lab's "+scenarioFile, text, ".", sets)
	return s, string(name), badInput(err)
}

// policyFlag picks one of a scenario's policies.
type policyFlag string

func (f *policyFlag) register(cmd *cobra.Command) {
	cmd.Flags().StringVar((*string)(f), "policy", "", "the `name` of one of the scenario's policies")
}

// first returns the policy's experiment at the sweep's first point. With no name, it is the first policy's.
func (f policyFlag) first(s *scenario.Scenario) (*experiment.Experiment, error) {
	var names []string
	for _, e := range s.Experiments {
		if f == "" || strings.EqualFold(e.Policy, string(f)) {
			return e, nil
		}
		if !slices.Contains(names, e.Policy) {
			names = append(names, e.Policy)
		}
	}
	return nil, badInput(fmt.Errorf("the scenario has no policy %q: it has %q", f, names))
}

// deploy puts one experiment of a scenario in force.
func deploy(ctx context.Context, cmd *cobra.Command, running *launch.Running, s *scenario.Scenario, e *experiment.Experiment, cold bool) (controller.Deployed, error) {
	for _, note := range s.Notes {
		cmd.PrintErrln("note:", note)
	}
	if len(s.Experiments) > 1 {
		cmd.PrintErrf("note: a lab runs one policy at a time, and this is %q; --policy and --set pick another\n", strings.TrimSpace(e.Policy+" "+e.Point.String()))
	}
	tuned, err := model.Tune(ctx, e)
	if err != nil {
		return controller.Deployed{}, badInput(err)
	}
	overfull, err := study.Overfull(ctx, tuned)
	if err != nil {
		return controller.Deployed{}, err
	}
	printWarnings(cmd.ErrOrStderr(), slices.Concat(s.Warnings, overfull))
	scaled, err := tuned.Scaled()
	if err != nil {
		return controller.Deployed{}, badInput(err)
	}
	deployed, err := running.Deploy(ctx, scaled, cold)
	if err != nil {
		return deployed, asRefusal(err)
	}
	return deployed, remember(running.Lab, s, e.Policy)
}

// standingScenario reads the file that args name, or else the lab's own scenario, whose policy in
// force then is the default of policy. It also makes sure that the lab can take the scenario.
func standingScenario(ctx context.Context, running *launch.Running, flags *studyFlags, args []string, policy *policyFlag, allow commandFlag) (s *scenario.Scenario, err error) {
	var allowed []string
	if len(args) > 0 {
		s, err = flags.load(ctx, args)
	} else {
		var current string
		s, current, err = recall(ctx, running.Lab, flags.sets)
		// A policy that is named after its keys changes its name with them.
		if err == nil && *policy == "" && slices.ContainsFunc(s.Experiments, func(e *experiment.Experiment) bool { return e.Policy == current }) {
			*policy = policyFlag(current)
		}
		if err == nil {
			allowed = commandsInForce(ctx, running.Lab, s)
		}
	}
	if err != nil {
		return nil, err
	}
	if err := allow.check(s, allowed...); err != nil {
		return nil, err
	}
	if _, err := clientsFlag(1).members(s); err != nil {
		return nil, err
	}
	for _, trace := range lab.Traces(s.Experiments) {
		if running.Lab.Runtime == lab.Docker && !slices.Contains(running.Lab.Files, trace) {
			return nil, badInput(fmt.Errorf("the lab's containers cannot see %s: `cachenet down`, then `up` with this scenario", trace))
		}
	}
	if _, err := running.AskController(ctx); err != nil {
		return nil, err
	}
	if err := checkFaults(s, running.Lab, true); err != nil {
		return nil, err
	}
	return s, checkStandingServers(ctx, running.Lab, s)
}
