package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/report"
	"github.com/cachenet/cachenet/internal/result"
)

func newReportCommand() *cobra.Command {
	var options report.Options
	command := &cobra.Command{
		Use:   "report DIR",
		Short: "Rebuild the report from saved results",
		Long: `Rebuild DIR/report.html and the figures in DIR/figures from the results that
run, sim or model saved there, and print the report's path. Nothing is run again.`,
		Example: `  cachenet report results/isp-tree
  cachenet report results/isp-tree --figures pdf,png
  cachenet report results/sweep --point capacity=500 --point alpha=1.2`,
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
			err := report.Rebuild(dir, options)
			if _, bad := errors.AsType[report.InputError](err); bad {
				return badInput(err)
			}
			if err != nil {
				return err
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), filepath.Join(dir, result.ReportFile))
			return err
		},
	}
	command.Flags().StringSliceVar(&options.Formats, "figures", nil, "also save each figure in these `formats`: pdf, png")
	command.Flags().StringArrayVar(&options.Points, "point", nil, "draw the sweep's points that have this `key=value` (repeatable)")
	return command
}
