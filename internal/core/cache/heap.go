package cache

// heap is the part of an eviction that evicts the entry with the smallest key.
// An entry's mark is its index in keyed.
type heap struct {
	*store
	keyed []keyedSlot
	// Each new key moves the turn on by tick. With a tick of 1 the older of equal keys goes first.
	turn, tick uint32
}

type keyedSlot struct {
	key  int64
	slot slot
	turn uint32
}

// precedes subtracts turns, which wrap around.
func (k keyedSlot) precedes(other keyedSlot) bool {
	return k.key < other.key || k.key == other.key && int32(k.turn-other.turn) < 0
}

func (h *heap) item(s slot, key int64) keyedSlot {
	h.turn += h.tick
	return keyedSlot{key, s, h.turn}
}

func (h *heap) push(s slot, key int64) {
	h.keyed = append(h.keyed, keyedSlot{})
	h.settle(len(h.keyed)-1, h.item(s, key))
}

func (h *heap) rekey(s slot, key int64) { h.settle(int(h.entries[s].mark), h.item(s, key)) }

func (h *heap) evict() slot {
	s := h.keyed[0].slot
	h.remove(s)
	return s
}

func (h *heap) remove(s slot) {
	last := h.keyed[len(h.keyed)-1]
	h.keyed = h.keyed[:len(h.keyed)-1]
	if last.slot != s {
		h.settle(int(h.entries[s].mark), last)
	}
}

// settle moves a hole up or down until an item fits into it.
func (h *heap) settle(hole int, item keyedSlot) {
	for parent := (hole - 1) / 2; hole > 0 && item.precedes(h.keyed[parent]); parent = (hole - 1) / 2 {
		h.put(hole, h.keyed[parent])
		hole = parent
	}
	for child := 2*hole + 1; child < len(h.keyed); child = 2*hole + 1 {
		if child+1 < len(h.keyed) && h.keyed[child+1].precedes(h.keyed[child]) {
			child++
		}
		if !h.keyed[child].precedes(item) {
			break
		}
		h.put(hole, h.keyed[child])
		hole = child
	}
	h.put(hole, item)
}

func (h *heap) put(index int, item keyedSlot) {
	h.keyed[index], h.entries[item.slot].mark = item, uint32(index)
}
