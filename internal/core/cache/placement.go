package cache

// placements is the table of placement policies. The first is the default.
var placements = []placement{
	{name: "lce", aliases: []string{"lcp"}},
	{name: "lcd", chooses: nextCache, yields: true},
	{name: "mtf", aliases: []string{"edge"}, chooses: lowestCache},
	{name: "mcd", chooses: nextCache, yields: true, moves: toNext},
	{name: "mtf-push", chooses: lowestCache, moves: toLowest, pushes: true},
	{name: "pull-push", chooses: nextCache, yields: true, moves: toNext, pushes: true},
	{name: "big", chooses: lowestCache, moves: toLowest, pushes: true, partitions: true, asOne: true},
	{name: "static", chooses: pinningCache, pins: true},
	{name: "random-one", chooses: oneAtRandom, yields: true},
	{name: "cl4m", chooses: mostCentral, yields: true},
	{name: "prob-cache", chooses: probCache},
}

// A placement decides which caches store an object on its way down.
type placement struct {
	name    string
	aliases []string
	// chooses reports whether the node is to store the object, before the coin q and the virtual
	// caches have their say. Nil chooses every cache.
	chooses func(p *Placer, r *Request, arrived arrival) bool
	// yields promises that chooses says no once a cache above has stored the object.
	yields bool
	// moves says where the cache that serves a hit sends its own copy.
	moves destination
	// pushes sends evicted objects one hop up.
	pushes bool
	// partitions gives each route its own part of the cache.
	partitions bool
	// asOne takes a route's caches for one, so that the coin q decides only what comes from the origin.
	asOne bool
	// pins limits the cache to the objects that Plan picks for it.
	pins bool
	// custom builds what askCustom asks, for each node.
	custom     func(Site) func(Delivery) bool
	parameters []Parameter
}

type destination uint8

const (
	nowhere destination = iota
	toNext
	toLowest
)

// nextCache counts caches and not hops, so that routers and dead nodes do not hold up an object.
func nextCache(_ *Placer, _ *Request, arrived arrival) bool { return arrived.Flags&passedMask == 0 }

func lowestCache(p *Placer, r *Request, _ arrival) bool { return p.view(r.Route).isLowest(r) }
