package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/configs"
	"github.com/cachenet/cachenet/internal/cli/settings"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/report"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/study"
)

const resultsFolder = "results"

// studyFlags are common to the commands that run a scenario.
type studyFlags struct {
	out                        string
	json, verbose              bool
	keep                       keepFlag
	sets                       []string
	figures                    []string
	fullMatrices, ignoreLimits bool
}

func (f *studyFlags) register(cmd *cobra.Command) {
	f.registerSets(cmd)
	f.registerJSON(cmd)
	f.registerOut(cmd)
	registerLimits(cmd, &f.ignoreLimits)
	f.keep.register(cmd)
	registerVerbose(cmd, &f.verbose)
	f.registerFigures(cmd)
	cmd.Flags().BoolVar(&f.fullMatrices, "full-matrices", false, "keep a row for every object, however large the study")
}

func (f *studyFlags) registerFigures(cmd *cobra.Command) {
	cmd.Flags().StringSliceVar(&f.figures, "figures", nil, "also save each figure in these `formats`: pdf, png")
	// It fails only for a flag that is not defined.
	_ = cmd.RegisterFlagCompletionFunc("figures", cobra.FixedCompletions([]string{"pdf", "png"}, cobra.ShellCompDirectiveNoFileComp))
}

func registerVerbose(cmd *cobra.Command, verbose *bool) {
	cmd.Flags().BoolVarP(verbose, "verbose", "v", false, "print every run, verdict and expectation in full")
}

func (f *studyFlags) registerJSON(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON on standard output, and nothing else there")
}

func (f *studyFlags) registerOut(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.out, "out", "", "the `folder` for the results (default: a new one under results/)")
	_ = cmd.MarkFlagDirname("out") // it was just defined
}

func (f *studyFlags) registerSets(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.sets, "set", nil, "change the scenario: `key=value`, such as alpha=1.2 (repeatable)")
	settings.MarkTypedOnly(cmd, "set")
	keys := []string{"seed=", "replications=", "resolution=", "layers=", "arity=", "capacity=", "delay=", "objects=", "alpha=", "arrivals=", "size=",
		"warmup=", "requests=", "concurrency=", "rate=", "trace=", "eviction=", "placement=", "q=", "k=", "models="}
	_ = cmd.RegisterFlagCompletionFunc("set", cobra.FixedCompletions(keys, cobra.ShellCompDirectiveNoFileComp|cobra.ShellCompDirectiveNoSpace))
	if cmd.ValidArgsFunction == nil {
		cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml", "json", "toml"}, cobra.ShellCompDirectiveFilterFileExt)
	}
}

// load reads the scenario that args names, or else the built-in example.
func (f *studyFlags) load(ctx context.Context, args []string) (s *scenario.Scenario, err error) {
	if err := report.CheckFormats(f.figures); err != nil {
		return nil, badInput(err)
	}
	if len(args) == 0 {
		s, err = builtIn(parserOf(ctx), f.sets)
	} else {
		s, err = parserOf(ctx).Load(args[0], f.sets)
	}
	return s, badInput(err)
}

// builtIn reads the built-in example. A change that cannot apply to both of its policies, such as a
// placement, applies to the first alone.
func builtIn(parser scenario.Parser, sets []string) (*scenario.Scenario, error) {
	const name = "the built-in example"
	s, err := parser.Parse(name, configs.Default(), ".", sets)
	if err == nil {
		return s, nil
	}
	single, _ := configs.Example(configs.DefaultName)
	first, firstErr := parser.Parse(name, single, ".", sets)
	if firstErr != nil {
		return nil, err
	}
	first.Notes = append(first.Notes, "The built-in example runs one policy, since --set does not suit both of its own.")
	return first, nil
}

// outDir readies the folder for a scenario's results.
func (f *studyFlags) outDir(s *scenario.Scenario) (string, error) {
	return f.folder(s.Name, result.Claim)
}

