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
	// TowardOrigin makes the static placement put the most popular objects next to the origin.
	TowardOrigin bool
	// Coalesce merges concurrent misses for one object into one upstream fetch.
	Coalesce bool
	Timers   Timers
	// Partition weighs the edges, by route, among which big divides a shared cache. Nil is equal.
	Partition []float64
}

// Timers configures the ttl eviction.
type Timers struct {
	Exponential bool
	// Mean serves every object that PerObject does not reach.
	Mean      time.Duration
	PerObject []time.Duration
}
