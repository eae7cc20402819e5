package cache

// oneAtRandom picks one of the caches below the server, each with equal probability: a cache that
// finds the object still free takes it with probability 1 over the caches that remain.
func oneAtRandom(n *Node, r *Request, arrived Reply) bool {
	view := n.view(r.Route)
	return arrived.Flags&flagTaken == 0 && (view.isLowest(r) || n.rng.below(int(view.CachesBelow)+1) == 0)
}
