// Package testbed is cachenet as a library: the whole program with policies of your own, and the
// simulator and the models as functions.
//
// This is all of cachenet, with one more eviction that scenarios can name:
//
//	func main() { testbed.Main(testbed.WithEviction("mru", newMRU)) }
//
// [Load] reads a scenario, which then gives typed results and needs no folder. [Check] holds a
// policy to the rules in your tests. What this package exports keeps working in later releases.
package testbed

import (
	"fmt"
	"os"

	"github.com/cachenet/cachenet/internal/cli"
	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/scenario"
)

// Option adds a policy: see [WithEviction] and [WithPlacement].
type Option struct {
	name       string
	isEviction bool
	parameters []cache.Parameter
	add        func(*cache.Registry) error
}

// Main runs the command that the process was started with, and exits. A live lab starts this same
// program for each node, so main must come here without doing anything else that takes effect.
func Main(options ...Option) {
	registry, err := registryOf(options)
	if err != nil {
		fmt.Fprintln(os.Stderr, "cachenet:", err)
		os.Exit(2)
	}
	os.Exit(cli.Main(registry))
}

func registryOf(options []Option) (*cache.Registry, error) {
	registry := new(cache.Registry)
	for _, option := range options {
		if option.add == nil {
			return nil, fmt.Errorf("the policy %q has no function", option.name)
		}
		for _, parameter := range option.parameters {
			if err := scenario.CheckParameter(parameter.Name); err != nil {
				return nil, fmt.Errorf("%s: %w", option.name, err)
			}
		}
		if err := option.add(registry); err != nil {
			return nil, err
		}
	}
	return registry, nil
}
