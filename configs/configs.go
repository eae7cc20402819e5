// Package configs embeds the example scenarios and those that reproduce the papers.
package configs

import (
	"embed"
	"io/fs"
	"strings"
)

// DefaultName names the example to start from. Default is the same with a second policy.
const DefaultName = "tree"

const extension = ".yaml"

//go:embed *.yaml *.conf *.gz papers/*.yaml
var files embed.FS

// Papers holds the scenarios that reproduce the papers, with the folder papers as its root.
var Papers = must(fs.Sub(files, "papers"))

func must[T any](value T, err error) T {
	if err != nil {
		panic(err) // the patterns and paths are constants
	}
	return value
}

// Default returns the example that runs when no scenario is given.
func Default() []byte {
	const secondPolicy = "  - {eviction: lru, placement: lcd}\n" // the example ends with its list of policies
	return append(must(files.ReadFile(DefaultName+extension)), secondPolicy...)
}

// Names lists the examples in alphabetical order.
func Names() []string {
	names := must(fs.Glob(files, "*"+extension))
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, extension)
	}
	return names
}

// Example returns an example's scenario, if there is one of that name.
func Example(name string) ([]byte, bool) {
	data, err := files.ReadFile(name + extension)
	return data, err == nil
}

// File is a trace, a map or a config that an example reads from its own folder.
type File struct {
	Name string
	Data []byte
}

// Companions returns the files that an example needs beside it. They share its name.
func Companions(name string) []File {
	var companions []File
	for _, entry := range must(files.ReadDir(".")) {
		if strings.HasPrefix(entry.Name(), name+".") && entry.Name() != name+extension {
			companions = append(companions, File{entry.Name(), must(files.ReadFile(entry.Name()))})
		}
	}
	return companions
}
