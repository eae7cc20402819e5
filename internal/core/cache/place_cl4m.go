package cache

// mostCentral picks the cache of highest betweenness below the server, and of equals the lowest
// (Chai et al., "Cache less for more"). That is the first one to exceed all that are below it.
func mostCentral(n *Node, r *Request, note uint64) bool {
	stop := n.stop(r.Route)
	return note&noteTaken == 0 && (stop.MostCentral || stop.isLowest(r))
}
