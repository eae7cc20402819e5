package cache

import (
	"math/bits"

	"github.com/cachenet/cachenet/internal/sys/hugepage"
)

// Reserve gives empty nodes their tables at full size, side by side in two slabs, if
// they could hold no more than so many objects in all. It returns that number, or 0. It changes no decision.
func Reserve(nodes []*Node, most int64) int64 {
	var stores []*store
	var objects, heads, buckets int64
	for _, n := range nodes {
		for s := range n.stores {
			if s.fullAt > 0 {
				if s.limit > most-objects {
					return 0
				}
				stores = append(stores, s)
				objects, heads, buckets = objects+s.limit, heads+int64(s.lists), buckets+1<<bucketBits(s.fullAt)
			}
		}
	}
	entrySlab, bucketSlab := hugepage.Make[entry](int(objects+heads)), hugepage.Make[slot](int(buckets))
	for _, s := range stores {
		entries, width := s.fullAt+int(s.lists), bucketBits(s.fullAt)
		s.entries, entrySlab = append(entrySlab[:0:entries], s.entries...), entrySlab[entries:]
		s.buckets, bucketSlab, s.shift = bucketSlab[:1<<width], bucketSlab[1<<width:], uint32(32-width)
	}
	return objects
}

// bucketBits is the width of the hash that a table of so many entries grows to.
func bucketBits(entries int) int {
	return min(32, max(firstBucketBits, bits.Len(uint(entries-1)*bucketsPerEntry)))
}
