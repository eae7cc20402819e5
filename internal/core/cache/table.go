package cache

import "math"

// A slot is the index of an entry in a table. The first few are the heads of lists, so 0 means none.
type slot = uint32

// The lists that an eviction can thread through any table; addList makes more. Each is a ring through its head.
const (
	mainList slot = iota
	sideList
	firstLists
)

const (
	// bucketsPerEntry keeps most buckets empty, so that a miss seldom has to follow a chain.
	bucketsPerEntry = 8
	firstBucketBits = 4
	// golden is 2^32 over the golden ratio, which spreads consecutive objects evenly.
	golden = 0x9E3779B1
	// large stands in an entry for a size that the table has apart. So two entries fill a line of
	// the processor's cache.
	large = math.MaxUint32
)

type entry struct {
	object uint32
	// chain is the next entry of the same bucket, or of the free ones.
	chain        slot
	newer, older slot
	// size is read by sizeOf.
	size uint32
	// mark belongs to the eviction.
	mark uint32
	// since is when the entry was added, on the clock of the table's log.
	since int64
}

// table is a hash table whose entries carry their own chain and list links. It allocates only
// when it holds more than it ever did.
type table struct {
	entries []entry
	buckets []slot
	shift   uint32
	// lists counts the heads, which come before the entries.
	lists, free slot
	count       int
	// log, if set, is told how long each entry stayed, under the tag.
	log *Stays
	tag uint32
	// largeSizes is by slot, and reaches as far as the last one that had a large size.
	largeSizes []int64
}

func newTable() table {
	t := table{buckets: make([]slot, 1<<firstBucketBits), shift: 32 - firstBucketBits}
	for range firstLists {
		t.addList()
	}
	return t
}

// addList makes one more list, in a table that has never held anything.
func (t *table) addList() slot {
	list := t.lists
	t.entries = append(t.entries, entry{newer: list, older: list})
	t.lists++
	return list
}

func (t *table) bucket(object uint32) *slot { return &t.buckets[object*golden>>(t.shift&31)] }

func (t *table) find(object uint32) slot {
	s := *t.bucket(object)
	for s != 0 && t.entries[s].object != object {
		s = t.entries[s].chain
	}
	return s
}

// add enters an object that the table lacks, in no list yet.
func (t *table) add(object uint32, size int64) slot {
	if t.free == 0 {
		t.grow()
	}
	s := t.free
	e := &t.entries[s]
	t.free = e.chain
	t.count++
	t.fill(s, e, object)
	t.setSize(s, e, size)
	return s
}

// remove takes out an entry that is in no list any more.
func (t *table) remove(s slot) {
	e := &t.entries[s]
	t.unchain(s, e)
	t.endStay(e)
	e.chain, t.free = t.free, s
	t.count--
}

func (t *table) fill(s slot, e *entry, object uint32) {
	bucket := t.bucket(object)
	e.object, e.mark, e.chain = object, 0, *bucket
	*bucket = s
	if t.log != nil {
		e.since = t.log.Now
	}
}

func (t *table) setSize(s slot, e *entry, size int64) {
	e.size = uint32(size)
	if size >= large {
		t.setLargeSize(s, size)
	}
}

func (t *table) setLargeSize(s slot, size int64) {
	for int(s) >= len(t.largeSizes) {
		t.largeSizes = append(t.largeSizes, 0)
	}
	t.entries[s].size, t.largeSizes[s] = large, size
}

func (t *table) sizeOf(s slot) int64 {
	if size := t.entries[s].size; size != large {
		return int64(size)
	}
	return t.largeSizes[s]
}

func (t *table) unchain(s slot, e *entry) {
	link := t.bucket(e.object)
	for *link != s {
		link = &t.entries[*link].chain
	}
	*link = e.chain
}

// grow makes one free entry. There is none before, so every entry is in use.
func (t *table) grow() {
	if t.count*bucketsPerEntry >= len(t.buckets) && t.shift > 0 {
		t.buckets, t.shift = make([]slot, 2*len(t.buckets)), t.shift-1
		for s := t.lists; int(s) < len(t.entries); s++ {
			bucket := t.bucket(t.entries[s].object)
			t.entries[s].chain, *bucket = *bucket, s
		}
	}
	t.free = slot(len(t.entries))
	t.entries = append(t.entries, entry{})
}

func (t *table) endStay(e *entry) {
	if log := t.log; log != nil {
		log.Ended = append(log.Ended, Stay{e.object, t.tag, log.Now - e.since})
	}
}

func (t *table) endStays() { t.each(func(s slot) { t.endStay(&t.entries[s]) }) }

func (t *table) each(visit func(slot)) {
	for _, s := range t.buckets {
		for ; s != 0; s = t.entries[s].chain {
			visit(s)
		}
	}
}

// oldest returns the list's own head if the list is empty.
func (t *table) oldest(list slot) slot { return t.entries[list].newer }

func (t *table) isEmpty(list slot) bool { return t.oldest(list) == list }

// linkBefore makes s just older than another entry. Before a list's head is the list's newest place.
func (t *table) linkBefore(newer, s slot) {
	entries := t.entries
	older := entries[newer].older
	entries[s].newer, entries[s].older = newer, older
	entries[older].newer, entries[newer].older = s, s
}

func (t *table) unlink(s slot) {
	entries := t.entries
	newer, older := entries[s].newer, entries[s].older
	entries[newer].older, entries[older].newer = older, newer
}

// renew makes a linked entry the newest of a list.
func (t *table) renew(list, s slot) {
	t.unlink(s)
	t.linkBefore(list, s)
}
