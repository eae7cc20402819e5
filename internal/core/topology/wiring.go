package topology

import (
	"cmp"
	"slices"

	"github.com/cachenet/cachenet/internal/core/words"
)

// Ends names a link by the node that sends requests over it, and the node or origin that gets them.
type Ends struct {
	From string `json:"from"`
	To   string `json:"to"`
}

// Compare puts links in the order of their names.
func (e Ends) Compare(other Ends) int {
	return cmp.Or(words.Compare(e.From, other.From), words.Compare(e.To, other.To))
}

// Wiring is the links that a scenario declares.
type Wiring struct {
	bandwidths map[Ends]int64
	// next has each node's neighbour on the way to the origin, where that is a node.
	next map[string]string
	// sites has each shard's group.
	sites map[string]string
	// legs has the links of each step that a lookup takes over several.
	legs map[Ends][]Ends
}

// Wiring collects the links of the routes, a graph's others, and those by which a detour can leave for the origin.
func (n *Network) Wiring() Wiring {
	w := Wiring{bandwidths: map[Ends]int64{}, next: map[string]string{}, sites: map[string]string{}}
	for _, node := range n.Nodes {
		if node.Group != "" {
			w.sites[node.Name] = node.Group
		}
	}
	links, origins := n.Links, n.Origins
	if n.Lookup != OnPath {
		m, routing := n.physical()
		links, origins = m.Links, routing.Origins
	}
	for _, link := range links {
		a, b := n.SiteOf(link.A), n.SiteOf(link.B)
		w.bandwidths[Ends{a, b}], w.bandwidths[Ends{b, a}] = link.Bandwidth, link.Bandwidth
	}
	for _, attachment := range origins {
		w.bandwidths[Ends{n.SiteOf(attachment.Node), Origin}] = attachment.Bandwidth
	}
	if n.Kind == KindRing && n.Reroutes() {
		for _, route := range n.Routes {
			for _, hop := range route.Hops {
				w.bandwidths[Ends{n.SiteOf(hop.Node), Origin}] = route.Hops[len(route.Hops)-1].Bandwidth
			}
		}
	}
	for route, path := range n.Routes {
		for position, hop := range path.Hops {
			ends := Ends{n.SiteAt(route, position), n.SiteAt(route, position+1)}
			w.bandwidths[ends] = hop.Bandwidth
			if _, known := w.next[ends.From]; !known && ends.To != Origin {
				w.next[ends.From] = ends.To
			}
		}
	}
	return w
}

// Wiring is the network's, and also knows which links a lookup's steps cross.
func (a *Atlas) Wiring() Wiring {
	w := a.Network.Wiring()
	w.legs = map[Ends][]Ends{}
	for path := len(a.Routes); a.Lookup != OnPath && path < a.Paths(); path++ {
		var leg []Ends
		for position := range a.Path(path).Hops {
			leg = append(leg, Ends{a.NameAt(path, position), a.NameAt(path, position+1)})
			if a.Looks(path, position+1) {
				w.legs[Ends{leg[0].From, leg[len(leg)-1].To}], leg = leg, nil
			}
		}
	}
	return w
}

// Declares reports whether there is such a link.
func (w Wiring) Declares(link Ends) bool {
	_, declared := w.bandwidths[link]
	return declared
}

// Bandwidth is in bits a second. It is 0 for a link that has no limit, or that nobody declared.
func (w Wiring) Bandwidth(link Ends) int64 { return w.bandwidths[link] }

// BySite names the sites of two servers.
func (w Wiring) BySite(way Ends) Ends {
	return Ends{cmp.Or(w.sites[way.From], way.From), cmp.Or(w.sites[way.To], way.To)}
}

// Crossed lists the declared links that lie between two ends: one, unless a request skipped some nodes.
func (w Wiring) Crossed(way Ends) []Ends {
	var links []Ends
	way = w.BySite(way)
	if leg, found := w.legs[way]; found {
		return leg
	}
	for range MaxHops {
		next, goesOn := w.next[way.From]
		if w.Declares(way) || !goesOn {
			break
		}
		links, way.From = append(links, Ends{way.From, next}), next
	}
	return append(links, way)
}

// HasBandwidths reports whether any link has a limit.
func (n *Network) HasBandwidths() bool {
	onDetours := slices.ContainsFunc(n.Links, func(link Link) bool { return link.Bandwidth > 0 }) ||
		slices.ContainsFunc(n.Origins, func(origin Attachment) bool { return origin.Bandwidth > 0 })
	return onDetours && (n.Reroutes() || n.Lookup != OnPath) || slices.ContainsFunc(n.Routes, func(route Route) bool {
		return slices.ContainsFunc(route.Hops, func(hop Hop) bool { return hop.Bandwidth > 0 })
	})
}

// Scaled returns a copy with its capacities in bytes, and its bandwidths, multiplied. Neither falls to 0.
func (n *Network) Scaled(capacities, bandwidths float64) *Network {
	times := func(amount *int64, factor float64) {
		if *amount > 0 {
			*amount = max(1, int64(min(float64(*amount)*factor+0.5, MaxBandwidth)))
		}
	}
	scaled := *n
	scaled.Nodes, scaled.Links, scaled.Routes = slices.Clone(n.Nodes), slices.Clone(n.Links), slices.Clone(n.Routes)
	for i := range scaled.Nodes {
		if capacity := &scaled.Nodes[i].Capacity; capacity.InBytes {
			times(&capacity.Amount, capacities)
		}
	}
	for i := range scaled.Links {
		times(&scaled.Links[i].Bandwidth, bandwidths)
	}
	scaled.Origins = slices.Clone(n.Origins)
	for i := range scaled.Origins {
		times(&scaled.Origins[i].Bandwidth, bandwidths)
	}
	for i := range scaled.Routes {
		hops := slices.Clone(n.Routes[i].Hops)
		for position := range hops {
			times(&hops[position].Bandwidth, bandwidths)
		}
		scaled.Routes[i].Hops = hops
	}
	return &scaled
}

// Bandwidth is that of the narrowest link between two positions of a route, or 0 if none has a limit.
func (r Route) Bandwidth(from, to int) (narrowest int64) {
	for _, hop := range r.Hops[from:to] {
		if hop.Bandwidth > 0 && (narrowest == 0 || hop.Bandwidth < narrowest) {
			narrowest = hop.Bandwidth
		}
	}
	return narrowest
}
