package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/cli/settings"
	"github.com/cachenet/cachenet/internal/report"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/study"
)

func newReportCommand() *cobra.Command {
	var options report.Options
	var table string
	var verbose bool
	command := &cobra.Command{
		Use:   "report DIR",
		Short: "Rebuild the report from saved results, or print their table",
		Long: `Rebuild DIR/report.html and the figures in DIR/figures from the results that
run, sim or model saved there, and print the report's path. Nothing is run again.

With --table it changes no file, and prints the summary table instead. Whatever
casts doubt on the table's figures goes to standard error.`,
		Example: `  cachenet report results/isp-tree
  cachenet report results/isp-tree --figures pdf,png
  cachenet report results/sweep --point capacity=500 --point alpha=1.2
  cachenet report results/sweep --table latex > table.tex
  cachenet report results/sweep --verbose   # as the study prints it, in full`,
		Args: cobra.ExactArgs(1),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
			return nil, cobra.ShellCompDirectiveFilterDirs
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			dir := args[0]
			if info, err := os.Stat(dir); err == nil && !info.IsDir() {
				if name := filepath.Base(dir); name != result.ResultFile && name != result.ReportFile {
					return badInput(fmt.Errorf("%s is a file: name the folder that holds result.json", dir))
				}
				dir = filepath.Dir(dir)
			}
			var err error
			if table != "" || verbose {
				err = printTable(cmd, dir, table, verbose)
			} else {
				err = rebuild(cmd, dir, options)
			}
			if _, bad := errors.AsType[report.InputError](err); bad {
				return badInput(err)
			}
			return err
		},
	}
	command.Flags().StringSliceVar(&options.Formats, "figures", nil, "also save each figure in these `formats`: pdf, png")
	command.Flags().StringArrayVar(&options.Points, "point", nil, "draw the sweep's points that have this `key=value` (repeatable)")
	command.Flags().StringVar(&table, "table", "", "print the summary table in this `format`: latex, markdown, csv or text")
	_ = command.RegisterFlagCompletionFunc("table", // it was just defined
		cobra.FixedCompletions([]string{"latex", "markdown", "csv", textTable}, cobra.ShellCompDirectiveNoFileComp))
	registerVerbose(command, &verbose)
	settings.MarkUnshared(command, "verbose") // here it changes what the command does
	for _, prints := range []string{"table", "verbose"} {
		command.MarkFlagsMutuallyExclusive(prints, "figures")
		command.MarkFlagsMutuallyExclusive(prints, "point")
	}
	return command
}

// textTable is the format in which a study prints itself.
const textTable = "text"

func printTable(cmd *cobra.Command, dir, format string, verbose bool) error {
	r, err := report.Read(dir)
	if err != nil {
		return err
	}
	out := cmd.OutOrStdout()
	if format == "" || strings.EqualFold(format, textTable) {
		return report.Table(out, r, report.TableOptions{Color: study.IsTerminal(out), Verbose: verbose})
	}
	return report.Export(out, cmd.ErrOrStderr(), r, format)
}

func rebuild(cmd *cobra.Command, dir string, options report.Options) error {
	figures, err := report.Rebuild(dir, options)
	if err != nil {
		return err
	}
	// Standard output has the report's path alone, for a script to open.
	if len(figures) > 0 {
		var names []string
		for _, path := range figures {
			names = append(names, filepath.Base(path))
		}
		var list strings.Builder
		writeHanging(&list, "  ", strings.Join(names, " "))
		cmd.PrintErrf("Saved %s in %s:\n%s", plain.Counted(len(names), "file"), plain.Text(filepath.Dir(figures[0])), &list)
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), filepath.Join(dir, result.ReportFile))
	return err
}
