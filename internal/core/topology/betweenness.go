package topology

import "math"

// Betweenness is the share of the shortest paths (in hops) between other pairs that cross a node.
// Each edge's clients and each origin count as one more node, hung off their own: a pendant.
// Below, a node's weight is itself plus its pendants.

// pendantPairs counts the pairs that cross a node because one of them hangs off it.
func pendantPairs(weight, total float64) float64 {
	pendants := weight - 1
	return pendants*(total-weight) + pendants*(pendants-1)/2
}

// shareOfPairs scales a count by the number of pairs that one node of total could lie between.
func shareOfPairs(pairs, total float64) float64 {
	if total < 3 {
		return 0
	}
	return pairs / ((total - 1) * (total - 2) / 2)
}

// rankTree sets Degree and Betweenness in linear time: a pair crosses a node exactly if removing
// the node parts them. Children must come before their parents.
func (n *Network) rankTree() {
	parent := make([]int, len(n.Nodes))
	clients := make([]float64, len(n.Nodes))
	for _, route := range n.Routes {
		clients[route.Hops[0].Node]++
		above := -1
		for i := len(route.Hops) - 1; i >= 0; i-- {
			parent[route.Hops[i].Node], above = above, route.Hops[i].Node
		}
	}
	total := float64(len(n.Nodes) + len(n.Routes) + 1)
	below := make([]float64, len(n.Nodes))
	squares := make([]float64, len(n.Nodes))
	children := make([]int, len(n.Nodes))
	for i := range n.Nodes {
		subtree := 1 + clients[i] + below[i]
		outside := total - subtree
		pairs := ((total-1)*(total-1) - squares[i] - clients[i] - outside*outside) / 2
		n.Nodes[i].Betweenness = shareOfPairs(pairs, total)
		n.Nodes[i].Degree = children[i] + 1
		if up := parent[i]; up >= 0 {
			below[up] += subtree
			squares[up] += subtree * subtree
			children[up]++
		}
	}
}

// rankRing gives every node the same values. Each has its clients and its own way to the origin.
func (n *Network) rankRing() {
	const weight = 3
	size := len(n.Nodes)
	crossed := 0.0
	for step := 1; step < size; step++ {
		crossed += float64(min(step, size-step) - 1)
	}
	total := float64(weight * size)
	pairs := weight*weight*crossed/2 + pendantPairs(weight, total)
	for i := range n.Nodes {
		n.Nodes[i].Betweenness = shareOfPairs(pairs, total)
		n.Nodes[i].Degree = min(size-1, 2) + 1
	}
}

// maxExactlyRanked bounds the searches of rankGraph, whose time would else grow as nodes × links.
const maxExactlyRanked = 2000

// rankGraph sets Degree and Betweenness by Brandes's algorithm (2001), with pendants as weights.
// Gonum's sums in a random order, which would break cl4m's ties differently in each run.
// A larger graph is estimated from evenly spaced sources.
func (n *Network) rankGraph(neighbours [][]int, origins []Attachment) {
	weights := make([]float64, len(n.Nodes))
	for i := range weights {
		weights[i] = 1
	}
	for _, route := range n.Routes {
		weights[route.Hops[0].Node]++
	}
	for _, attachment := range origins {
		weights[attachment.Node]++
	}
	search := newPathSearch(neighbours)
	pairs := make([]float64, len(n.Nodes))
	reach := make([]float64, len(n.Nodes))
	stride := (len(n.Nodes) + maxExactlyRanked - 1) / maxExactlyRanked
	for source := range n.Nodes {
		sampled := source%stride == 0
		if !sampled && reach[source] > 0 {
			continue
		}
		search.from(source, weights)
		part := 0.0
		for _, node := range search.order {
			part += weights[node]
		}
		for _, node := range search.order {
			reach[node] = part
			if sampled && node != source {
				pairs[node] += float64(stride) * weights[source] * search.dependency[node] / 2
			}
		}
	}
	for i, degree := range degrees(neighbours, origins) {
		// Rounding lets nodes that lie alike tie exactly.
		const grain = 1 << 16
		crossing := math.Round(pairs[i]*grain)/grain + pendantPairs(weights[i], reach[i])
		n.Nodes[i].Degree, n.Nodes[i].Betweenness = degree, shareOfPairs(crossing, reach[i])
	}
}

// pathSearch is one breadth-first search of Brandes's algorithm, with its memory kept for the next.
type pathSearch struct {
	neighbours        [][]int
	order, depth      []int
	paths, dependency []float64
}

func newPathSearch(neighbours [][]int) *pathSearch {
	size := len(neighbours)
	return &pathSearch{neighbours: neighbours, depth: make([]int, size), paths: make([]float64, size), dependency: make([]float64, size)}
}

func (s *pathSearch) from(source int, weights []float64) {
	for _, node := range s.order {
		s.depth[node], s.paths[node], s.dependency[node] = 0, 0, 0
	}
	s.order = append(s.order[:0], source)
	s.depth[source], s.paths[source] = 1, 1
	for i := 0; i < len(s.order); i++ {
		node := s.order[i]
		for _, next := range s.neighbours[node] {
			if s.depth[next] == 0 {
				s.depth[next] = s.depth[node] + 1
				s.order = append(s.order, next)
			}
			if s.depth[next] == s.depth[node]+1 {
				s.paths[next] += s.paths[node]
			}
		}
	}
	for i := len(s.order) - 1; i > 0; i-- {
		node := s.order[i]
		perPath := (weights[node] + s.dependency[node]) / s.paths[node]
		for _, before := range s.neighbours[node] {
			if s.depth[before] == s.depth[node]-1 {
				s.dependency[before] += s.paths[before] * perPath
			}
		}
	}
}
