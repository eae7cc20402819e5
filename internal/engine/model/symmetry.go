package model

import (
	"fmt"
	"hash/fnv"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/splitmix"
)

// visit is a route's passage through a cache. tier counts the caches before it on the route, and
// sender is the last of them, or none.
type visit struct{ route, tier, sender int }

// listVisits gives each node's visits, ordered by sender. A cacheless node has none.
func (r *routing) listVisits() [][]visit {
	network := r.e.Network
	visits := make([][]visit, len(network.Nodes))
	for route := range network.Routes {
		v := visit{route: route, sender: none}
		for _, position := range r.caches(route) {
			node := network.Routes[route].Hops[position].Node
			visits[node] = append(visits[node], v)
			v.tier, v.sender = v.tier+1, node
		}
	}
	for _, own := range visits {
		slices.SortStableFunc(own, func(a, b visit) int { return a.sender - b.sender })
	}
	return visits
}

func bySender(visits []visit) [][]visit {
	var groups [][]visit
	start := 0
	for end := 1; end <= len(visits); end++ {
		if end == len(visits) || visits[end].sender != visits[start].sender {
			groups = append(groups, visits[start:end])
			start = end
		}
	}
	return groups
}

// colour finds the symmetry by colour refinement: nodes or routes end with one colour if they have
// the same settings, and so has all that they meet. Colours are hashes; sums of them stand for sets.
func (r *routing) colour(visits [][]visit, demandOf []int) (nodes, routes []uint64) {
	network := r.e.Network
	nodes, routes = make([]uint64, len(network.Nodes)), make([]uint64, len(network.Routes))
	for node := range nodes {
		nodes[node] = r.nodeColour(node)
	}
	for route := range routes {
		routes[route] = mix(uint64(demandOf[route]), r.routeColour(route))
	}
	for known := 0; ; {
		for route := range routes {
			for _, position := range r.tried[route] {
				routes[route] = mix(routes[route], nodes[network.Routes[route].Hops[position].Node])
			}
		}
		for i := range nodes {
			nodes[i] = mix(nodes[i], visitsColour(visits[i], routes))
		}
		found := countDistinct(nodes) + countDistinct(routes)
		if found == known {
			return nodes, routes
		}
		known = found
	}
}

func (r *routing) nodeColour(node int) uint64 {
	n, policy := r.e.Network.Nodes[node], r.e.Policies[node]
	c := mix(uint64(n.Layer), uint64(n.Capacity.Amount), bit(n.Capacity.InBytes), bit(slices.Contains(r.cleared, node)), policyColour(policy))
	if policy.Placement == "cl4m" {
		c = mix(c, uint64(math.Float32bits(float32(n.Betweenness))))
	}
	if r.healthy != nil { // what a static cache holds was planned for the healthy network
		c = mix(c, uint64(r.healthy.siteOf[node]+1))
	}
	return c
}

func (r *routing) routeColour(route int) uint64 {
	a := arrivalsOf(r.e, route)
	c := mix(math.Float64bits(r.share(route)), textColour(string(a.Kind)), math.Float64bits(a.Shape), math.Float64bits(a.Z))
	for position, hop := range r.e.Network.Routes[route].Hops {
		c = mix(c, uint64(hop.Layer), uint64(r.rooms[route][position]), bit(slices.Contains(r.tried[route], position)))
	}
	return c
}

func visitsColour(visits []visit, routes []uint64) uint64 {
	var all uint64
	for _, group := range bySender(visits) {
		var sum uint64
		for _, v := range group {
			sum += mix(routes[v.route], uint64(v.tier))
		}
		all += mix(sum)
	}
	return all
}

func policyColour(p cache.Policy) uint64 {
	c := mix(textColour(p.Eviction), textColour(p.Placement), math.Float64bits(p.Q), uint64(max(p.K, 1)), uint64(p.Filter),
		bit(p.TowardOrigin), bit(p.Coalesce), bit(p.Timers.Exponential), uint64(p.Timers.Mean))
	for _, timer := range p.Timers.PerObject {
		c = mix(c, uint64(timer))
	}
	if p.Grace.WhileRevalidate > 0 {
		c = mix(c, uint64(p.Grace.WhileRevalidate))
	}
	if p.MaxObjectSize > 0 || len(p.Parameters) > 0 {
		c = mix(c, uint64(p.MaxObjectSize), textColour(fmt.Sprint(p.Parameters))) // fmt sorts the keys
	}
	return c
}

func textColour(text string) uint64 {
	h := fnv.New64a()
	h.Write([]byte(text))
	return h.Sum64()
}

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

// mix hashes a sequence.
func mix(values ...uint64) uint64 {
	var h uint64
	for _, v := range values {
		h = splitmix.Step(h ^ v)
	}
	return h
}

func countDistinct(colours []uint64) int {
	sorted := slices.Clone(colours)
	slices.Sort(sorted)
	return len(slices.Compact(sorted))
}
