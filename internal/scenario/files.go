package scenario

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/scenario/document"
)

// resolvePaths makes the paths absolute in a value that lies, or will lie, at a place in the document.
func (l *loader) resolvePaths(place string, value *document.Value) {
	if value == nil || value.IsPath {
		return
	}
	if value.Kind == document.Map {
		for _, item := range value.Items {
			l.resolvePaths(strings.TrimPrefix(place+"."+item.Key, "."), item)
		}
	}
	isPath := slices.Contains([]string{"topology.file", "workload.trace", "workload.trace.file"}, place)
	if !isPath || value.Kind != document.Scalar || strings.TrimSpace(value.Text) == "" {
		return
	}
	folders := []string{l.dir}
	if value.Source != "" {
		folders = []string{".", l.dir}
	}
	value.Text, value.IsPath = findFile(strings.TrimSpace(value.Text), folders), true
	if !slices.Contains(l.files, value.Text) {
		l.files = append(l.files, value.Text)
	}
}

// findFile tries each folder, and a path typed on Windows too. Failing all, it gives the first guess.
func findFile(path string, folders []string) string {
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		path = filepath.Join(home, path[1:])
	}
	var guesses []string
	for _, folder := range folders {
		for _, guess := range []string{path, strings.ReplaceAll(path, `\`, "/")} {
			if !filepath.IsAbs(guess) {
				guess = filepath.Join(physical(folder), guess)
			}
			guesses = append(guesses, guess)
			if exists(guess) {
				return guess
			}
		}
	}
	return guesses[0]
}

// physical gives a folder's absolute path without links, so that .. leads where the system's does.
func physical(folder string) string {
	if absolute, err := filepath.Abs(folder); err == nil {
		folder = absolute
	}
	if target, err := filepath.EvalSymlinks(folder); err == nil {
		return target
	}
	return folder
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// existingFile reads the path of a file that can be read more than once.
func (f field) existingFile() string {
	path := f.text()
	if path == "" {
		return ""
	}
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		f.refuse("there is no file %q: give its path from the scenario's folder, or in full", path)
	case err != nil:
		f.refuse("%w", err)
	case !info.Mode().IsRegular():
		f.refuse("%q is a folder, a pipe or a device: name a file", path)
	}
	return path
}

// shortPath gives a file's own name, unless another file of the scenario has it too.
func (l *loader) shortPath(path string) string {
	if slices.ContainsFunc(l.files, func(other string) bool { return other != path && filepath.Base(other) == filepath.Base(path) }) {
		return path
	}
	return filepath.Base(path)
}

// Files lists the traces and maps that the scenario names, by their absolute paths.
func (s *Scenario) Files() []string { return s.files }

// Resolved gives the scenario as YAML, with every --set applied, its defaults filled in and its
// paths absolute. It reads back to the same experiments.
func (s *Scenario) Resolved() []byte { return s.resolved.YAML() }
