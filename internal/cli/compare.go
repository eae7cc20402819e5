package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/cli/compare"
	"github.com/cachenet/cachenet/internal/input/matrixcsv"
	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/result"
)

type compareFlags struct {
	picks                              [2][]string
	requests, resolution, tolerance, x string
	json                               bool
}

func newCompareCommand() *cobra.Command {
	var f compareFlags
	cmd := &cobra.Command{
		Use:   "compare P Q",
		Short: "Decide whether one hit matrix dominates another",
		Long: `P dominates Q if it serves the top k objects within the first h layers at
least as often, for every k and h. Then its latency and origin load are no
higher. The verdict is "undecided" unless the data bear it out, beyond
sampling error and a model's own error.

P and Q are matrix CSV files, from cachenet or from elsewhere, or folders of
results. Runs in two folders are paired by engine, policy and point.`,
		Example: `  cachenet compare out/sim-lcd.csv out/sim-lce.csv
  cachenet compare before after                 # each run against its match
  cachenet compare out out --p live,LCD --q model,LCD
  cachenet compare a.csv b.csv --requests 1M --x x.csv`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			pairs, err := f.compare(args)
			if err != nil {
				return badInput(err)
			}
			if err := f.saveX(pairs); err != nil {
				return badInput(err)
			}
			if f.json {
				return compare.WriteJSON(cmd.OutOrStdout(), pairs)
			}
			return compare.Print(cmd.OutOrStdout(), pairs)
		},
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.picks[0], "p", nil, "pick P's runs: an engine, a policy or `key=value`, with commas")
	flags.StringSliceVar(&f.picks[1], "q", nil, "pick Q's runs, by `key=value` likewise")
	flags.StringVar(&f.requests, "requests", "0", "the `number` of requests behind a file that states none")
	flags.StringVar(&f.resolution, "resolution", "", "the largest `share` that counts as no difference (default: the study's, or 0.002)")
	flags.StringVar(&f.tolerance, "tolerance", "0", "a `share` to add to the allowance for noise")
	flags.StringVar(&f.x, "x", "", "write the comparison matrix to this new CSV `file`")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	return cmd
}

func (f *compareFlags) compare(paths []string) (pairs []compare.Pair, err error) {
	var options compare.Options
	if options.Requests, err = units.Count(f.requests); err != nil {
		return nil, fmt.Errorf("--requests: %w", err)
	}
	if options.Tolerance, err = shareFlag("tolerance", f.tolerance); err != nil {
		return nil, err
	}
	if f.resolution != "" {
		options.Resolution = new(float64)
		if *options.Resolution, err = shareFlag("resolution", f.resolution); err != nil {
			return nil, err
		}
	}
	var sides [2]*compare.Side
	for i, path := range paths {
		if sides[i], err = compare.Open(path, f.picks[i]); err != nil {
			return nil, err
		}
	}
	return compare.Sides(sides[0], sides[1], options)
}

func shareFlag(name, text string) (float64, error) {
	share, err := units.Fraction(text)
	if err != nil || share < 0 || share > 1 {
		return 0, fmt.Errorf("--%s: %q is not a share from 0 to 1, such as 0.001", name, text)
	}
	return share, nil
}

func (f *compareFlags) saveX(pairs []compare.Pair) error {
	if f.x == "" {
		return nil
	}
	if len(pairs) > 1 {
		return fmt.Errorf("--x writes one matrix, but there are %d pairs of runs: pick one with --p and --q", len(pairs))
	}
	err := result.CreateFile(f.x, func(w io.Writer) error { return matrixcsv.Write(w, pairs[0].X, matrixcsv.Condition) })
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("--x: %s exists already: remove it, or give another name", f.x)
	}
	return err
}
