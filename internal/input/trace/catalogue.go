package trace

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/cachenet/cachenet/internal/sys/hugepage"
	"github.com/cachenet/cachenet/internal/sys/prefetch"
)

// maxObjects bounds the distinct objects of a trace.
const maxObjects = 250_000_000

// catalogue numbers objects in the order of their first request, and counts the requests.
// It is a hash table laid out so that a request for a known object costs one line of the
// processor's cache and no branch, which makes it several times as fast as a map.
type catalogue struct {
	buckets []bucket
	shift   uint
	objects int
	// counts is by number. A count's low byte is apart in recent, which is small enough to stay
	// in the processor's cache.
	counts []int64
	recent []uint8
	// resized marks, by number, the objects seen with several sizes.
	resized []bool
	// large has, by number, the sizes that an entry has no room for.
	large map[uint32]int64
	// unsettled lists the requests of a batch that their home bucket could not answer.
	unsettled [batchSize]uint16
	// homes has each request's bucket.
	homes [batchSize]uint32
}

// bucket fills from its start; a full one spills into the next.
type bucket [4]slot

type slot struct {
	key   uint64
	entry entry
}

// entry has an object's largest size above its number from 1. It is 0 in a free slot.
// A size of over 32 bits is 0 here.
type entry uint64

func (e entry) number() uint32 { return uint32(e) - 1 }
func (e entry) size() int64    { return int64(e >> 32) }

func (c *catalogue) newEntry(number uint32, size int64) entry {
	if size > math.MaxUint32 {
		c.large[number], size = size, 0
	}
	return entry(size)<<32 | entry(number+1)
}

func (c *catalogue) sizeOf(e entry) int64 {
	if size := e.size(); size != 0 {
		return size
	}
	return c.large[e.number()]
}

func newCatalogue() *catalogue {
	c := &catalogue{large: map[uint32]int64{}}
	c.resize(batchSize / 2)
	return c
}

// home is Fibonacci hashing, after a fold that keeps keys with only high bits set from colliding.
func home(key uint64, shift uint) uint64 { return (key ^ key>>32) * 0x9e3779b97f4a7c15 >> (shift & 63) }

// room is how many objects the buckets take before too many spill.
func (c *catalogue) room() int { return len(c.buckets) * 5 / 2 }

// grow takes longer strides while the table is small, where fresh memory costs more than spare room.
func (c *catalogue) grow() {
	const small = 1 << 17
	if len(c.buckets) <= small {
		c.resize(4 * len(c.buckets))
	} else {
		c.resize(2 * len(c.buckets))
	}
}

func (c *catalogue) resize(buckets int) {
	old := c.buckets
	c.buckets, c.shift = hugepage.Make[bucket](buckets), uint(64-bits.TrailingZeros(uint(buckets)))
	for i := range old {
		for _, s := range &old[i] {
			if s.entry != 0 {
				*c.find(s.key) = s
			}
		}
	}
	c.counts, c.recent, c.resized = grown(c.counts, c.room()), grown(c.recent, c.room()), grown(c.resized, c.room())
}

func grown[T any](old []T, length int) []T {
	table := hugepage.Make[T](length)
	copy(table, old)
	return table
}

// find returns the key's slot, or the free one where it belongs.
func (c *catalogue) find(key uint64) *slot {
	for at := home(key, c.shift); ; at = (at + 1) & uint64(len(c.buckets)-1) {
		for i := range c.buckets[at] {
			if s := &c.buckets[at][i]; s.key == key || s.entry == 0 {
				return s
			}
		}
	}
}

// add gives each request of a batch its object's number, from 0.
func (c *catalogue) add(b *batch) error {
	if c.objects+b.count > c.room() {
		c.grow()
	}
	for _, i := range c.lookUp(b) {
		b.numbers[i] = c.settle(b.keys[i], b.sizes[i])
	}
	prefetch.Count(c.recent, b.numbers[:b.count], func(number uint32) { c.counts[number] += 1 << 8 })
	if c.objects > maxObjects {
		return fmt.Errorf("it has more than the limit of %d distinct objects", maxObjects)
	}
	return nil
}

// lookUp numbers the requests whose object is in its home bucket with the same size, and returns
// the indexes of the others.
func (c *catalogue) lookUp(b *batch) []uint16 {
	shift, homes := c.shift, c.homes[:b.count]
	for i, key := range b.keys[:len(homes)] {
		homes[i] = uint32(home(key, shift))
	}
	unsettled := 0
	for start := 0; start < b.count; start += prefetch.Stride {
		prefetch.Ahead(c.buckets, homes, start)
		unsettled = c.match(b, start, min(start+prefetch.Stride, b.count), unsettled)
	}
	return c.unsettled[:unsettled]
}

// match is lookUp for a stride. It has no branch to mispredict: each if is a conditional move.
func (c *catalogue) match(b *batch, start, end, unsettled int) int {
	for i := start; i < end; i++ {
		i := i & (batchSize - 1) // spares the checks of bounds
		key, slots := b.keys[i], &c.buckets[c.homes[i]]
		// The first slot has the last word, since a free slot has the key 0 too.
		found := slots[0].or(key, slots[1].or(key, slots[2].or(key, slots[3].or(key, 0))))
		b.numbers[i] = found.number()
		c.unsettled[unsettled&(batchSize-1)] = uint16(i)
		// An entry of the same size leaves a number from 1 here, and any other entry does not.
		missed, size := 0, uint64(b.sizes[i])
		if rest := (uint64(found) ^ size<<32) | size&^math.MaxUint32; rest-1 >= math.MaxUint32 {
			missed = 1
		}
		unsettled += missed
	}
	return unsettled
}

// or returns the slot's entry if it has the key, and otherwise the other one.
func (s slot) or(key uint64, other entry) entry {
	if s.key == key {
		return s.entry
	}
	return other
}

// settle adds an object, or keeps its largest size: smaller ones are mostly ranges and aborted transfers.
func (c *catalogue) settle(key uint64, size int64) (number uint32) {
	s := c.find(key)
	if s.entry == 0 {
		*s = slot{key, c.newEntry(uint32(c.objects), size)}
		c.objects++
	} else if known := c.sizeOf(s.entry); known != size && size != 0 {
		if known != 0 {
			c.resized[s.entry.number()] = true
		}
		s.entry = c.newEntry(s.entry.number(), max(known, size))
	}
	return s.entry.number()
}

// finish completes the counts, and returns how many objects had several sizes.
func (c *catalogue) finish() (resized int) {
	c.counts = c.counts[:c.objects]
	for number := range c.counts {
		c.counts[number] += int64(c.recent[number])
		if c.resized[number] {
			resized++
		}
	}
	return resized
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
	ranks := hugepage.Make[uint32](len(c.counts))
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
func (c *catalogue) byRank(ranks []uint32) (counts, sizes []int64) {
	counts, sizes = hugepage.Make[int64](len(ranks)), hugepage.Make[int64](len(ranks))
	for number, rank := range ranks {
		counts[rank] = c.counts[number]
	}
	for i := range c.buckets {
		for _, s := range &c.buckets[i] {
			if s.entry != 0 {
				sizes[ranks[s.entry.number()]] = c.sizeOf(s.entry)
			}
		}
	}
	return counts, sizes
}
