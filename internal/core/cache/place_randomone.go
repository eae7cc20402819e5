package cache

// oneAtRandom picks one of the caches below the server, each with equal probability: a cache that
// finds the object still free takes it with probability 1 over the caches that remain.
func oneAtRandom(n *Node, r *Request, note uint64) bool {
	stop := n.stop(r.Route)
	return note&noteTaken == 0 && (stop.isLowest(r) || n.dice.below(int(stop.CachesBelow)+1) == 0)
}
