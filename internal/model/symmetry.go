package model

import (
	"hash/fnv"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/cache"
	"github.com/cachenet/cachenet/internal/experiment"
	"github.com/cachenet/cachenet/internal/topology"
)

// visit is a route's passage through a cache. stop counts the caches before it on the route, and
// sender is the last of them, or none.
type visit struct{ route, stop, sender int }

// listVisits gives each node's visits, ordered by sender. A cacheless node has none.
func listVisits(network *topology.Network) [][]visit {
	visits := make([][]visit, len(network.Nodes))
	for route := range network.Routes {
		v := visit{route: route, sender: none}
		for _, hop := range network.Routes[route].Hops {
			if network.Nodes[hop.Node].Capacity.Amount > 0 {
				visits[hop.Node] = append(visits[hop.Node], v)
				v.stop, v.sender = v.stop+1, hop.Node
			}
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
func colour(e *experiment.Experiment, visits [][]visit, demandOf []int) (nodes, routes []uint64) {
	network := e.Network
	nodes, routes = make([]uint64, len(network.Nodes)), make([]uint64, len(network.Routes))
	for i, n := range network.Nodes {
		nodes[i] = mix(uint64(n.Layer), uint64(n.Capacity.Amount), bit(n.Capacity.InBytes), policyColour(e.Policies[i]))
	}
	for r := range routes {
		a := arrivalsOf(e, r)
		routes[r] = mix(uint64(demandOf[r]), math.Float64bits(e.Workload.Share(r)),
			textColour(string(a.Kind)), math.Float64bits(a.Shape), math.Float64bits(a.Z))
		for _, hop := range network.Routes[r].Hops {
			routes[r] = mix(routes[r], uint64(hop.Layer), partitionColour(e.Policies[hop.Node], r))
		}
	}
	for known := 0; ; {
		for r := range routes {
			for _, hop := range network.Routes[r].Hops {
				routes[r] = mix(routes[r], nodes[hop.Node])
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

func visitsColour(visits []visit, routes []uint64) uint64 {
	var all uint64
	for _, group := range bySender(visits) {
		var sum uint64
		for _, v := range group {
			sum += mix(routes[v.route], uint64(v.stop))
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
	return c
}

func partitionColour(p cache.Policy, route int) uint64 {
	if route >= len(p.Partition) {
		return 0
	}
	return math.Float64bits(p.Partition[route])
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

// mix hashes a sequence, with the finaliser of SplitMix64.
func mix(values ...uint64) uint64 {
	var h uint64
	for _, v := range values {
		h = (h ^ v) + 0x9e3779b97f4a7c15
		h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
		h = (h ^ h>>27) * 0x94d049bb133111eb
		h ^= h >> 31
	}
	return h
}

func countDistinct(colours []uint64) int {
	sorted := slices.Clone(colours)
	slices.Sort(sorted)
	return len(slices.Compact(sorted))
}
