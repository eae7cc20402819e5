package topology

import (
	"cmp"
	"slices"
)

// cooperation is the part of an atlas that leads off the edges' routes.
type cooperation struct {
	owners *Rendezvous
	// gates has each edge's path for a request that has no owner yet, and that finds none.
	gates []int
	// toOwner is by edge and node, and 0 where no links lead there.
	toOwner [][]int32
	// holders has each edge's, the nearest first.
	holders [][]holder
}

type holder struct {
	node, path int
	cost       float64
}

// NoTarget is the Target of a path on which a request has yet to be given an owner.
const NoTarget = -1

// chartCooperation adds a course from each edge to each cache that its requests may be sent to.
func (a *Atlas) chartCooperation() {
	m, routing := a.physical()
	toOrigin := m.steps(routing)
	var caches []int
	for node := range a.Nodes {
		if a.isCache(node) {
			caches = append(caches, node)
		}
	}
	a.owners = a.Rendezvous(caches)
	for edge, route := range a.Routes {
		toEdge := m.steps(Routing{Origins: []Attachment{{Node: route.Hops[0].Node}}, ByHops: a.ByHops})
		// via goes to a cache, and from there to the origin.
		via := func(node int) (d Detour, found bool) {
			there, onward := follow(toEdge, node, len(a.Nodes)), follow(toOrigin, node, len(a.Nodes))
			if there == nil {
				return d, false
			}
			return Detour{Edge: edge, Target: len(there) - 1, Route: Route{Hops: slices.Concat(reversed(there), onward)}}, true
		}
		if a.Lookup == Nearest {
			a.chartHolders(edge, caches, routing, via)
		} else {
			a.chartOwners(edge, caches, follow(toOrigin, route.Hops[0].Node, len(a.Nodes)), via)
		}
	}
}

func (n *Network) isCache(node int) bool { return n.Nodes[node].Capacity.Amount > 0 }

// reversed turns a way to the edge into the way from it, up to but without its far end.
func reversed(hops []Hop) (back []Hop) {
	for i := len(hops) - 1; i > 0; i-- {
		back = append(back, Hop{Node: hops[i].Node, Delay: hops[i-1].Delay, Bandwidth: hops[i-1].Bandwidth})
	}
	return back
}

// physical returns the links of any kind of network. Each node of a ring has its own to the origin.
func (n *Network) physical() (*Map, Routing) {
	m, routing := &Map{Nodes: n.Nodes, Links: n.Links}, Routing{Origins: n.Origins, ByHops: n.ByHops}
	if n.Kind == KindGraph {
		return m, routing
	}
	linked, attached := make([]bool, len(n.Nodes)), make([]bool, len(n.Nodes))
	attach := func(node int, link Hop) {
		if !attached[node] {
			attached[node], routing.Origins = true, append(routing.Origins, Attachment{Node: node, Delay: link.Delay, Bandwidth: link.Bandwidth})
		}
	}
	for _, route := range n.Routes {
		last := route.Hops[len(route.Hops)-1]
		attach(last.Node, last)
	}
	for _, route := range n.Routes {
		for i, hop := range route.Hops[:len(route.Hops)-1] {
			if !linked[hop.Node] {
				linked[hop.Node], m.Links = true, append(m.Links, Link{A: hop.Node, B: route.Hops[i+1].Node, Delay: hop.Delay, Bandwidth: hop.Bandwidth})
			}
			if n.Kind == KindRing {
				attach(hop.Node, route.Hops[len(route.Hops)-1])
			}
		}
	}
	return m, routing
}

// add numbers a course's layers, from those that it shares with a route, and returns its path.
func (a *Atlas) add(d Detour, shares []Hop) int {
	layer := 0
	for i := range d.Hops {
		hop := &d.Hops[i]
		hop.Layer = layer + 1
		if i < len(shares) && shares[i].Node == hop.Node {
			hop.Layer = max(hop.Layer, shares[i].Layer)
		} else {
			shares = nil
		}
		if a.isCache(hop.Node) && !hop.Passes {
			layer = hop.Layer
		}
	}
	for i := range d.Hops {
		d.Hops[i].Layer = min(d.Hops[i].Layer, max(layer, 1))
	}
	a.Detours = append(a.Detours, d)
	return a.Paths() - 1
}

