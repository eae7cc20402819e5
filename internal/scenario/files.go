package scenario

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/textio"
	"github.com/cachenet/cachenet/internal/scenario/document"
)

// resolvePaths makes the paths absolute in a value that lies, or will lie, at a place in the document.
func (l *loader) resolvePaths(place string, value *document.Value) {
	if value == nil || value.IsPath {
		return
	}
	isTrace := place == "workload.trace" || place == "workload.trace.file"
	switch path := strings.TrimSpace(value.Text); {
	case strings.HasSuffix(place, "server.command"):
		l.resolveProgram(value)
	case value.Kind == document.List && strings.HasPrefix(place, "policies"):
		for _, item := range value.Items {
			l.resolvePaths(place, item)
		}
	case value.Kind == document.Map:
		for _, item := range value.Items {
			l.resolvePaths(strings.TrimPrefix(place+"."+item.Key, "."), item)
		}
	case value.Kind == document.List && isTrace:
		var files []*document.Value
		for _, item := range value.Items {
			if item.Kind == document.Scalar {
				files = append(files, l.findFiles(item, true)...)
			} else {
				files = append(files, item)
			}
		}
		value.Items = files
	case value.Kind == document.Scalar && path != "" && (isTrace || place == "topology.file" || strings.HasSuffix(place, "server.config")):
		// A pattern is replaced by its files, so that every engine, and the saved scenario, has the same.
		if files := l.findFiles(value, isTrace); len(files) > 1 {
			value.Kind, value.Text, value.Items = document.List, "", files
		} else {
			value.Text, value.IsPath = files[0].Text, files[0].IsPath
		}
	}
}

// findFiles gives a value for each file that a path stands for. A trace's may be a pattern.
func (l *loader) findFiles(value *document.Value, isTrace bool) []*document.Value {
	path := strings.TrimSpace(value.Text)
	if value.IsPath || path == "" || isTrace && path == workload.StandardInput {
		return []*document.Value{value}
	}
	paths := []string{findFile(path, l.foldersFor(value))}
	if isTrace {
		paths = textio.Glob(paths[0])
	}
	files := make([]*document.Value, len(paths))
	for i, path := range paths {
		files[i] = &document.Value{Kind: document.Scalar, Text: path, IsPath: true, Line: value.Line, Source: value.Source}
		if !slices.Contains(l.files, path) {
			l.files = append(l.files, path)
		}
	}
	return files
}

// foldersFor lists where a value's path may start. A typed one may start where the user is.
func (l *loader) foldersFor(value *document.Value) []string {
	if value.Source != "" {
		return []string{".", l.dir}
	}
	return []string{l.dir}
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
			if exists(textio.Glob(guess)[0]) {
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

// Files lists the traces, maps and configs that the scenario names, by their absolute paths.
func (s *Scenario) Files() []string { return s.files }

// Resolved gives the scenario as YAML, with every --set applied, its defaults filled in and its
// paths absolute. It reads back to the same experiments.
func (s *Scenario) Resolved() []byte { return s.resolved.YAML() }
