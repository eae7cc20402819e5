// Package cache holds every decision that a cache makes, as a state machine with no I/O, clock or
// global random source. The simulator calls it in a loop, and the live node from its handlers.
package cache

import "time"

// Policy is what one node does. Names are in lower case, with aliases resolved.
type Policy struct {
	Eviction  string
	Placement string
	// Q is the probability that the placement stores or moves an object, from 0 to 1.
	Q float64
	// K counts the stages: the cache and K-1 virtual caches in front of it. 0 means 1.
	K int
	// Filter is the size of each virtual cache, in objects. 0 means the cache's own capacity.
	Filter int64
	// MaxObjectSize keeps larger objects out, in bytes. 0 admits all.
	MaxObjectSize int64
	// TowardOrigin makes the static placement put the most popular objects next to the origin.
	TowardOrigin bool
	// Coalesce merges concurrent misses for one object into one upstream fetch.
	Coalesce bool
	Grace    Grace
	Timers   Timers
	// Partition weighs the edges, by route, among which big divides a shared cache. Nil is equal.
	Partition []float64
	// Parameters has what the scenario gives the eviction's and the placement's own parameters.
	Parameters map[string]float64
	// Server is nil unless a real one is the node's cache in a live lab.
	Server *Server

	// registry does not travel with the policy: each process binds its own.
	registry *Registry
}

// Bind lets the policy name what a registry adds.
func (p *Policy) Bind(registry *Registry) { p.registry = registry }

// IsCustom reports whether the eviction or the placement is a program's own.
func (p *Policy) IsCustom() bool { return isCustom(p.Eviction) || isCustom(p.Placement) }

// EvictionWord is the eviction as a scenario spells it.
func (p *Policy) EvictionWord() string { return spelt(p.Eviction) }

// kind is nil for an unknown eviction.
func (p *Policy) kind() *evictionKind {
	kinds := evictions
	if isCustom(p.Eviction) {
		kinds = p.registry.allEvictions()
	}
	for i := range kinds {
		if kinds[i].name == p.Eviction {
			return &kinds[i]
		}
	}
	return nil
}

// rule is nil for an unknown placement.
func (p *Policy) rule() *placement {
	rules := placements
	if isCustom(p.Placement) {
		rules = p.registry.allPlacements()
	}
	for i := range rules {
		if rules[i].name == p.Placement {
			return &rules[i]
		}
	}
	return nil
}

// Timers configures the ttl eviction.
type Timers struct {
	Exponential bool
	// Mean serves every object that PerObject does not reach.
	Mean      time.Duration
	PerObject []time.Duration
}
