package trace

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
)

// maxObjects bounds the distinct objects of a trace.
const maxObjects = 250_000_000

// catalogue numbers objects in the order of their first request, and counts the requests.
// It is an open-addressed table, several times as fast as a map when fed in batches.
type catalogue struct {
	slots []slot
	shift uint
	// counts and resized are by number; resized marks the objects seen with several sizes.
	counts  []int64
	resized map[uint32]struct{}
	// touched keeps the compiler from dropping the loads that warm the processor's cache.
	touched uint32
}

type slot struct {
	key uint64
	// number counts from 1, and is 0 in a free slot.
	number uint32
	// size is the largest so far.
	size uint32
}

func newCatalogue() *catalogue {
	c := &catalogue{resized: map[uint32]struct{}{}}
	c.resize(4 * batchSize)
	return c
}

// home is Fibonacci hashing, after a fold that keeps keys with only high bits set from colliding.
func home(key uint64, shift uint) uint64 { return (key ^ key>>32) * 0x9e3779b97f4a7c15 >> (shift & 63) }

func (c *catalogue) resize(size int) {
	old := c.slots
	c.slots, c.shift = make([]slot, size), uint(64-bits.TrailingZeros(uint(size)))
	preferHugePages(c.slots)
	for _, s := range old {
		if s.number != 0 {
			*c.find(s.key) = s
		}
	}
}

// find returns the key's slot, or the free one where it belongs.
func (c *catalogue) find(key uint64) *slot {
	for at := home(key, c.shift); ; at = (at + 1) & uint64(len(c.slots)-1) {
		if s := &c.slots[at]; s.key == key || s.number == 0 {
			return s
		}
	}
}

// add gives each request of a batch its object's number, from 0.
func (c *catalogue) add(b *batch, numbers []uint32) error {
	if len(c.counts) > maxObjects {
		return fmt.Errorf("it has more than the limit of %d distinct objects", maxObjects)
	}
	if 2*(len(c.counts)+batchSize) > len(c.slots) {
		c.resize(2 * len(c.slots))
	}
	// With no branch between them, these loads miss the cache side by side rather than in turn.
	keys, slots, shift, touched := b.keys[:b.count], c.slots, c.shift, uint32(0)
	for _, key := range keys {
		touched += slots[home(key, shift)].number
	}
	c.touched += touched
	for i, key := range keys {
		s := c.find(key)
		if s.number == 0 {
			c.counts = append(c.counts, 0)
			*s = slot{key, uint32(len(c.counts)), b.sizes[i]}
		} else if s.size != b.sizes[i] {
			c.reconcile(s, b.sizes[i])
		}
		numbers[i] = s.number - 1
	}
	for _, number := range numbers {
		c.counts[number]++
	}
	return nil
}

// reconcile keeps the largest size: smaller ones are mostly ranges and aborted transfers.
func (c *catalogue) reconcile(s *slot, size uint32) {
	if s.size != 0 && size != 0 {
		c.resized[s.number] = struct{}{}
	}
	s.size = max(s.size, size)
}

// ranks maps each number to its object's rank: most requested first, and among equals the one
// that was asked for first. It is a counting sort, but for the few objects with large counts.
func (c *catalogue) ranks() []uint32 {
	const large = 1 << 12
	var next [large]uint32
	var popular []uint32
	for number, count := range c.counts {
		if count < large {
			next[count]++
		} else {
			popular = append(popular, uint32(number))
		}
	}
	slices.SortStableFunc(popular, func(a, b uint32) int { return cmp.Compare(c.counts[b], c.counts[a]) })
	ranks := make([]uint32, len(c.counts))
	for rank, number := range popular {
		ranks[number] = uint32(rank)
	}
	for count, start := large-1, uint32(len(popular)); count > 0; count-- {
		next[count], start = start, start+next[count]
	}
	for number, count := range c.counts {
		if count < large {
			ranks[number] = next[count]
			next[count]++
		}
	}
	return ranks
}

// byRank returns the counts and the sizes in the order of the ranks.
func (c *catalogue) byRank(ranks []uint32) (counts []int64, sizes []uint32) {
	counts, sizes = make([]int64, len(ranks)), make([]uint32, len(ranks))
	for number, rank := range ranks {
		counts[rank] = c.counts[number]
	}
	for _, s := range c.slots {
		if s.number != 0 {
			sizes[ranks[s.number-1]] = s.size
		}
	}
	return counts, sizes
}