// folder makes a new one by a name, or clears the way in the one that --out gives.
func (f *studyFlags) folder(name string, clearWay func(dir string) (movedTo string, err error)) (string, error) {
	if f.out == "" {
		dir, err := newResultFolder(resultsFolder, name)
		if err != nil {
			err = fmt.Errorf("%w: give --out a folder that can be written", err)
		}
		return dir, badInput(err)
	}
	return f.out, claimWith(f.out, clearWay)
}

func claim(dir string) error { return claimWith(dir, result.Claim) }

func claimWith(dir string, clearWay func(dir string) (movedTo string, err error)) error {
	movedTo, err := clearWay(dir)
	if movedTo != "" {
		fmt.Fprintf(os.Stderr, "The results that were in %s are now in %s.\n", dir, movedTo)
	}
	return badInput(err)
}

func newResultFolder(parent, name string) (string, error) {
	return result.NewFolder(parent, name, time.Now())
}

// plan adds the flags to a study's options, and refuses it if it cannot fit this machine, along with
// its lab if it has one. The caller gives it its folder.
func (f *studyFlags) plan(cmd *cobra.Command, s *scenario.Scenario, options study.Options, l *lab.Lab) (*study.Study, error) {
	options.Progress, options.Verbose, options.Figures = cmd.ErrOrStderr(), f.verbose, f.figures
	options.SummaryOnly, options.Version = f.keep == keepSummary, version()
	if !f.fullMatrices {
		options.Cells = study.UsualCells
	}
	st := study.New(s, options)
	resources := f.studyResources(st.Needs)
	if l != nil {
		scaled, err := s.Scaled()
		if err != nil {
			return nil, badInput(err)
		}
		resources = append(resources, labResources(l, scaled, st.Needs.Memory)...)
	}
	return st, f.admit(cmd, resources)
}

// execute runs the study and prints it, also if it ended early.
func (f *studyFlags) execute(cmd *cobra.Command, st *study.Study) error {
	r, err := st.Run(cmd.Context())
	if _, bad := errors.AsType[study.InputError](err); bad {
		err = badInput(err)
	}
	if r == nil {
		return err
	}
	if f.json { // the table has them at its top
		printWarnings(cmd.ErrOrStderr(), r.Warnings)
	}
	err = errors.Join(err, f.print(cmd.OutOrStdout(), r))
	path := filepath.Join(st.Out, result.ReportFile)
	if _, missing := os.Stat(path); missing == nil && len(r.Runs) > 0 {
		cmd.PrintErrf("\nReport: %s\n", path)
		if !f.json && !f.verbose {
			cmd.PrintErrln("For every run in full: --verbose, also on `cachenet report` with that folder")
		}
	}
	if err := errors.Join(err, miscounted(r.Runs)); err != nil {
		return err
	}
	return missed(r.Expect)
}

// miscounted is the error for the first live run whose figures cannot be trusted, or nil.
func miscounted(runs []result.Run) error {
	for _, run := range runs {
		if run.Load != nil && run.Load.Corrupt > 0 {
			return fmt.Errorf("%s got a wrong body in the live run of %q", plain.Counted(run.Load.Corrupt, "request"), run.Policy)
		}
		if counts := run.Reconciliation; counts != nil && !counts.Reconciled {
			return fmt.Errorf("the counts of the live run of %q do not reconcile: %s unexplained", run.Policy, plain.Count(counts.Unexplained))
		}
	}
	return nil
}

func (f *studyFlags) print(w io.Writer, r *result.Result) error {
	switch {
	case f.json:
		return r.WriteJSON(w)
	case len(r.Runs) == 0:
		return nil
	}
	return report.Table(w, r, report.TableOptions{Color: study.IsTerminal(w), Verbose: f.verbose})
}

func printWarnings(w io.Writer, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(w, "warning:", warning)
	}
}

// missed is the error for the checks that fail, or nil.
func missed(checks []result.Check) error {
	var failed []result.Check
	for _, check := range checks {
		if check.Fails() {
			failed = append(failed, check)
		}
	}
	if failed == nil {
		return nil
	}
	return statusError{fmt.Errorf("missed %d of %d expectations; the first is %s", len(failed), len(checks), failed[0]), exitMissed}
}
