package curve

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/cachenet/cachenet/internal/core/splitmix"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/spool"
	"github.com/cachenet/cachenet/internal/sys/hugepage"
)

const (
	// recentObjects is about as many as a Sampler remembers.
	recentObjects = 1 << 21
	// A request's class is the bit length of its distance from the last one for the same object, or
	// distant if the Sampler remembers none.
	distant = 0
	classes = 24
	// groups divides a sample's objects at random, to see how much they differ.
	groups = 32
)

// Sampler keeps every request for a share of the objects, picked by a hash, and none for the others.
// A cache that is smaller by that share then behaves like the whole one (Waldspurger et al., SHARDS,
// FAST 2015, and miniature simulations, ATC 2017).
//
// Whether such a sample has a few very popular objects is luck, and can double its requests. So the
// Sampler also counts all requests by class, and each class of the sample is weighted to match.
type Sampler struct {
	rate         float64
	salt         uint64
	warmup, seen int64
	recent       *[recentObjects]use
	recalled     []use
	// The others are of the measured requests: all and kept by class, and classOf for each kept one.
	all, kept [classes]volume
	classOf   spool.Spool[uint8]
}

// use is the latest request for an object, by the low bits of its index.
type use struct{ fingerprint, index uint32 }

// NewSampler takes a rate above 0 and up to 1. The seed decides which objects it keeps.
func NewSampler(rate float64, seed uint64, warmup int64) *Sampler {
	return &Sampler{rate: rate, salt: splitmix.Step(seed), warmup: warmup, recent: (*[recentObjects]use)(hugepage.Make[use](recentObjects))}
}

// Keep sees the next requests, moves those of the sample to the front, and counts them. A size of 0 is unknown.
func (s *Sampler) Keep(keys []uint64, sizes []int64) (kept int, err error) {
	var classOf []uint8
	threshold := uint64(s.rate * (1 << 63))
	for i, last := range s.recall(keys) {
		key := keys[i]
		hash, size := splitmix.Step(key^s.salt), cmp.Or(sizes[i], workload.DefaultSize)
		class := min(bits.Len32(uint32(s.seen)-last.index), classes-1)
		if last.fingerprint != uint32(hash/recentObjects) {
			class = distant
		}
		s.seen++
		measured := s.seen > s.warmup
		if measured {
			s.all[class].add(size)
		}
		if hash>>1 >= threshold {
			continue
		}
		keys[kept], sizes[kept] = key, sizes[i]
		kept++
		if measured {
			s.kept[class].add(size)
			classOf = append(classOf, uint8(class))
		}
	}
	return kept, s.classOf.Append(classOf)
}

// recall swaps each request for the one that had its place in recent. In one go, the processor can
// wait for many places at once.
func (s *Sampler) recall(keys []uint64) []use {
	s.recalled = slices.Grow(s.recalled[:0], len(keys))[:len(keys)]
	recent, recalled, salt, first := s.recent, s.recalled, s.salt, uint32(s.seen)
	for i, key := range keys {
		hash := splitmix.Step(key ^ salt)
		place := &recent[hash%recentObjects]
		recalled[i], *place = *place, use{uint32(hash / recentObjects), first + uint32(i)}
	}
	return recalled
}

// Seen counts all the requests so far.
func (s *Sampler) Seen() int64 { return s.seen }

// Measured counts the requests that were kept after the warm-up.
func (s *Sampler) Measured() int64 { return s.classOf.Len() }

// place finds the cells of a batch of the sample, which starts at an index among the measured requests.
func (s *Sampler) place(batch []workload.Request, index int64, cells []int) error {
	var classOf [batchSize]uint8
	err := s.classOf.ReadAt(classOf[:len(batch)], index)
	for i := range batch {
		cells[i] = int(classOf[i])*groups + int(splitmix.Step(uint64(batch[i].Object))%groups)
	}
	return err
}
