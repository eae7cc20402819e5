package trace

import (
	"bytes"

	"github.com/cespare/xxhash/v2"

	"github.com/cachenet/cachenet/internal/sys/hugepage"
)

// A key from textKeys up stands for an id that is no plain number, and one from tickets up will soon.
const textKeys, tickets = 1 << 63, 3 << 62

// register gives each such id a key of its own. It is a hash table that looks many ids up at once,
// so that the processor waits for their places in memory together, and not for one after the other.
type register struct {
	// slots is at most half full, and text has each id once.
	slots []listing
	count int
	text  []byte
	// waiting has the ids that are yet to be looked up, with their text in queued.
	waiting []listing
	queued  []byte
	// fetched keeps the compiler from dropping the reads that only fill the processor's cache.
	fetched uint64
}

type listing struct {
	hash   uint64
	extent extent
}

// extent is where an id starts in a text, above its length. It is 0 in a free slot, as no id is empty.
type extent uint64

// lengthBits is enough for an id that is joined from a line several times over.
const lengthBits = 22

func appendID(text, id []byte) ([]byte, extent) {
	return append(text, id...), extent(len(text)<<lengthBits | len(id))
}

func (s extent) in(text []byte) []byte { return text[s>>lengthBits:][:s&(1<<lengthBits-1)] }

// enqueue returns a ticket, which stands in for the id's key until redeem.
func (r *register) enqueue(id []byte) (ticket uint64) {
	l := listing{hash: xxhash.Sum64(id)}
	r.queued, l.extent = appendID(r.queued, id)
	r.waiting = append(r.waiting, l)
	return tickets + uint64(len(r.waiting)-1)
}

// redeem puts keys in the place of all the tickets that are out, and leaves the keys as they are.
func (r *register) redeem(lists ...[]uint64) {
	if len(r.waiting) == 0 {
		return
	}
	for 2*(r.count+len(r.waiting)) > len(r.slots) {
		r.grow()
	}
	if room := len(r.text) + len(r.queued); room > cap(r.text) { // append would copy it several times as often
		r.text = append(hugepage.Make[byte](2 * room)[:0], r.text...)
	}
	r.fetch()
	for i, l := range r.waiting {
		r.waiting[i].extent = r.enter(l.hash, l.extent.in(r.queued))
	}
	for _, keys := range lists {
		for i, key := range keys {
			if key >= tickets {
				keys[i] = textKeys + uint64(r.waiting[key-tickets].extent)
			}
		}
	}
	r.waiting, r.queued = r.waiting[:0], r.queued[:0]
}

// fetch reads each waiting id's first slot, and then the text that this points to.
func (r *register) fetch() {
	mask, sum := uint64(len(r.slots)-1), uint64(0)
	for _, l := range r.waiting {
		sum += r.slots[l.hash&mask].hash
	}
	for _, l := range r.waiting {
		if known := r.slots[l.hash&mask].extent.in(r.text); len(known) > 0 {
			sum += uint64(known[0] + known[len(known)-1])
		}
	}
	r.fetched = sum
}

// enter finds an id in the text, or adds it.
func (r *register) enter(hash uint64, id []byte) extent {
	for at := hash; ; at++ {
		switch slot := &r.slots[at&uint64(len(r.slots)-1)]; {
		case slot.extent == 0:
			r.text, slot.extent = appendID(r.text, id)
			slot.hash = hash
			r.count++
			return slot.extent
		case slot.hash == hash && bytes.Equal(slot.extent.in(r.text), id):
			return slot.extent
		}
	}
}

func (r *register) grow() {
	slots := hugepage.Make[listing](max(2*len(r.slots), 64))
	mask := uint64(len(slots) - 1)
	for _, l := range r.slots {
		if l.extent == 0 {
			continue
		}
		at := l.hash
		for slots[at&mask].extent != 0 {
			at++
		}
		slots[at&mask] = l
	}
	r.slots = slots
}
