package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/configs"
	"github.com/cachenet/cachenet/internal/cli/settings"
)

func newInitCommand() *cobra.Command {
	var folder string
	command := &cobra.Command{
		Use:   "init [NAME]",
		Short: "Write an example scenario to edit",
		Long: "Writes an example to NAME.yaml, with any file it reads. It replaces no file.\n" +
			"A NAME that ends in .yaml and is no example's gets the default, " + configs.DefaultName + ".\n\n" + listExamples(),
		Example: `  cachenet init              # writes tree.yaml
  cachenet init isp          # writes isp.yaml
  cachenet init mine.yaml    # the default example, under your own name`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: configs.Names(),
		RunE: func(cmd *cobra.Command, args []string) error {
			example, path, err := chooseExample(append(args, configs.DefaultName)[0])
			if err != nil {
				return badInput(err)
			}
			if !filepath.IsAbs(path) {
				path = filepath.Join(folder, path)
			}
			if err := writeExample(example, path); err != nil {
				return badInput(err)
			}
			written := path
			for _, file := range configs.Companions(example) {
				written += " and " + filepath.Join(filepath.Dir(path), file.Name)
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s\nNext: cachenet run %s\n", written, path)
			return err
		},
	}
	command.Flags().StringVar(&folder, "out", "", "write into `DIR` (default: the current folder)")
	settings.MarkUnshared(command, "out")
	return command
}

// listExamples gives each example with the comment that opens it.
func listExamples() string {
	list := "Examples:"
	for _, name := range configs.Names() {
		data, _ := configs.Example(name)
		summary, _, _ := strings.Cut(strings.TrimPrefix(string(data), "# "), "\n")
		list += fmt.Sprintf("\n  %-12s %s", name, summary)
	}
	return list
}

func chooseExample(name string) (example, path string, err error) {
	extension := filepath.Ext(name)
	isFile := strings.EqualFold(extension, ".yaml") || strings.EqualFold(extension, ".yml")
	example, path = strings.ToLower(name), strings.ToLower(name)+".yaml"
	if isFile {
		example, path = strings.ToLower(strings.TrimSuffix(filepath.Base(name), extension)), name
	}
	if _, known := configs.Example(example); known {
		return example, path, nil
	} else if isFile {
		return configs.DefaultName, path, nil
	}
	return "", "", fmt.Errorf("there is no example %q: name one of %s, or a new file that ends in .yaml", name, strings.Join(configs.Names(), ", "))
}

// writeExample writes nothing if it would replace a file with other content.
func writeExample(example, path string) error {
	data, _ := configs.Example(example)
	var missing []configs.File
	for _, file := range append(configs.Companions(example), configs.File{Name: filepath.Base(path), Data: data}) {
		file.Name = filepath.Join(filepath.Dir(path), file.Name)
		switch present, err := os.ReadFile(file.Name); {
		case errors.Is(err, fs.ErrNotExist):
			missing = append(missing, file)
		case err != nil:
			return err
		case !bytes.Equal(present, file.Data):
			return fmt.Errorf("%s exists already: move it away, or choose another folder with --out", file.Name)
		}
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	for _, file := range missing {
		if err := os.WriteFile(file.Name, file.Data, 0o666); err != nil {
			return err
		}
	}
	return nil
}
