package testbed

import (
	"errors"
	"fmt"

	"github.com/cachenet/cachenet/internal/core/cache"
)

// Check holds policies to the rules, for your tests. It takes each through thousands of seeded
// requests, moves, pushes and flushes, in caches of many sizes, in objects and in bytes, with each
// parameter at its default and at its bounds. It returns the first breach of each policy:
//
//   - an eviction picks an object that its cache does not hold;
//   - a policy panics;
//   - a cache decides otherwise the second time, or beside other caches. Such a policy reads a clock,
//     a global random source or a map's order, or shares state, and a live lab would not equal the simulator.
//
// It cannot know what a policy is meant to do: test that with [Parse].
func Check(options ...Option) error {
	registry, err := registryOf(options)
	if err != nil {
		return err
	}
	for _, option := range options {
		policy := cache.Policy{}
		policy.Bind(registry)
		if option.isEviction {
			policy.Eviction, _ = registry.Eviction(option.name)
		} else {
			policy.Placement, _ = registry.Placement(option.name)
		}
		if breach := cache.Verify(policy); breach != nil {
			err = errors.Join(err, fmt.Errorf("%s, %w", option.name, breach))
		}
	}
	return err
}
