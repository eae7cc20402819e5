package cli

import (
	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/launch"
)

func newDownCommand() *cobra.Command {
	var name labFlag
	cmd := &cobra.Command{
		Use:   "down",
		Short: "End a standing lab",
		Long: `Ends the lab's processes and removes its containers and its network, also after
a start that did not finish, or with its state folder gone. The
results and the logs stay.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			l, err := lab.Named(string(name))
			if err != nil {
				return badInput(err)
			}
			// Without its description, a lab's processes and containers are still found.
			if described, err := lab.Open(l.Dir); err == nil {
				l = described
			}
			existed, err := launch.Down(cmd.Context(), l)
			if err != nil {
				return err
			}
			if existed {
				cmd.PrintErrf("Lab %s is down.\n", name)
			} else {
				cmd.PrintErrf("No lab named %s is up.\n", name)
			}
			return nil
		},
	}
	name.register(cmd)
	return cmd
}
