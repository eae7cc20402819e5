package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"
)

// keepFlag says which files a study saves.
type keepFlag string

const (
	keepAll     = "all"
	keepSummary = "summary"
)

func (f *keepFlag) register(cmd *cobra.Command) {
	*f = keepAll
	cmd.Flags().Var(f, "keep", "`what` to save: all, or summary for no matrix, edge or occupancy files")
	_ = cmd.RegisterFlagCompletionFunc("keep", // it was just defined
		cobra.FixedCompletions([]string{keepAll, keepSummary}, cobra.ShellCompDirectiveNoFileComp))
}

// Set implements pflag.Value.
func (f *keepFlag) Set(text string) error {
	text = strings.ToLower(text)
	if text != keepAll && text != keepSummary {
		return errors.New("write all or summary")
	}
	*f = keepFlag(text)
	return nil
}

func (f *keepFlag) String() string { return string(*f) }

func (f *keepFlag) Type() string { return "string" }
