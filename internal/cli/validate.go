package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/cli/settings"
	"github.com/cachenet/cachenet/internal/scenario"
)

func newValidateCommand() *cobra.Command {
	var sets []string
	command := &cobra.Command{
		Use:   "validate FILE",
		Short: "Check a scenario, and print it resolved",
		Long: `Checks a scenario with its traces and maps, at every point of its sweep, and
prints it with its defaults filled in. How each map was read, the notes and a
summary go to standard error.`,
		Example: `  cachenet validate tree.yaml
  cachenet validate tree.yaml --set alpha=1.2 > steeper.yaml`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := parserOf(cmd.Context()).Load(args[0], sets)
			if err != nil {
				return badInput(err)
			}
			if _, err := cmd.OutOrStdout().Write(s.Resolved()); err != nil {
				return err
			}
			summarise(cmd.ErrOrStderr(), args[0], s)
			return nil
		},
	}
	command.Flags().StringArrayVar(&sets, "set", nil, "change a key of the scenario: `key=value` (repeatable)")
	settings.MarkTypedOnly(command, "set")
	return command
}

func summarise(w io.Writer, file string, s *scenario.Scenario) {
	printWarnings(w, s.Warnings)
	for _, reading := range s.Maps {
		fmt.Fprint(w, reading.Describe())
	}
	for _, note := range s.Notes {
		fmt.Fprintln(w, "note:", note)
	}
	if err := s.CheckSim(); err != nil {
		fmt.Fprintln(w, "note: for `model` only:", err)
	} else if err := s.CheckLive(); err != nil {
		fmt.Fprintln(w, "note: not for a live lab:", err)
	}
	first := s.Experiments[0]
	fmt.Fprintf(w, "%s is valid. Experiments: %d; in the first, nodes: %d, edges: %d, layers: %d, objects: %d\n",
		file, len(s.Experiments), len(first.Network.Nodes), len(first.Network.Routes), first.Network.Layers, first.Workload.Objects())
}
