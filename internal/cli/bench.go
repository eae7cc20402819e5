package cli

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/cli/bench"
)

func newBenchCommand() *cobra.Command {
	var options bench.Options
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "bench [PART...]",
		Short: "Measure speed against nginx, Varnish, libCacheSim and others",
		Long: fmt.Sprintf(`Runs cachenet and each peer in turn on this machine, and prints the ratios.
A peer that is not installed is left out. It needs Linux and a quiet machine.

Parts: %s`, bench.Parts()),
		Example: `  cachenet bench hit miss
  cachenet bench replay --cachesim ~/libCacheSim/_build/bin/cachesim`,
		ValidArgs: bench.Parts(),
		RunE: func(cmd *cobra.Command, parts []string) error {
			options.Parts, options.Log = parts, cmd.ErrOrStderr()
			if err := options.Check(); err != nil {
				return badInput(err)
			}
			figures := []bench.Figure{}
			options.Report = func(figure bench.Figure) {
				figures = append(figures, figure)
				if !asJSON {
					printFigure(cmd.OutOrStdout(), figure)
				}
			}
			if err := bench.Run(cmd.Context(), options); err != nil || !asJSON {
				return err
			}
			return printJSON(cmd.OutOrStdout(), figures)
		},
	}
	flags := cmd.Flags()
	flags.DurationVar(&options.Duration, "duration", 2*time.Second, "the `length` of each turn under wrk")
	flags.IntVar(&options.Rounds, "rounds", 0, "the `number` of turns, whose median counts (default 9 for hit and miss, 1 for curve, else 3)")
	flags.StringVar(&options.Cachesim, "cachesim", "", "the `path` of libCacheSim's cachesim")
	flags.BoolVar(&asJSON, "json", false, "print the figures as JSON")
	return cmd
}

func printFigure(w io.Writer, f bench.Figure) {
	number := func(value float64) string {
		if value >= 1000 {
			return strconv.FormatFloat(value, 'f', 0, 64)
		}
		return strconv.FormatFloat(value, 'f', 1, 64)
	}
	verdict := "met"
	if !f.Met {
		verdict = "MISSED"
	}
	spread := ""
	if len(f.Turns) > 1 {
		spread = fmt.Sprintf("; %d turns, from %.2f to %.2f x", len(f.Turns), slices.Min(f.Turns), slices.Max(f.Turns))
	}
	fmt.Fprintf(w, "%-24s %6.2f x %-12s target %-7s %s\n    %s against %s %s%s\n",
		f.What, f.Ratio, f.Against, f.Target, verdict, number(f.Value), number(f.Other), f.Unit, spread)
}
