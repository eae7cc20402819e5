package testbed

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
)

// ID names an object, as its URL and its row of the hit matrix do. It is the object's rank by
// popularity, from 1, which no real cache knows: a fair policy only tells ids apart.
type ID uint32

// Object is what a policy knows of an object.
type Object struct {
	ID ID
	// Size is in bytes. It is 0 in a virtual cache, which holds only ids.
	Size int64
	// Weight is how much of the Capacity it takes: its size if that is in bytes, and otherwise 1.
	Weight int64
}

func objectOf(item cache.Item) Object {
	return Object{ID(item.Object + 1), item.Size, item.Weight}
}

// Cache is the cache that a policy serves.
type Cache struct {
	// Name is the node's, such as l1-0.
	Name string
	// Capacity is in bytes if InBytes, and otherwise in objects.
	Capacity int64
	InBytes  bool
	// Rand is seeded from the scenario. A policy that draws only from it runs live as it is simulated.
	Rand *rand.Rand

	parameters map[string]float64
}

func cacheOf(site cache.Site) Cache {
	return Cache{site.Name, site.Capacity.Amount, site.Capacity.InBytes, site.Rand, site.Parameters}
}

// Parameter returns the value of one of the policy's parameters at this cache. It panics if the
// policy did not declare it.
func (c Cache) Parameter(name string) float64 {
	value, declared := c.parameters[name]
	if !declared {
		panic(fmt.Sprintf("the parameter %q is not declared, only %q: give it to WithEviction or WithPlacement", name, slices.Sorted(maps.Keys(c.parameters))))
	}
	return value
}

// Parameter declares a number that scenarios give a policy, as in {eviction: slru, segments: 4}.
// It can differ by layer and by node, and be swept, like q.
type Parameter struct {
	// Name is the key, in lower case.
	Name    string
	Default float64
	// Min and Max bound the value. A Max of 0 is no bound.
	Min, Max float64
	// Whole refuses fractions.
	Whole bool
}

func declare(parameters []Parameter) (declared []cache.Parameter) {
	for _, parameter := range parameters {
		declared = append(declared, cache.Parameter(parameter))
	}
	return declared
}

// Eviction says what a full cache lets go. The cache knows what it holds and keeps to its capacity:
// an eviction only keeps the objects in order. Its methods are never called concurrently.
type Eviction interface {
	// Insert tells of a new object, for which there is room by now.
	Insert(Object)
	// Hit tells of a request for an object that the cache holds.
	Hit(Object)
	// Evict picks one of the objects, and forgets it. The cache is not empty.
	Evict() ID
	// Remove forgets an object that moves to another cache.
	Remove(Object)
}

// Anticipator is an [Eviction] that has to know what is coming before it makes room, as ARC does.
type Anticipator interface {
	Eviction
	// Expect comes before an object's Insert, and before the calls of Evict that make room for it.
	Expect(Object)
}

// WithEviction adds an eviction that scenarios can name. Each cache gets one of its own from build,
// and a new one when it is flushed or its settings change. Evictions must share no state: live,
// each cache is a process. The name hides a built-in policy that has it too.
func WithEviction(name string, build func(Cache) Eviction, parameters ...Parameter) Option {
	option := Option{name: name, isEviction: true, parameters: declare(parameters)}
	if build == nil {
		return option
	}
	option.add = func(registry *cache.Registry) error {
		return registry.AddEviction(name, func(site cache.Site) cache.CustomEviction {
			defer cache.Blame(name)
			own := build(cacheOf(site))
			if own == nil {
				panic("its function returns no eviction")
			}
			anticipator, _ := own.(Anticipator)
			return eviction{name, own, anticipator}
		}, option.parameters)
	}
	return option
}

type eviction struct {
	name        string
	own         Eviction
	anticipator Anticipator
}

func (e eviction) Expect(item cache.Item) {
	if e.anticipator != nil {
		defer cache.Blame(e.name)
		e.anticipator.Expect(objectOf(item))
	}
}

func (e eviction) Insert(item cache.Item) {
	defer cache.Blame(e.name)
	e.own.Insert(objectOf(item))
}

func (e eviction) Hit(item cache.Item) {
	defer cache.Blame(e.name)
	e.own.Hit(objectOf(item))
}

func (e eviction) Evict() uint32 {
	defer cache.Blame(e.name)
	return uint32(e.own.Evict() - 1)
}

func (e eviction) Remove(item cache.Item) {
	defer cache.Blame(e.name)
	e.own.Remove(objectOf(item))
}

// Delivery is an object on its way down to a client, at a cache that missed it.
type Delivery struct {
	Object Object
	// Passed counts the caches between the server and this one, so it is 0 right below the server.
	Passed int
	// Below counts the caches between this one and the client, so it is 0 at the edge.
	Below int
	// FromOrigin is false where a cache served the request.
	FromOrigin bool
	// Taken says that the placement chose a cache above.
	Taken bool
}

// Placement says whether a cache is to store an object. The keys q and k then have their say too.
// It must keep no state: live, each cache is a process.
type Placement func(Cache, Delivery) bool

// WithPlacement adds a placement that scenarios can name. The name hides a built-in policy that has it too.
func WithPlacement(name string, stores Placement, parameters ...Parameter) Option {
	option := Option{name: name, parameters: declare(parameters)}
	if stores == nil {
		return option
	}
	option.add = func(registry *cache.Registry) error {
		return registry.AddPlacement(name, func(site cache.Site) func(cache.Delivery) bool {
			c := cacheOf(site)
			return func(d cache.Delivery) bool {
				defer cache.Blame(name)
				return stores(c, Delivery{objectOf(d.Item), d.Passed, d.Below, d.FromOrigin, d.Taken})
			}
		}, option.parameters)
	}
	return option
}
