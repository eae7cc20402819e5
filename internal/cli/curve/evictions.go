package curve

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/cache"
	engine "github.com/cachenet/cachenet/internal/engine/curve"
)

// Evictions reads a list such as lru,s3fifo. The word all stands for every one that has a curve.
func Evictions(list string, registry *cache.Registry) (evictions []engine.Eviction, err error) {
	var all []engine.Eviction
	var known []string
	for _, word := range registry.Evictions() {
		name, _ := registry.Eviction(word)
		if e, ok := evictionOf(cache.Policy{Eviction: name}, registry); ok {
			all, known = append(all, e), append(known, word)
		}
	}
	for _, word := range split(strings.ToLower(list)) {
		name, exists := registry.Eviction(word)
		e, hasCurve := evictionOf(cache.Policy{Eviction: name}, registry)
		switch {
		case word == "all":
			evictions = withNew(evictions, all...)
		case !exists:
			return nil, fmt.Errorf("there is no eviction %q: use %s, or all", word, strings.Join(known, ", "))
		case !hasCurve:
			return nil, fmt.Errorf("%s evicts by its timer and not for room, so it has no curve: sweep its timer with `cachenet sim`", word)
		default:
			evictions = withNew(evictions, e)
		}
	}
	if evictions == nil {
		return nil, errors.New("it names no eviction: write lru,s3fifo, or all")
	}
	return evictions, nil
}

// evictionOf keeps only the eviction of a policy, with its parameters and its size limit. One that has a timer has no curve.
func evictionOf(whole cache.Policy, registry *cache.Registry) (e engine.Eviction, hasCurve bool) {
	e.Policy = cache.Policy{Eviction: whole.Eviction, Placement: cache.Placements()[0], Q: 1, Parameters: map[string]float64{}}
	e.Policy.Bind(registry)
	e.Name = e.Policy.EvictionWord()
	for _, name := range slices.Sorted(maps.Keys(whole.Parameters)) {
		if e.Policy.Takes(name) {
			e.Policy.Parameters[name] = whole.Parameters[name]
			e.Name += fmt.Sprintf(" %s=%v", name, whole.Parameters[name])
		}
	}
	return limited(e, whole.MaxObjectSize), !cache.Needs([]cache.Policy{e.Policy}).Clock
}

// limited has an eviction's cache admit objects of up to so many bytes. 0 changes nothing.
func limited(e engine.Eviction, bytes int64) engine.Eviction {
	const key = " max_object_size="
	if bytes > 0 {
		name, _, _ := strings.Cut(e.Name, key)
		e.Name, e.Policy.MaxObjectSize = fmt.Sprintf("%s%s%dB", name, key, bytes), bytes
	}
	return e
}

// admitting gives some evictions the MaxObjectSize.
func (o Options) admitting(evictions []engine.Eviction) (all []engine.Eviction) {
	for _, e := range evictions {
		all = withNew(all, limited(e, o.MaxObjectSize))
	}
	return all
}

func withNew(evictions []engine.Eviction, more ...engine.Eviction) []engine.Eviction {
	for _, e := range more {
		if !slices.ContainsFunc(evictions, func(other engine.Eviction) bool { return other.Name == e.Name }) {
			evictions = append(evictions, e)
		}
	}
	return evictions
}
