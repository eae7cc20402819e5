package node

import (
	"bytes"
	"slices"
	"time"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// shelf is the cache.Watcher that keeps the body of each object that the state machine holds.
type shelf struct {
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
}

type item struct {
	content
	// since starts the stay that seconds does not include yet, or is gone.
	since time.Duration
}

// gone marks an item between its drop and the sweep. One call can drop an object and store it again.
const gone = -1

func newShelf() shelf { return shelf{items: map[uint32]item{}} }

func (s *shelf) offer(object uint32, c content) { s.offeredObject, s.offered = object, c }

// Stored implements cache.Watcher.
func (s *shelf) Stored(object, _ uint32) {
	it, known := s.items[object]
	if !known {
		it.content = content{bytes.Clone(s.offered.body), s.offered.born}
		s.bytes += int64(len(it.body))
	}
	it.since = s.now
	s.items[object] = it
}

// Dropped implements cache.Watcher.
func (s *shelf) Dropped(object uint32) {
	it := s.items[object]
	s.addStay(s.seconds, object, it)
	it.since = gone
	s.dropped = append(s.dropped, object)
	s.items[object] = it
}

// find returns an object's content. The offered one can be pushed on without ever being stored.
func (s *shelf) find(object uint32) content {
	it, known := s.items[object]
	if !known && object == s.offeredObject {
		return content{bytes.Clone(s.offered.body), s.offered.born}
	}
	return it.content
}

func (s *shelf) sweep() {
	for _, object := range s.dropped {
		if it := s.items[object]; it.since == gone {
			s.bytes -= int64(len(it.body))
			delete(s.items, object)
		}
	}
	s.dropped, s.offered = s.dropped[:0], content{}
}

// measure starts or ends the measurement of occupancy.
func (s *shelf) measure(on bool) {
	s.opened, s.seconds = s.now, nil
	if on {
		s.seconds = make([]float32, s.objects)
	}
}

func (s *shelf) addStay(seconds []float32, object uint32, it item) {
	if int(object) < len(seconds) {
		seconds[object] += float32((s.now - max(it.since, s.opened)).Seconds())
	}
}

func (s *shelf) occupancy() []wire.Occupancy {
	seconds := slices.Clone(s.seconds)
	for object, it := range s.items {
		s.addStay(seconds, object, it)
	}
	count := 0
	for _, held := range seconds {
		if held > 0 {
			count++
		}
	}
	occupied := make([]wire.Occupancy, 0, count) // a large cache has no memory to spare for growing it
	window := float32((s.now - s.opened).Seconds())
	for object, held := range seconds {
		if held > 0 {
			occupied = append(occupied, wire.Occupancy{Object: uint32(object), Share: min(1, held/window)})
		}
	}
	return occupied
}
