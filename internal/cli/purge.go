package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario"
)

func newPurgeCommand() *cobra.Command {
	var name labFlag
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "purge ID...",
		Short: "Purge objects from every cache of a standing lab",
		Long: `Each object gets a new version at the origin, and every cache drops its copy.
A cache that is cut off or paused drops its own when it is back. The
command does not wait for that: it names the cache, and gives no time.

Objects are numbered from 1. A trace's go by rank, so 1 is the most requested,
whatever the trace calls it.`,
		Example: "  cachenet purge 1 7 42",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, ids []string) error {
			purge, err := scenario.ParsePurge(ids)
			if err != nil {
				return badInput(err)
			}
			running, err := name.attach(cmd.Context())
			if err != nil {
				return err
			}
			defer running.Close()
			if _, err := running.AskController(cmd.Context()); err != nil {
				return err
			}
			purged, err := running.Purge(cmd.Context(), purge)
			if err != nil {
				return asRefusal(err)
			}
			if asJSON {
				purged.Absent = append([]string{}, purged.Absent...)
				return printJSON(cmd.OutOrStdout(), purged)
			}
			outcome := "Out of reach, and to be purged when back: " + plain.Text(strings.Join(purged.Absent, ", "))
			if purged.Seconds != nil {
				outcome = fmt.Sprintf("No copy was left after %.1f ms", *purged.Seconds*1000)
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Purged %s. %s.\n", plain.Counted(len(purged.IDs), "object"), outcome)
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the outcome as JSON")
	name.register(cmd)
	return cmd
}
