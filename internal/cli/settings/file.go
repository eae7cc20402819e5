package settings

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cachenet/cachenet/internal/input/textio"
	"github.com/cachenet/cachenet/internal/scenario/document"
)

// FileVariable names a config file to read in place of the usual one.
const FileVariable = "CACHENET_CONFIG"

// file is a config file whose keys are all known. The scenarios' parser reads it, since viper's
// would lose the lines, and the values as they were typed.
type file struct{ root *document.Value }

// shared gives viper the top-level keys that apply to some flags.
func (f file) shared(flags []*pflag.Flag) map[string]any {
	values := map[string]any{}
	for _, flag := range flags {
		if value := f.root.Get(flag.Name); value != nil && isShared(flag) {
			values[flag.Name] = value
		}
	}
	return values
}

// section gives viper the keys under a command's name.
func (f file) section(cmd *cobra.Command) map[string]any {
	values := map[string]any{}
	if section := f.root.Get(cmd.Name()); section != nil {
		for _, value := range section.Items {
			values[value.Key] = value
		}
	}
	return values
}

// readFile returns an empty file where none is named and the user has none.
func readFile(program *cobra.Command, path string) (file, error) {
	path, namedBy, err := locate(path)
	if path == "" {
		return file{}, err
	}
	text, err := textio.ReadFile(path, document.MaxBytes)
	if err != nil {
		return file{}, fmt.Errorf("%s: %w", namedBy, err)
	}
	place := func(line int) string {
		if line == 0 {
			return path
		}
		return fmt.Sprintf("%s:%d", path, line)
	}
	root, err := document.Parse(path, text)
	if syntax, ok := errors.AsType[*document.Error](err); ok {
		return file{}, fmt.Errorf("%s: %w", place(syntax.Line), err)
	} else if err != nil {
		return file{}, err
	}
	root.Walk(func(value *document.Value) {
		value.Source, value.Key = place(value.Line), strings.ReplaceAll(value.Key, "_", "-")
	})
	return file{root}, checkFile(program, root)
}

// locate never looks in the current folder, which may hold anybody's files.
func locate(typed string) (path, namedBy string, err error) {
	if typed != "" {
		return typed, "--config", nil
	}
	if named := os.Getenv(FileVariable); named != "" {
		return named, FileVariable, nil
	}
	folder, err := os.UserConfigDir()
	if err != nil {
		return "", "", nil // with no home, as in a container, there is no file
	}
	for _, name := range []string{"config.yaml", "config.yml", "config.json", "config.toml"} {
		candidate := filepath.Join(folder, "cachenet", name)
		if _, err := os.Lstat(candidate); err != nil {
			continue
		}
		if path != "" {
			return "", "", fmt.Errorf("there are two config files, %s and %s: keep one", path, candidate)
		}
		path = candidate
	}
	return path, "the config file", nil
}

// checkFile looks at every command's keys, so that a slip shows at once.
func checkFile(program *cobra.Command, root *document.Value) error {
	shared, sections := map[string]*pflag.Flag{}, map[string]map[string]*pflag.Flag{}
	for _, cmd := range program.Commands() {
		own := map[string]*pflag.Flag{}
		for _, flag := range flagsOf(cmd) {
			own[flag.Name], sections[cmd.Name()] = flag, own
			if isShared(flag) {
				shared[flag.Name] = flag
			}
		}
	}
	top := *root
	top.Items = nil
	for _, item := range root.Items {
		if own := sections[item.Key]; own == nil {
			top.Items = append(top.Items, item)
		} else if err := checkKeys(item, own, ""); err != nil {
			return err
		}
	}
	return checkKeys(&top, shared, "; any other flag goes under its command's name, as in node: {listen: ADDRESS}")
}

func checkKeys(section *document.Value, flags map[string]*pflag.Flag, advice string) error {
	keys := slices.DeleteFunc(slices.Sorted(maps.Keys(flags)), func(key string) bool { return flags[key].Annotations[typedOnly] != nil })
	known := "the keys here are " + strings.Join(keys, ", ") + advice
	if section.Kind != document.Map && section.Kind != document.Null {
		return fmt.Errorf("%s: %s must hold keys with their values: %s", section.Source, cmp.Or(section.Key, "a config file"), known)
	}
	for _, value := range section.Items {
		flag := flags[value.Key]
		if flag == nil {
			return fmt.Errorf("%s: there is no setting %q: %s", value.Source, value.Key, known)
		}
		if section.Get(value.Key) != value {
			return fmt.Errorf("%s: %s is given twice, once with _ for -: keep one", value.Source, value.Key)
		}
		if err := checkShape(flag, value); err != nil {
			return fmt.Errorf("%s: %w", value.Source, err)
		}
	}
	return nil
}
