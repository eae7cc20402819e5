package topology

import (
	"slices"
	"sync"
)

// Way says where an edge's requests go while some faults last.
type Way struct {
	Path int
	// Dark is set where no path is left, and all the requests fail. Stranded is set where only the
	// origin is out of reach, if only of one shard, so that the caches of the path still serve their hits.
	Dark, Stranded bool
}

// LeadsOut reports whether the way reaches the origin.
func (w Way) LeadsOut() bool { return !w.Dark && !w.Stranded }

// Connects reports whether requests get from one node to another, or to the origin. A node that is
// down does not even reach itself.
type Connects func(from, to string) bool

// Steer finds each edge's way under NoFailover or Reroute. It adds the paths that are new to Detours,
// so the network must be the caller's own: see WithDetours.
// A group of shards is passable while any of them is.
func (n *Network) Steer(servers Connects) []Way {
	connects, connectsAll := n.bySite(servers)
	toOrigin := n.pathFinder(connects)
	toLastNode := n.pathFinder(func(from, to string) bool {
		if to == Origin {
			to = from
		}
		return connects(from, to)
	})
	known := make([][]int, len(n.Routes))
	for path := range n.Paths() {
		known[n.EdgeOf(path)] = append(known[n.EdgeOf(path)], path)
	}
	ways := make([]Way, len(n.Routes))
	for edge := range ways {
		way, hops := Way{Path: edge}, toOrigin(edge)
		if hops == nil {
			hops = toLastNode(edge)
			way.Dark, way.Stranded = hops == nil, hops != nil
		} else {
			way.Stranded = !n.leadsOut(hops, connectsAll)
		}
		if at := slices.IndexFunc(known[edge], func(path int) bool { return slices.Equal(n.Path(path).Hops, hops) }); at >= 0 {
			way.Path = known[edge][at]
		} else if !way.Dark {
			way.Path, n.Detours = n.Paths(), append(n.Detours, Detour{Edge: edge, Route: Route{Hops: hops}})
		}
		ways[edge] = way
	}
	return ways
}

// MayHaveOtherPaths is false for a tree or a line, whose routes take every link that there is.
func (n *Network) MayHaveOtherPaths() bool { return n.Kind == KindGraph || n.Kind == KindRing }

// Reroutes reports whether the network can have detours.
func (n *Network) Reroutes() bool { return n.Failover == Reroute && n.MayHaveOtherPaths() }

// pathFinder returns a function that gives an edge's best path to the origin, or nil.
func (n *Network) pathFinder(connects Connects) func(edge int) []Hop {
	steps := sync.OnceValue(func() []step { return n.stepsOver(connects) })
	return func(edge int) []Hop {
		own := n.Routes[edge].Hops
		switch {
		case n.leadsOut(own, connects):
			return own
		case !n.Reroutes():
			return nil
		case n.Kind == KindRing:
			return n.leaveRing(own, connects)
		}
		return n.numberDetour(follow(steps(), own[0].Node, MaxMaskHops))
	}
}

// leadsOut reports whether requests get along some hops, and from the last to the origin.
func (n *Network) leadsOut(hops []Hop, connects Connects) bool {
	above := Origin
	for _, hop := range slices.Backward(hops) {
		name := n.Nodes[hop.Node].Name
		if !connects(name, above) {
			return false
		}
		above = name
	}
	return true
}

// leaveRing goes as far round as it can, and takes that node's own link to the origin.
func (n *Network) leaveRing(own []Hop, connects Connects) []Hop {
	for last := len(own) - 2; last >= 0; last-- {
		if n.leadsOut(own[:last+1], connects) {
			exit := own[len(own)-1]
			exit.Node, exit.Layer = own[last].Node, own[last].Layer
			return append(slices.Clone(own[:last]), exit)
		}
	}
	return nil
}

// stepsOver routes a graph anew, over the links that are left.
func (n *Network) stepsOver(connects Connects) []step {
	links := slices.DeleteFunc(slices.Clone(n.Links), func(l Link) bool { return !connects(n.Nodes[l.A].Name, n.Nodes[l.B].Name) })
	origins := slices.DeleteFunc(slices.Clone(n.Origins), func(a Attachment) bool { return !connects(n.Nodes[a.Node].Name, Origin) })
	return (&Map{Nodes: n.Nodes, Links: links}).steps(Routing{Origins: origins, ByHops: n.ByHops})
}

// numberDetour gives the hops their layers as on a route. The matrix has no column for a cache
// beyond the longest route's last, so those count in that one.
func (n *Network) numberDetour(hops []Hop) []Hop {
	numberHops(hops, func(node int) bool { return n.Nodes[node].Capacity.Amount > 0 })
	for i := range hops {
		hops[i].Layer = min(hops[i].Layer, n.Layers)
	}
	return hops
}
