package cli

import (
	"errors"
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
	out, trace string
	json, list bool
	keep       keepFlag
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
gives exit status 3, and so does a known one that has moved or is mended.

che-fig8 replays a real trace, and is left out unless --trace names one.`,
		Example: `  cachenet papers            # all of them: some minutes
  cachenet papers --list
  cachenet papers push majorization-table1
  cachenet papers che-fig8 --trace access.log`,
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
	cmd.Flags().StringVar(&f.trace, "trace", "", "the trace or access log `file` that che-fig8 replays")
	cmd.Flags().BoolVar(&f.json, "json", false, "print every expectation's outcome as JSON")
	cmd.Flags().BoolVar(&f.list, "list", false, "list the scenarios, and run none")
	f.keep.register(cmd)
	cmd.MarkFlagsMutuallyExclusive("json", "list")
	return cmd
}

// paper is a scenario that is ready to run.
type paper struct {
	name     string
	scenario *scenario.Scenario
}

// load reads all the scenarios first, so that a bad trace is refused at once. It says which it leaves out.
func (f *papersFlags) load(names []string) (loaded []paper, leftOut []string, err error) {
	for _, name := range names {
		s, err := papers.Load(name, f.trace)
		switch {
		case errors.Is(err, papers.ErrNoTrace) && len(names) > 1:
			leftOut = append(leftOut, fmt.Sprintf("%s was not run: %v", name, err))
		case err != nil:
			return nil, nil, fmt.Errorf("%s: %w", name, err)
		default:
			loaded = append(loaded, paper{name, s})
		}
	}
	return loaded, leftOut, nil
}

func (f *papersFlags) run(cmd *cobra.Command, names []string) error {
	loaded, leftOut, err := f.load(names)
	if err != nil {
		return badInput(err)
	}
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
	for i, p := range loaded {
		loaded[i] = paper{} // a scenario that has run holds tables as large as its catalogue
		outcome, err := f.runOne(cmd, p)
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		outcome.print(table)
		outcomes, checks = append(outcomes, outcome), append(checks, outcome.Expect...)
	}
	for _, note := range leftOut {
		fmt.Fprintln(table, note)
	}
	cmd.PrintErrf("\nReports: %s\n", filepath.Join(f.out, "*", result.ReportFile))
	if f.json {
		if err := printJSON(cmd.OutOrStdout(), outcomes); err != nil {
			return err
		}
	}
	return missed(checks)
}

func (f *papersFlags) runOne(cmd *cobra.Command, p paper) (paperOutcome, error) {
	start, s := time.Now(), p.scenario
	outcome := paperOutcome{Name: p.name, Folder: filepath.Join(f.out, p.name)}
	if err := claim(outcome.Folder); err != nil {
		return outcome, err
	}
	options := study.Options{
		Sim: papers.Simulated(s), Out: outcome.Folder, SummaryOnly: f.keep == keepSummary,
		Progress: cmd.ErrOrStderr(), Cells: papers.Cells, Version: version(),
	}
	r, err := study.New(s, options).Run(cmd.Context())
	if err != nil {
		return outcome, err
	}
	outcome.Seconds, outcome.Expect = time.Since(start).Seconds(), r.Expect
	return outcome, nil
}

func (o paperOutcome) print(w io.Writer) {
	var met, known, undecided int
	var misses []result.Check
	for _, check := range o.Expect {
		if check.Undecided {
			undecided++
		}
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
	if undecided > 0 {
		fmt.Fprintf(w, "  undecided verdicts among these: %d\n", undecided)
	}
	for _, check := range misses {
		fmt.Fprintf(w, "  %s\n", check)
	}
}
