package cli

import (
	"cmp"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/compose"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func newComposeCommand() *cobra.Command {
	var flags studyFlags
	var clients clientsFlag
	var allow commandFlag
	var options compose.Options
	cmd := &cobra.Command{
		Use:   "compose [FILE]",
		Short: "Print a Compose file or a Swarm stack that runs a scenario",
		Long: `Prints a file with one container for each node. It holds the scenario, runs it
by itself, prints the table and leaves the results in ./results. The image is
built from the checkout that this program came from, unless --image names one.`,
		Example: `  cachenet compose my.yaml > lab.yml && docker compose -f lab.yml up
  cachenet compose my.yaml --swarm --clients 4 --image registry.example/cachenet`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := flags.load(cmd.Context(), args)
			if err != nil {
				return err
			}
			if options.Image == "" && slices.ContainsFunc(s.Experiments, (*experiment.Experiment).IsCustom) {
				return badInput(errors.New("the scenario has a policy of this program's own, which an image of plain cachenet lacks: " +
					"give --image an image of this program, or use `run --runtime docker`, which makes one"))
			}
			if options.Members, err = clients.members(s); err != nil {
				return err
			}
			if err := cmp.Or(allow.check(s), hostAll(options.Members, s)); err != nil {
				return err
			}
			options.AllowCommand, options.Kills = bool(allow), slices.ContainsFunc(s.Experiments, kills)
			printWarnings(cmd.ErrOrStderr(), s.Warnings)
			if err := checkFaults(s, &lab.Lab{Supervised: true}, false); err != nil {
				cmd.PrintErrln("warning: the lab will refuse to run:", err)
			}
			if len(args) > 0 || len(flags.sets) > 0 {
				options.Scenario, options.Files = string(s.Resolved()), s.Files()
			}
			options.Checkout = compose.Checkout()
			if module, _ := os.ReadFile("go.mod"); options.Checkout == "" || strings.HasPrefix(string(module), "module github.com/cachenet/cachenet\n") {
				options.Checkout = "."
			}
			file, err := compose.File(options)
			if err != nil {
				return badInput(err)
			}
			_, err = cmd.OutOrStdout().Write(file)
			return err
		},
	}
	flags.registerSets(cmd)
	clients.register(cmd)
	allow.register(cmd)
	cmd.Flags().BoolVar(&options.Swarm, "swarm", false, "print a stack for Docker Swarm")
	cmd.Flags().StringVar(&options.Image, "image", "", "the `name` of an image to run in place of building one")
	return cmd
}

func kills(e *experiment.Experiment) bool {
	return slices.ContainsFunc(e.Faults, func(f fault.Fault) bool { return f.Do == fault.Kill })
}
