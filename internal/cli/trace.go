package cli

import (
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/trace"
	"github.com/cachenet/cachenet/internal/input/units"
)

func newTraceCommand() *cobra.Command {
	var spec workload.TraceSpec
	var asJSON bool
	command := &cobra.Command{
		Use:   "trace FILE",
		Short: "Describe a trace or an access log, and fit Zipf's alpha",
		Long: `Read a trace as a scenario's workload.trace would, and print its requests,
objects, one-hit wonders, sizes and a fitted alpha, with any lines skipped.

The format and the compression are told from the content. A column is named
by its header, by its number from 1, or as none to leave it out.`,
		Example: `  cachenet trace access.log.gz
  cachenet trace requests.csv --id url --size 4 --json
  cat access.log.1 access.log | cachenet trace /dev/stdin`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			spec.Path = args[0]
			loaded, err := trace.Load(cmd.Context(), spec)
			if err != nil {
				return badInput(err)
			}
			if !asJSON {
				return printTrace(cmd.OutOrStdout(), loaded.Summary())
			}
			return printJSON(cmd.OutOrStdout(), loaded.Summary())
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.BoolVar(&asJSON, "json", false, "print the description as JSON")
	flags.StringVar(&spec.Format, "format", "", "ids, webcachesim, csv, tsv, twitter, wikimedia,\noracleGeneral, common or squid (default: detected)")
	flags.StringVar(&spec.Columns.ID, "id", "", "the `column` of the object's id")
	flags.StringVar(&spec.Columns.Time, "time", "", "the `column` of the time")
	flags.StringVar(&spec.Columns.Size, "size", "", "the `column` of the size in bytes")
	flags.StringVar(&spec.Columns.Client, "client", "", "the `column` of the client")
	flags.StringVar(&spec.Columns.Edge, "edge", "", "the `column` of the edge")
	flags.StringVar(&spec.Columns.Method, "method", "", "the `column` of the method; only GET is replayed")
	return command
}

func printTrace(w io.Writer, s trace.Summary) error {
	var text strings.Builder
	row := func(label, format string, values ...any) {
		writeHanging(&text, fmt.Sprintf("%-17s", label), fmt.Sprintf(format, values...))
	}
	row("format", "%s", strings.TrimSuffix(s.Format+", "+s.Compression, ", "))
	if s.Columns != "" {
		row("columns", "%s", s.Columns)
	}
	row("requests", "%d", s.Requests)
	row("objects", "%d", s.Objects)
	row("one-hit wonders", "%d (%.1f%% of the objects)", s.OneHitWonders, 100*float64(s.OneHitWonders)/float64(s.Objects))
	row("best hit ratio", "%.4f (one cache without limit, from cold)", 1-float64(s.Objects)/float64(s.Requests))
	if s.Seconds > 0 {
		span := time.Duration(s.Seconds * float64(time.Second)).Round(time.Microsecond)
		row("duration", "%v (%.7g requests a second)", span, math.Round(1e3*float64(s.Requests)/s.Seconds)/1e3)
	}
	if z := s.Sizes; z != nil {
		row("sizes", "min %s, median %s, mean %s, max %s", units.FormatBytes(float64(z.Min)),
			units.FormatBytes(float64(z.Median)), units.FormatBytes(z.Mean), units.FormatBytes(float64(z.Max)))
		row("bytes", "%s in all objects, %s in all requests", units.FormatBytes(z.Total), units.FormatBytes(z.Requested))
	} else {
		row("sizes", "none in the trace")
	}
	if s.Alpha != nil {
		row("Zipf alpha", "%.3f (fitted to the top %d objects, R² %.3f)", *s.Alpha, s.Fit.Ranks, s.Fit.RSquared)
	} else {
		row("Zipf alpha", "none: too few objects are asked for twice")
	}
	for _, note := range s.Notes {
		row("note", "%s", note)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// writeHanging wraps text at 80 columns, to the right of its label.
func writeHanging(into *strings.Builder, label, text string) {
	const width = 80
	line := label
	for i, word := range strings.Fields(text) {
		if i > 0 && len(line)+1+len(word) > width {
			into.WriteString(line + "\n")
			line = strings.Repeat(" ", len(label))
		} else if i > 0 {
			line += " "
		}
		line += word
	}
	into.WriteString(line + "\n")
}
