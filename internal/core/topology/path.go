package topology

import "slices"

// An edge is where requests come from, and a path is a way that they take. Demand goes by edge;
// tags, views and counts go by path. The first paths are the edges' own Routes, with the edges'
// numbers, and the Detours follow.

// Detour is a path that an edge's requests take in place of their own route: round a fault, through
// other shards, or to an owner or a holder. Only the last kind can cross a node twice.
type Detour struct {
	Edge int
	Route
	// Target is the position of the owner or the holder.
	Target int
	// Shortcut is nil where every reply retraces its request.
	Shortcut *Shortcut
}

// WithDetours returns a copy of the network that has these detours, and to which Steer may add more.
func (n *Network) WithDetours(detours []Detour) *Network {
	own := *n
	own.Detours = slices.Clip(detours)
	return &own
}

// Paths counts the routes and the detours.
func (n *Network) Paths() int { return len(n.Routes) + len(n.Detours) }

// Path returns a route or a detour.
func (n *Network) Path(path int) Route {
	if path < len(n.Routes) {
		return n.Routes[path]
	}
	return n.Detours[path-len(n.Routes)].Route
}

// Has reports whether there is such a path, with such a position.
func (n *Network) Has(path, position int) bool {
	return path < n.Paths() && position <= len(n.Path(path).Hops)
}

// Detour returns nil for a path that is an edge's own route.
func (n *Network) Detour(path int) *Detour {
	if path < len(n.Routes) {
		return nil
	}
	return &n.Detours[path-len(n.Routes)]
}

// EdgeOf is the edge at which a path starts.
func (n *Network) EdgeOf(path int) int {
	if detour := n.Detour(path); detour != nil {
		return detour.Edge
	}
	return path
}
