// Package papers finds the built-in scenarios that reproduce the papers.
package papers

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/configs"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/expect"
)

const extension = ".yaml"

// Cells keeps each scenario's matrices to some tens of megabytes on disk.
const Cells = 1_000_000

// Names lists the scenarios.
func Names() []string {
	names, _ := fs.Glob(configs.Papers, "*"+extension) // the pattern is valid
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], extension)
	}
	return names
}

// Pick lists the scenarios whose names start with one of the prefixes, or all if there are none.
func Pick(prefixes []string) ([]string, error) {
	all := Names()
	if len(prefixes) == 0 {
		return all, nil
	}
	var picked []string
	for _, written := range prefixes {
		prefix := strings.TrimSuffix(strings.ToLower(written), extension)
		found := slices.DeleteFunc(slices.Clone(all), func(name string) bool { return !strings.HasPrefix(name, prefix) })
		if len(found) == 0 {
			return nil, fmt.Errorf("no scenario starts with %q: `cachenet papers --list` shows them", written)
		}
		picked = append(picked, found...)
	}
	return slices.DeleteFunc(all, func(name string) bool { return !slices.Contains(picked, name) }), nil
}

// Title is the comment on a scenario's first line.
func Title(name string) string {
	data, _ := fs.ReadFile(configs.Papers, name+extension) // an unknown name has no title
	first, _, _ := strings.Cut(string(data), "\n")
	return strings.TrimPrefix(first, "# ")
}

// ErrNoTrace is the error for a scenario that replays a trace, if none is given.
var ErrNoTrace = errors.New("it replays a real trace, and the paper's is unpublished: name one with --trace FILE")

// traced is the scenario that needs the user's trace.
const traced = "che-fig8"

// Load reads a scenario. Only one uses the trace, which may be empty for the others.
func Load(name, trace string) (*scenario.Scenario, error) {
	data, err := fs.ReadFile(configs.Papers, name+extension)
	if err != nil {
		return nil, err
	}
	var sets []string
	if name == traced {
		if trace == "" {
			return nil, ErrNoTrace
		}
		sets = []string{"trace=" + strconv.Quote(trace)}
	}
	return scenario.Parse(name+extension, data, ".", sets)
}

// Simulated reports whether a scenario needs the simulator. Where a paper has only analytic
// results, every expectation names the model engine.
func Simulated(s *scenario.Scenario) bool {
	return slices.ContainsFunc(s.Expect, func(e expect.Expectation) bool { return result.Engine(e.Engine) != result.Model })
}