// chartOwners takes the edge's shortest way to the origin.
func (a *Atlas) chartOwners(edge int, caches []int, direct []Hop, via func(node int) (Detour, bool)) {
	add := func(d Detour) int {
		for i, hop := range d.Hops {
			d.Hops[i].Passes = i != d.Target && (i > 0 || a.Local == 0 || !a.isCache(hop.Node))
		}
		return a.add(d, nil)
	}
	a.gates = append(a.gates, add(Detour{Edge: edge, Target: NoTarget, Route: Route{Hops: slices.Clone(direct)}}))
	paths := make([]int32, len(a.Nodes))
	for _, node := range caches {
		d, found := via(node)
		if at := positionOf(direct, node); at >= 0 {
			d.Target, d.Hops = at, slices.Clone(direct)
		} else if found && a.Lookup != Hash {
			d.Shortcut = shortcutOf(d.Hops, direct, a.Lookup == HashMulticast)
		}
		if found {
			paths[node] = int32(add(d))
		}
	}
	a.toOwner = append(a.toOwner, paths)
}

func positionOf(hops []Hop, node int) int {
	return slices.IndexFunc(hops, func(hop Hop) bool { return hop.Node == node })
}

// chartHolders leaves out the caches that are further than the origin.
func (a *Atlas) chartHolders(edge int, caches []int, routing Routing, via func(node int) (Detour, bool)) {
	cost := func(hops []Hop) (sum float64) {
		for _, hop := range hops {
			sum += routing.cost(hop.Delay)
		}
		return sum
	}
	own := a.Routes[edge].Hops
	var holders []holder
	for _, node := range caches {
		if at := positionOf(own, node); at > 0 {
			holders = append(holders, holder{node, edge, cost(own[:at])})
		} else if d, found := via(node); at < 0 && found && cost(d.Hops[:d.Target]) <= cost(own) {
			for i := d.Target + 1; i < len(d.Hops); i++ {
				d.Hops[i].Passes = true
			}
			holders = append(holders, holder{node, a.add(d, own), cost(d.Hops[:d.Target])})
		}
	}
	// Of equals, one on the route comes first.
	slices.SortStableFunc(holders, func(x, y holder) int { return cmp.Or(cmp.Compare(x.cost, y.cost), cmp.Compare(x.path, y.path)) })
	a.holders = append(a.holders, holders)
}

// Chooses reports whether a place is an edge that picks its misses' owner or holder.
func (n *Network) Chooses(at Entry) bool {
	if n.Lookup == OnPath || at.Position > 0 {
		return false
	}
	detour := n.Detour(at.Route)
	return detour == nil || detour.Target == NoTarget
}

// hashedEntry spares an edge that owns an object the look into its local part.
func (a *Atlas) hashedEntry(edge int, object uint32) int {
	owner, found := a.owners.Find(object, func(node int) bool { return a.toOwner[edge][node] != 0 })
	if found && owner == a.Routes[edge].Hops[0].Node {
		return int(a.toOwner[edge][owner])
	}
	return a.gates[edge]
}

func (a *Atlas) toOwners(edge int, object uint32, try Try) bool {
	_, taken := a.owners.Find(object, func(node int) bool {
		path := int(a.toOwner[edge][node])
		return path != 0 && try(Entry{Route: path, Position: a.Detour(path).Target})
	})
	return taken || try(Entry{Route: a.gates[edge], Position: len(a.Path(a.gates[edge]).Hops)})
}

func (a *Atlas) toNearest(edge int, holds func(node int) bool) (path int) {
	for _, h := range a.holders[edge] {
		if holds(h.node) {
			return h.path
		}
	}
	return edge
}

// Merges reports whether misses may be coalesced at a position of a path. Under a lookup only those at
// its target have one way ahead.
func (a *Atlas) Merges(path, position int) bool {
	return a.Lookup == OnPath || a.Detour(path) != nil && a.Detour(path).Target == position
}

// HoldersFor lists the caches that a node's clients may be sent to under Nearest. Only an edge has any.
func (a *Atlas) HoldersFor(node int) (caches []int) {
	for edge, holders := range a.holders {
		for i := 0; a.MemberAt(edge, 0) == node && i < len(holders); i++ {
			caches = append(caches, holders[i].node)
		}
	}
	return caches
}
