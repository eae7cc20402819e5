package cli

import (
	"fmt"
	"io"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/cli/papers"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/study"
)

// paperOutcome is how one scenario's expectations fared.
type paperOutcome struct {
	Name    string         `json:"name"`
	Folder  string         `json:"folder"`
	Seconds float64        `json:"seconds"`
	Expect  []result.Check `json:"expect"`
}

type papersFlags struct {
	out        string
	json, list bool
}

func newPapersCommand() *cobra.Command {
	var f papersFlags
	cmd := &cobra.Command{
		Use:   "papers [NAME...]",
		Short: "Reproduce the experiments of the five papers",
		Long: `Runs the built-in scenarios of the papers' tables and figures, in the simulator
and the models, and holds each against what was published. A NAME picks the
scenarios that start with it. A known miss is a published result that does not
reproduce, and whose scenario says what is measured instead. Any other miss
gives exit status 3, and so does a known one that has moved or is mended.`,
		Example: `  cachenet papers            # all of them: some minutes
  cachenet papers --list
  cachenet papers push majorization-table1`,
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
			return papers.Names(), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			names, err := papers.Pick(args)
			if err != nil {
				return badInput(err)
			}
			if f.list {
				for _, name := range names {
					fmt.Fprintf(cmd.OutOrStdout(), "%-22s%s\n", name, papers.Title(name))
				}
				return nil
			}
			return f.run(cmd, names)
		},
	}
	cmd.Flags().StringVar(&f.out, "out", "", "the `folder` for the results (default: a new one under results/)")
	cmd.Flags().BoolVar(&f.json, "json", false, "print every expectation's outcome as JSON")
	cmd.Flags().BoolVar(&f.list, "list", false, "list the scenarios, and run none")
	cmd.MarkFlagsMutuallyExclusive("json", "list")
	return cmd
}

func (f *papersFlags) run(cmd *cobra.Command, names []string) (err error) {
	if f.out == "" {
		if f.out, err = newResultFolder(resultsFolder, "papers"); err != nil {
			return badInput(err)
		}
	}
	table := cmd.OutOrStdout()
	if f.json {
		table = cmd.ErrOrStderr()
	}
	fmt.Fprintf(table, "%-22s %6s %11s %7s %8s\n", "scenario", "met", "known miss", "missed", "seconds")
	var outcomes []paperOutcome
	var checks []result.Check
	for _, name := range names {
		outcome, err := f.runOne(cmd, name)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		outcome.print(table)
		outcomes, checks = append(outcomes, outcome), append(checks, outcome.Expect...)
	}
	cmd.PrintErrf("\nReports: %s\n", filepath.Join(f.out, "*", result.ReportFile))
	if f.json {
		if err := printJSON(cmd.OutOrStdout(), outcomes); err != nil {
			return err
		}
	}
	return missed(checks)
}

func (f *papersFlags) runOne(cmd *cobra.Command, name string) (outcome paperOutcome, err error) {
	start := time.Now()
	outcome = paperOutcome{Name: name, Folder: filepath.Join(f.out, name)}
	var s *scenario.Scenario
	if s, err = papers.Load(name); err != nil {
		return outcome, err
	}
	if err := claim(outcome.Folder); err != nil {
		return outcome, err
	}
	options := study.Options{Sim: papers.Simulated(s), Out: outcome.Folder, Progress: cmd.ErrOrStderr(), Cells: papers.Cells, Version: version()}
	r, err := study.Run(cmd.Context(), s, options)
	if err != nil {
		return outcome, err
	}
	outcome.Seconds, outcome.Expect = time.Since(start).Seconds(), r.Expect
	return outcome, nil
}

func (o paperOutcome) print(w io.Writer) {
	var met, known int
	var misses []result.Check
	for _, check := range o.Expect {
		switch {
		case check.Met:
			met++
		case check.Fails():
			misses = append(misses, check)
		default:
			known++
		}
	}
	fmt.Fprintf(w, "%-22s %6d %11d %7d %8.1f\n", o.Name, met, known, len(misses), o.Seconds)
	for _, check := range misses {
		fmt.Fprintf(w, "  %s\n    expected %s, got %s\n", check.Subject, check.Want, check.Got)
	}
}
