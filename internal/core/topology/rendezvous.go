package topology

import (
	"hash/fnv"
	"math"

	"github.com/cachenet/cachenet/internal/core/splitmix"
)

// Rendezvous ranks some caches for each object, by a hash of the object and the cache's name (Thaler
// and Ravishankar, 1998). The first is the object's owner. Without one cache the others keep their
// order, so only that one's objects move.
type Rendezvous struct {
	nodes []int
	salts []uint64
	// weights is nil where the capacities are equal.
	weights []float64
}

// Rendezvous divides the objects among some nodes, in proportion to their capacities.
func (n *Network) Rendezvous(nodes []int) *Rendezvous {
	r := &Rendezvous{nodes: nodes}
	equal := true
	for _, node := range nodes {
		name := fnv.New64a()
		name.Write([]byte(n.Nodes[node].Name))
		r.salts = append(r.salts, splitmix.Finalize(name.Sum64()))
		r.weights = append(r.weights, float64(n.Nodes[node].Capacity.Amount))
		equal = equal && n.Nodes[node].Capacity == n.Nodes[nodes[0]].Capacity
	}
	if equal {
		r.weights = nil
	}
	return r
}

// score is highest for a cache with the probability of its share of the weights (Schindelhauer and
// Schomaker, "Weighted distributed hash tables", 2005: the logarithmic method).
func (r *Rendezvous) score(i int, key uint64) float64 {
	uniform := (float64(int64(splitmix.Finalize(key^r.salts[i])>>12)) + 0.5) / (1 << 52)
	if r.weights == nil {
		return uniform
	}
	return r.weights[i] / -math.Log(uniform)
}

// Find returns the first node, in an object's order, that suits.
func (r *Rendezvous) Find(object uint32, suits func(node int) bool) (node int, found bool) {
	key, passed := splitmix.Finalize(uint64(object)+1), math.Inf(1)
	for range r.nodes {
		best := -1.0
		for i, candidate := range r.nodes {
			if score := r.score(i, key); score > best && score < passed {
				best, node = score, candidate
			}
		}
		if suits(node) {
			return node, true
		}
		passed = best
	}
	return 0, false
}

// Owner is the node that an object belongs to while all are up. There must be one.
func (r *Rendezvous) Owner(object uint32) int {
	owner, _ := r.Find(object, func(int) bool { return true })
	return owner
}
