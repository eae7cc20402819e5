package cache

// oneAtRandom picks one of the caches below the server, each with equal probability: a cache that
// finds the object still free takes it with probability 1 over the caches that remain.
func oneAtRandom(p *Placer, r *Request, arrived arrival) bool {
	view := p.view(r.Route)
	return arrived.Flags&flagTaken == 0 && (view.isLowest(r) || p.rng.below(int(view.CachesBelow)+1) == 0)
}
