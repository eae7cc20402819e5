package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/cli/settings"
	"github.com/cachenet/cachenet/internal/live/lab"
)

// useSettings gives every command the user's defaults for its flags. The function that it returns
// adds to an error which flags those were, since the user does not see them in what was typed.
func useSettings(root *cobra.Command) (explain func(error) error) {
	var origins []string
	path := root.PersistentFlags().String("config", "", "the `file` of defaults for flags (default $"+settings.FileVariable+",\nor cachenet/config.yaml in the user's config folder)")
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) (err error) {
		if *path == "" && os.Getenv(lab.NoSettingsVariable) != "" {
			return nil
		}
		origins, err = settings.Apply(cmd, *path)
		return err
	}
	return func(err error) error {
		if len(origins) == 0 {
			return err
		}
		return fmt.Errorf("%w\nsettings in force: %s", err, strings.Join(origins, ", "))
	}
}
