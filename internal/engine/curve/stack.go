package curve

import (
	"math"
	"math/bits"
	"slices"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/sys/hugepage"
)

const (
	// A leaf's weights fill a line of the processor's cache.
	leafSlots  = 8
	firstSlots = 8 * batchSize
	// heaviest keeps the weights' sum from overflowing.
	heaviest = 1 << 62
)

// stack is LRU at every capacity at once (Mattson et al., 1970). A request hits if its depth, the
// weight of its object and of those asked for since, is within the capacity.
//
// Each request takes the next slot, and its object's former slot loses its weight. A tree of partial
// sums gives the weight below that slot (Bennett and Kruskal, 1975).
type stack struct {
	inBytes bool
	// capacities is padded to a power of two, for a search without branches. deepest is the largest real one.
	capacities []int64
	deepest    int64
	// slotOf is by object, and 0 for one that no cache holds. objects and weights are by slot.
	slotOf, objects []uint32
	weights         []int64
	// left has the weight of each node's left subtree. The root is 1, and node n has 2n and 2n+1 under it.
	left []int64
	// next is the first free slot, and total the weight of those before it.
	next  int
	total int64
}

func newStack(objects int, capacities []int64, inBytes bool) *stack {
	padding := 1<<bits.Len(uint(len(capacities))) - len(capacities)
	return &stack{
		inBytes: inBytes, slotOf: hugepage.Make[uint32](objects), next: 1,
		capacities: slices.Concat(capacities, slices.Repeat([]int64{math.MaxInt64}, padding)), deepest: slices.Max(capacities),
	}
}

func (s *stack) serve(batch []workload.Request, missing []int32) {
	if s.next+len(batch) > len(s.weights) || s.total > heaviest {
		s.compact()
	}
	// The whole batch goes on top first, so that the processor can wait for many objects at once.
	// That changes no weight below a former slot.
	var former [batchSize]uint32
	first := s.next
	for i := range batch {
		object, weight := batch[i].Object, int64(1)
		if s.inBytes {
			weight = batch[i].Size
		}
		former[i], s.slotOf[object] = s.slotOf[object], uint32(first+i)
		s.objects[first+i], s.weights[first+i] = object, weight
	}
	s.next += len(batch)
	for slot := first; slot < s.next; slot += leafSlots - slot%leafSlots {
		s.climb(slot/leafSlots, sum(s.weights[slot:][:leafSlots-slot%leafSlots]))
	}
	for i, slot := range former[:len(batch)] {
		weight, depth := s.weights[first+i], s.deepest+1
		if slot == 0 {
			s.total += weight
		} else {
			depth = s.total - s.vacate(int(slot), weight)
		}
		missing[i] = int32(s.smallerThan(depth))
	}
}

// vacate takes its weight from a slot, and returns that of the slots below it.
func (s *stack) vacate(slot int, weight int64) (below int64) {
	s.weights[slot] = 0
	for i, other := range (*[leafSlots]int64)(s.weights[slot&^(leafSlots-1):]) {
		below += other & (int64(i-slot&(leafSlots-1)) >> 63)
	}
	return below + s.climb(slot/leafSlots, -weight)
}

// climb changes a leaf's weight, and returns that of the leaves below it. Masks stand in for the
// branches, which the processor could not foresee.
func (s *stack) climb(leaf int, change int64) (below int64) {
	left := s.left
	for node := uint(len(left) + leaf); node > 1; node >>= 1 {
		isRight, parent := -int64(node&1), &left[node>>1]
		below += *parent & isRight
		*parent += change &^ isRight
	}
	return below
}

// smallerThan counts the capacities under a depth.
func (s *stack) smallerThan(depth int64) (count int) {
	for step := len(s.capacities) >> 1; step > 0; step >>= 1 {
		count += step & int((s.capacities[count+step-1]-depth)>>63)
	}
	return count
}

// compact moves the objects down over the vacant slots, and forgets those that are too deep for any
// cache. At least half of the slots are then free.
func (s *stack) compact() {
	kept := 1
	for slot := 1; slot < s.next; slot++ {
		switch object, weight := s.objects[slot], s.weights[slot]; {
		case weight == 0:
		case s.total > s.deepest:
			s.total, s.slotOf[object] = s.total-weight, 0
		default:
			s.objects[kept], s.weights[kept], s.slotOf[object] = object, weight, uint32(kept)
			kept++
		}
	}
	s.next = kept
	if slots := max(firstSlots, 1<<bits.Len(uint(2*kept))); slots > len(s.weights) {
		s.objects, s.weights, s.left = grown(s.objects, slots), grown(s.weights, slots), hugepage.Make[int64](slots/leafSlots)
	}
	clear(s.weights[kept:])
	s.build(1)
}

// build sets the sums from a node down, and returns its weight.
func (s *stack) build(node int) int64 {
	if leaf := node - len(s.left); leaf >= 0 {
		return sum(s.weights[leaf*leafSlots:][:leafSlots])
	}
	s.left[node] = s.build(2 * node)
	return s.left[node] + s.build(2*node+1)
}

func sum(weights []int64) (total int64) {
	for _, weight := range weights {
		total += weight
	}
	return total
}

func grown[T uint32 | int64](old []T, length int) []T {
	table := hugepage.Make[T](length)
	copy(table, old)
	return table
}
