package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/launch"
	"github.com/cachenet/cachenet/internal/result/plain"
)

func newStatusCommand() *cobra.Command {
	var name labFlag
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "status",
		Short:   "Show a standing lab's members and faults",
		Example: `  curl -i "$(cachenet status --json | jq -r '.nodes[0].url')/objects/1"`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			running, err := name.attach(cmd.Context())
			if err != nil {
				return err
			}
			defer running.Close()
			return printStatus(cmd, running, asJSON)
		},
	}
	name.register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the status as JSON")
	return cmd
}

func printStatus(cmd *cobra.Command, running *launch.Running, asJSON bool) error {
	status, err := running.Status(cmd.Context())
	if err != nil {
		return err
	}
	if asJSON {
		return printJSON(cmd.OutOrStdout(), status)
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	up := len(slices.DeleteFunc(slices.Clone(status.Nodes), func(m lab.MemberStatus) bool { return m.State != lab.Up }))
	fmt.Fprintf(table, "Lab %s (%s) has %d of %s up", status.Lab, status.Runtime, up, plain.Counted(len(status.Nodes), "cache"))
	if status.Version > 0 {
		fmt.Fprintf(table, ", under the policy %s", plain.Text(status.Policy))
	}
	fmt.Fprintln(table, ".")
	printFaults(table, status)
	printTraffic(table, status.Traffic)
	fmt.Fprint(table, "\nname\tlayer\tstate\tpid\trequests\thits\turl\n")
	for _, m := range slices.Concat(status.Nodes, status.Roles) {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\n", plain.Text(m.Name), orDash(int64(m.Layer)), m.State,
			orDash(int64(m.PID)), orDash(m.Requests), orDash(m.Hits), m.URL)
	}
	fmt.Fprint(table, "\nRequests and hits count from each one's last start.\n")
	fmt.Fprintf(table, "Live page: %s\nLogs: %s\n", status.Dashboard, plain.Text(running.Lab.LogFolder()))
	return table.Flush()
}

func printFaults(w io.Writer, status lab.Status) {
	for _, f := range status.Faults {
		fmt.Fprintln(w, "Fault in effect:", describeFault(f.Do, f.Targets, f.Peers))
	}
}

func printTraffic(w io.Writer, t *lab.Traffic) {
	if t == nil {
		return
	}
	var now string
	if t.ClientBits > 0 || t.TransitBits > 0 {
		now = fmt.Sprintf("The clients get %s: %s of transit, and %s saved.", plain.Bits(t.ClientBits), plain.Bits(t.TransitBits), plain.Bits(t.SavedBits))
	}
	if fullest := t.Fullest(); fullest.Utilization > 0 {
		now += fmt.Sprintf(" The fullest link is %s, at %s of %s.", fullest.Name(), plain.Percent(fullest.Utilization), plain.Bits(fullest.Bandwidth))
	}
	var text strings.Builder
	for _, paragraph := range []string{now, t.Overloads(), t.Scaling()} {
		if paragraph != "" {
			writeHanging(&text, "", paragraph)
		}
	}
	fmt.Fprint(w, &text)
}

func orDash(number int64) string {
	if number == 0 {
		return "-"
	}
	return fmt.Sprint(number)
}
