// Package settings gives the flags that were not typed their values from CACHENET_* variables and
// from the user's config file.
package settings

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/cachenet/cachenet/internal/scenario/document"
)

// sharedKeys name the flags that mean the same in each command that has them. One setting serves
// all those commands; any other flag's setting names its command.
var sharedKeys = []string{"clients", "figures", "full-matrices", "json", "keep", "lab", "nats", "out", "runtime", "set", "verbose"}

// The annotations of a flag.
const (
	typedOnly = "settings.typed-only"
	unshared  = "settings.unshared"
)

// MarkTypedOnly refuses every setting for a flag, which is too dangerous to forget about.
func MarkTypedOnly(cmd *cobra.Command, name string) {
	mark(cmd, name, typedOnly, "changes what is measured")
}

// MarkPermission is MarkTypedOnly for a flag by which the user allows something.
func MarkPermission(cmd *cobra.Command, name string) {
	mark(cmd, name, typedOnly, "grants a permission")
}

// MarkUnshared is for a flag that has a shared flag's name, but another meaning.
func MarkUnshared(cmd *cobra.Command, name string) { mark(cmd, name, unshared, "true") }

func mark(cmd *cobra.Command, name, annotation, value string) {
	if err := cmd.Flags().SetAnnotation(name, annotation, []string{value}); err != nil {
		panic(err) // the command has no such flag
	}
}

func isShared(flag *pflag.Flag) bool {
	return slices.Contains(sharedKeys, flag.Name) && flag.Annotations[unshared] == nil
}

// flagsOf lists a command's own flags.
func flagsOf(cmd *cobra.Command) (flags []*pflag.Flag) {
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if flag.Annotations[cobra.FlagSetByCobraAnnotation] == nil {
			flags = append(flags, flag)
		}
	})
	return flags
}

// Variables lists the variables that can set a command's flag, the strongest first.
func Variables(cmd *cobra.Command, flag *pflag.Flag) []string {
	name := func(key string) string { return "CACHENET_" + strings.ToUpper(strings.ReplaceAll(key, "-", "_")) }
	names := []string{name(cmd.Name() + "-" + flag.Name)}
	if isShared(flag) {
		names = append(names, name(flag.Name))
	}
	return names
}

// Apply sets the flags that a command was not given. An empty path stands for the usual config
// file. It returns where each value came from, as in "--lab from CACHENET_LAB".
func Apply(cmd *cobra.Command, path string) (origins []string, err error) {
	flags := flagsOf(cmd)
	// So a broken file fails neither a container's health check nor the shell's completion.
	if len(flags) == 0 || cmd.Parent() != cmd.Root() {
		return nil, nil
	}
	config, err := readFile(cmd.Root(), path)
	if err != nil {
		return nil, err
	}
	layers := viper.New()
	if err := errors.Join(layers.MergeConfigMap(config.shared(flags)), layers.MergeConfigMap(config.section(cmd))); err != nil {
		return nil, err
	}
	for _, flag := range slices.DeleteFunc(flags, func(flag *pflag.Flag) bool { return overruled(cmd, flag) }) {
		variables := Variables(cmd, flag)
		layers.MustBindEnv(append([]string{flag.Name}, variables...)...)
		// Viper's typed getters would read 1.9 as 1 and 10k as 0, so the flag parses the text itself.
		var value *document.Value
		switch found := layers.Get(flag.Name).(type) {
		case *document.Value:
			value = found
		case string:
			value = document.Text(found)
			value.Source = variables[slices.IndexFunc(variables, func(name string) bool { return os.Getenv(name) != "" })]
		default:
			continue
		}
		if err := set(flag, value); err != nil {
			return nil, fmt.Errorf("%s: %w", value.Source, err)
		}
		origins = append(origins, fmt.Sprintf("--%s from %s", flag.Name, value.Source))
	}
	return origins, nil
}

// overruled reports whether a flag was typed, or one that cannot go with it.
func overruled(cmd *cobra.Command, flag *pflag.Flag) bool {
	if flag.Changed {
		return true
	}
	allowedWithout := cmd.ValidateFlagGroups() == nil
	flag.Changed = true
	defer func() { flag.Changed = false }()
	return flag.Annotations[typedOnly] == nil && allowedWithout && cmd.ValidateFlagGroups() != nil
}

// wanted says what a type of flag takes, where its parser's error does not.
var wanted = map[string]string{"bool": "true or false", "int": "a whole number", "duration": "a time with its unit, such as 5s"}

func set(flag *pflag.Flag, value *document.Value) error {
	if err := checkShape(flag, value); err != nil {
		return err
	}
	items := []*document.Value{value}
	if value.Kind == document.List {
		items = value.Items
	}
	for _, item := range items {
		if err := flag.Value.Set(expandHome(item.Text)); err != nil {
			if want := wanted[flag.Value.Type()]; want != "" {
				err = errors.New("write " + want)
			}
			return fmt.Errorf("--%s cannot be %q: %w", flag.Name, item.Text, err)
		}
	}
	flag.Changed = true
	return nil
}

func checkShape(flag *pflag.Flag, value *document.Value) error {
	_, takesList := flag.Value.(pflag.SliceValue)
	isText := func(value *document.Value) bool { return value.Kind == document.Scalar }
	switch {
	case flag.Annotations[typedOnly] != nil:
		return fmt.Errorf("--%s cannot be a setting, since it %s: type it with the command", flag.Name, flag.Annotations[typedOnly][0])
	case value.Kind == document.Null:
		return fmt.Errorf("%s has no value: give it one, or remove it", flag.Name)
	case isText(value):
		return nil
	case !takesList:
		return fmt.Errorf("%s takes one value, not a list or keys", flag.Name)
	case value.Kind == document.Map || slices.ContainsFunc(value.Items, func(item *document.Value) bool { return !isText(item) }):
		return fmt.Errorf("%s takes a value, or a plain list of values", flag.Name)
	}
	return nil
}

// expandHome does what the shell would have done to a typed path.
func expandHome(text string) string {
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(text, "~/") {
		return filepath.Join(home, text[2:])
	}
	return text
}
