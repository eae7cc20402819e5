package cli

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cachenet/cachenet/internal/cli/curve"
	"github.com/cachenet/cachenet/internal/cli/settings"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/report"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/study"
	"github.com/cachenet/cachenet/internal/sys/machine"
)

type curveFlags struct {
	studyFlags
	options   curve.Options
	evictions []string
	warmup    int64
	seed      uint64
	// reading has the flags that fill spec.
	reading *pflag.FlagSet
	spec    workload.TraceSpec
}

func newCurveCommand() *cobra.Command {
	f := &curveFlags{reading: pflag.NewFlagSet("trace", pflag.ContinueOnError)}
	cmd := &cobra.Command{
		Use:   "curve TRACE...|FILE",
		Short: "Draw one cache's miss ratio against its size",
		Long: `Finds the share of the requests, and of the bytes, that one cache misses at many
sizes. The requests are a trace's, read as by 'cachenet trace', or those of a
scenario's workload. Without --sample the figures are exactly the simulator's.
It saves curve.svg, curve.csv and curve.json.`,
		Example: `  cachenet curve access.log*
  cachenet curve access.log --sizes 1GiB,4GiB,16GiB --eviction lru,s3fifo
  cachenet curve huge.oracleGeneral.zst --sample 1% --sizes 1%,5%,20%
  cachenet curve my.yaml --set alpha=1.2 --json`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.SortFlags, f.reading.SortFlags = false, false
	flags.Func("sizes", "the `capacities`: objects (200,1k), a share of them\n(1%,10%) or bytes (64MiB,1GB) (default about ten)", f.options.Sizes.Add)
	flags.StringSliceVar(&f.evictions, "eviction", []string{"lru"}, "the `evictions`, or all; for a scenario, its own\nunless this is given")
	flags.Func("max-object-size", "store no object of more `bytes` than this, as in 10MB", parseInto(&f.options.MaxObjectSize, sizeLimit))
	flags.Func("sample", "estimate from this `share` of the objects, as in 1%", parseInto(&f.options.Sample, sampleRate))
	flags.Func("warmup", "leave the first `requests` out of the count", parseInto(&f.warmup, units.Count))
	flags.Uint64Var(&f.seed, "seed", 1, "the `number` that decides the sample, and every\nrandom draw")
	cmd.ValidArgsFunction = func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		return nil, cobra.ShellCompDirectiveDefault // a trace has any extension
	}
	f.registerSets(cmd)
	f.registerJSON(cmd)
	f.registerOut(cmd)
	f.registerFigures(cmd)
	registerLimits(cmd, &f.ignoreLimits)
	settings.MarkTypedOnly(cmd, "sample")
	addTraceFlags(f.reading, &f.spec)
	flags.AddFlagSet(f.reading)
	return cmd
}

func sizeLimit(text string) (int64, error) {
	bytes, err := units.Bytes(text)
	if err == nil && bytes < 1 {
		err = errors.New("give a size of 1 byte or more, such as 10MB")
	}
	return bytes, err
}

func sampleRate(text string) (float64, error) {
	rate, err := units.Fraction(text)
	if err == nil && (rate <= 0 || rate > 1) {
		err = errors.New("give a share above 0 and up to 1, such as 0.01 or 1%")
	}
	return rate, err
}

func (f *curveFlags) run(cmd *cobra.Command, args []string) error {
	job, err := f.prepare(cmd, args)
	if err != nil {
		return badInput(err)
	}
	demand := machine.Demand{Amount: job.Memory(), For: "the caches", Advice: "give smaller --sizes, or a --sample"}
	if err := f.admit(cmd, f.studyResources(study.Needs{Memory: []machine.Demand{demand}})); err != nil {
		return err
	}
	curves, err := job.Run(cmd.Context())
	if err != nil {
		return err
	}
	if out := cmd.OutOrStdout(); f.json {
		printWarnings(cmd.ErrOrStderr(), curves.Warnings)
		err = printJSON(out, curves)
	} else {
		err = report.CurveTable(out, curves, study.IsTerminal(out))
	}
	return errors.Join(err, f.save(cmd, curves))
}

// prepare reads the input.
func (f *curveFlags) prepare(cmd *cobra.Command, args []string) (job *curve.Job, err error) {
	ctx, changed := cmd.Context(), cmd.Flags().Changed
	if err := report.CheckFormats(f.figures); err != nil {
		return nil, err
	}
	isScenario := slices.ContainsFunc(args, curve.NamesScenario) || !changed("format") && slices.ContainsFunc(args, curve.HoldsScenario)
	if changed("eviction") || !isScenario {
		if f.options.Evictions, err = curve.Evictions(strings.Join(f.evictions, ","), registryOf(ctx)); err != nil {
			return nil, fmt.Errorf("--eviction: %w", err)
		}
	}
	if !isScenario {
		if changed("set") {
			return nil, fmt.Errorf("--set changes a scenario, and %s is read as a trace", args[0])
		}
		f.spec.Paths = tracePaths(args)
		return curve.OfTrace(ctx, f.spec, f.warmup, f.seed, f.options)
	}

	var misplaced error
	f.reading.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed {
			misplaced = fmt.Errorf("--%s says how to read a trace, and %s is a scenario: put that under its workload.trace", flag.Name, args[0])
		}
	})
	if len(args) > 1 {
		misplaced = errors.New("give one scenario, or the files of one trace")
	}
	if misplaced != nil {
		return nil, misplaced
	}
	if changed("warmup") {
		f.sets = append(f.sets, "warmup="+strconv.FormatInt(f.warmup, 10))
	}
	if changed("seed") {
		f.sets = append(f.sets, "seed="+strconv.FormatUint(f.seed, 10))
	}
	s, err := f.load(ctx, args)
	if err != nil {
		return nil, err
	}
	return curve.OfScenario(ctx, s, registryOf(ctx), f.options)
}

func (f *curveFlags) save(cmd *cobra.Command, curves *result.Curves) error {
	dir, err := f.folder(curves.Name+"-curve", result.ClaimForCurves)
	if err != nil {
		return err
	}
	if err := report.SaveCurves(dir, curves, f.figures); err != nil {
		return err
	}
	stem := filepath.Join(dir, result.CurveStem)
	if err := result.CreateFile(stem+".json", func(w io.Writer) error { return printJSON(w, curves) }); err != nil {
		return err
	}
	cmd.PrintErrf("\nFigure: %s.svg, with every point in %s.csv beside it\n", stem, result.CurveStem)
	return nil
}
