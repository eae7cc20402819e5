package cli

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/textio"
	"github.com/cachenet/cachenet/internal/input/trace"
	"github.com/cachenet/cachenet/internal/input/units"
)

func newTraceCommand() *cobra.Command {
	var spec workload.TraceSpec
	var asJSON bool
	command := &cobra.Command{
		Use:   "trace FILE...",
		Short: "Describe a trace or an access log, and fit Zipf's alpha",
		Long: `Read a trace as a scenario's workload.trace would. Show how its first lines
were understood, and print its requests, objects, sizes and a fitted alpha.

The format and the compression are told from the content. Several files are
put in order of time, and - is standard input. A column is named by its header,
by its number from 1, or as none to leave it out.`,
		Example: `  cachenet trace access.log*
  cachenet trace requests.csv --id host,path --size 4 --json
  cachenet trace access.log --log-format '$host [$time_local] "$request" $status'
  ssh web cat /var/log/nginx/access.log | cachenet trace -`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			spec.Paths = tracePaths(args)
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
	command.Flags().SortFlags = false
	command.Flags().BoolVar(&asJSON, "json", false, "print the description as JSON")
	addTraceFlags(command.Flags(), &spec)
	return command
}

func tracePaths(patterns []string) (paths []string) {
	for _, pattern := range patterns {
		paths = append(paths, textio.Glob(pattern)...)
	}
	return paths
}

// addTraceFlags has a flag for each key of a scenario's workload.trace.
func addTraceFlags(flags *pflag.FlagSet, spec *workload.TraceSpec) {
	var formats strings.Builder
	writeHanging(&formats, strings.Repeat(" ", 32), strings.Join(trace.Formats(), ", "))
	flags.StringVar(&spec.Format, "format", "", "detected by default, or one of:\n"+strings.TrimSpace(strings.ReplaceAll(formats.String(), "  ", "")))
	flags.StringVar(&spec.LogFormat, "log-format", "", "nginx's log_format or Apache's LogFormat")
	flags.Func("delimiter", "the `character` between fields, or tab or space", parseInto(&spec.Delimiter, trace.Delimiter))
	flags.StringVar(&spec.Columns.ID, "id", "", "the `columns` of the object's id, as in host,path")
	flags.StringVar(&spec.Columns.Time, "time", "", "the `columns` of the time, as in date,time")
	flags.StringVar(&spec.Columns.Size, "size", "", "the `columns` of the size, which are added up")
	flags.StringVar(&spec.Columns.Client, "client", "", "the `column` of the client")
	flags.StringVar(&spec.Columns.Edge, "edge", "", "the `column` of the edge")
	flags.StringVar(&spec.Columns.Method, "method", "", "the `column` of the method")
	flags.StringVar(&spec.Columns.Status, "status-column", "", "the `column` of the status")
	flags.StringVar(&spec.Columns.Count, "count", "", "the `column` that says how often a line repeats")
	flags.StringVar(&spec.Columns.Range, "range", "", "the `columns` of the byte range")
	flags.Func("site", "`what` tells sites apart: file, folder or none", parseInto(&spec.Site, trace.Site))
	flags.Func("time-unit", "the `unit` of the times: d, s, ms, us, ns or 100ns", parseInto(&spec.TimeUnit, trace.TimeUnit))
	flags.Func("size-unit", "the `unit` of the sizes, such as KiB or 512B", parseInto(&spec.SizeUnit, trace.SizeUnit))
	flags.StringSliceVar(&spec.Reads, "reads", nil, "the `methods` to replay (default GET and its kin)")
	flags.Func("status", "the `statuses` to replay, as in 2xx,304", func(list string) error {
		statuses, err := trace.Statuses(list)
		spec.Status = append(spec.Status, statuses...)
		return err
	})
	flags.Func("slice", "make an object of each slice of this `size`", parseInto(&spec.Slice, trace.SliceSize))
	flags.Func("size-rule", "the `rule` for several sizes: largest or insertion", parseInto(&spec.OwnSizes, trace.OwnSizes))
}

func parseInto[T any](value *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*value, err = parse(text)
		return err
	}
}

func printTrace(w io.Writer, s trace.Summary) error {
	var text strings.Builder
	row := func(label, format string, values ...any) {
		writeHanging(&text, fmt.Sprintf("%-17s", label), fmt.Sprintf(format, values...))
	}
	for _, warning := range s.Warnings {
		row("warning", "%s", warning)
	}
	if files := trace.ShortNames(s.Files); len(files) > 0 {
		row("files", "%d, from %s to %s", len(files), files[0], files[len(files)-1])
	}
	row("format", "%s", strings.TrimSuffix(s.Format+", "+s.Compression, ", "))
	if s.Columns != "" {
		row("columns", "%s", s.Columns)
	}
	writeFirstRequests(&text, s.First)
	row("requests", "%d", s.Requests)
	row("objects", "%d", s.Objects)
	row("one-hit wonders", "%d (%.1f%% of the objects)", s.OneHitWonders, 100*float64(s.OneHitWonders)/float64(s.Objects))
	row("best hit ratio", "%.4f (one cache without limit, from cold)", 1-float64(s.Objects)/float64(s.Requests))
	if s.Seconds > 0 {
		span := time.Duration(s.Seconds * float64(time.Second)).Round(time.Microsecond)
		row("duration", "%v (%s)", span, describePace(float64(s.Requests)/s.Seconds))
	}
	if z := s.Sizes; z != nil {
		row("sizes", "min %s, median %s, mean %s, max %s", units.FormatBytes(float64(z.Min)),
			units.FormatBytes(float64(z.Median)), units.FormatBytes(z.Mean), units.FormatBytes(float64(z.Max)))
		row("bytes", "%s in all objects, %s replayed, %s logged", units.FormatBytes(z.Total), units.FormatBytes(z.Requested), units.FormatBytes(z.Logged))
	} else {
		row("sizes", "none in the trace")
	}
	var statuses []string
	for _, status := range s.Statuses {
		statuses = append(statuses, fmt.Sprintf("%d: %d", status.Status, status.Requests))
	}
	if statuses != nil {
		row("statuses", "%s", strings.Join(statuses, ", "))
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

// describePace counts the requests in the shortest unit of time that has one.
func describePace(perSecond float64) string {
	for _, unit := range []struct {
		name    string
		seconds float64
	}{{"a second", 1}, {"a minute", 60}, {"an hour", 3600}, {"a day", 86400}} {
		if rate := perSecond * unit.seconds; rate >= 1 {
			return fmt.Sprintf("%.7g requests %s", math.Round(1e3*rate)/1e3, unit.name)
		}
	}
	return "less than one request a day"
}

// writeFirstRequests leaves out the columns that are empty, and has the id last, as it may be long.
func writeFirstRequests(into *strings.Builder, first []trace.Shown) {
	number := func(n int64) string {
		if n == 0 {
			return ""
		}
		return strconv.FormatInt(n, 10)
	}
	rows := [][]string{{"file", "line", "time", "size", "client", "edge", "count", "id"}}
	for _, r := range first {
		if strings.Contains(r.Time, ":") { // a date, and not a count of seconds
			rows[0][2] = "time (UTC)"
		}
		rows = append(rows, []string{r.File, number(r.Line), r.Time, number(r.Size), r.Client, r.Edge, number(r.Count), r.ID})
	}
	table := tabwriter.NewWriter(into, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for column, cell := range row {
			if slices.ContainsFunc(rows[1:], func(row []string) bool { return row[column] != "" }) {
				fmt.Fprintf(table, "\t%.100s", cell)
			}
		}
		fmt.Fprintln(table)
	}
	table.Flush()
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
