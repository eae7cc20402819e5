package node

import (
	"bytes"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// bodies keeps the bytes of each object that the state machine holds. It is its cache.Watcher.
type bodies struct {
	items map[uint32]item
	bytes int64
	// now is the time of the call under way, and offered the object that the call may store.
	now           time.Duration
	offered       content
	offeredObject uint32
	// dropped lists what the call let go. It stays until the sweep, to be served or pushed.
	dropped []uint32

	// objects is the size of the catalogue. While a window is open, seconds sums each one's stays.
	objects int
	opened  time.Duration
	seconds []float32
	// written counts the bytes that were stored since the window opened.
	written int64
	journal *journal
}

type item struct {
	content
	// since starts the stay that seconds does not include yet, or is gone.
	since time.Duration
}

// gone marks an item between its drop and the sweep. One call can drop an object and store it again.
const gone = -1

func newBodies() bodies { return bodies{items: map[uint32]item{}} }

func (b *bodies) offer(object uint32, c content) { b.offeredObject, b.offered = object, c }

// Stored implements cache.Watcher.
func (b *bodies) Stored(object uint32, _ int64) {
	it, known := b.items[object]
	if !known || it.version != b.offered.version {
		b.bytes += int64(len(b.offered.body) - len(it.body))
		it.content = b.offered.clone()
	}
	it.since = b.now
	b.journal.note(object, true)
	b.written += int64(len(it.body))
	b.items[object] = it
}

// Dropped implements cache.Watcher.
func (b *bodies) Dropped(object uint32) {
	it := b.items[object]
	b.addStay(object, it)
	it.since = gone
	b.journal.note(object, false)
	b.dropped = append(b.dropped, object)
	b.items[object] = it
}

func (c content) clone() content {
	c.body = bytes.Clone(c.body)
	return c
}

func (b *bodies) find(object uint32) content { return b.items[object].content }

// findPushed is find for a push. The offered object can be pushed on without ever being stored.
func (b *bodies) findPushed(push cache.Push, version int64) content {
	it, known := b.items[push.Object]
	if (!known || it.version != version) && push.Object == b.offeredObject {
		return b.offered.clone()
	}
	return it.content
}

func (b *bodies) sweep() {
	for _, object := range b.dropped {
		if it := b.items[object]; it.since == gone {
			b.bytes -= int64(len(it.body))
			delete(b.items, object)
		}
	}
	b.dropped, b.offered = b.dropped[:0], content{}
}

// measure starts or ends the measurement of occupancy.
func (b *bodies) measure(on bool) {
	b.opened, b.seconds, b.written = b.now, nil, 0
	if on {
		b.seconds = make([]float32, b.objects)
	}
}

func (b *bodies) addStay(object uint32, it item) {
	if int(object) < len(b.seconds) {
		b.seconds[object] += float32((b.now - max(it.since, b.opened)).Seconds())
	}
}

// occupancy works in place: the pages of seconds take memory only where an object has been held.
func (b *bodies) occupancy() []wire.Occupancy {
	for object, it := range b.items {
		b.addStay(object, it)
		it.since = b.now
		b.items[object] = it
	}
	count := 0
	for _, held := range b.seconds {
		if held > 0 {
			count++
		}
	}
	occupied := make([]wire.Occupancy, 0, count) // a large cache has no memory to spare for growing it
	window := float32((b.now - b.opened).Seconds())
	for object, held := range b.seconds {
		if held > 0 {
			occupied = append(occupied, wire.Occupancy{Object: uint32(object), Share: min(1, held/window)})
		}
	}
	return occupied
}
