// Package prefetch asks the processor for parts of a large table before they are needed, so that
// the waits for memory overlap each other and the work in between. It changes no result.
package prefetch

import "unsafe"

// Stride is how many elements to ask for at a time, and ahead by how many that leads their use.
const Stride, ahead = 16, 48

// One asks for a value.
func One[T any](value *T) { line(unsafe.Pointer(value)) }

// Ahead is for a loop that takes the table's elements at some indexes in turn, and calls it before each Stride of them.
func Ahead[T any](table []T, indexes []uint32, at int) {
	from := at + ahead
	if at == 0 {
		from = 0
	}
	lines(unsafe.Pointer(unsafe.SliceData(table)), unsafe.Sizeof(*new(T)), indexes, from, at+ahead+Stride)
}

// Gather replaces each index by the table's element there.
func Gather(table, indexes []uint32) {
	for at := 0; at < len(indexes); at += Stride {
		Ahead(table, indexes, at)
		some := indexes[at:min(at+Stride, len(indexes))]
		for i, index := range some {
			some[i] = table[index]
		}
	}
}

// Count adds 1 to the counter at each index, and calls carry where that wraps round.
func Count(counters []uint8, indexes []uint32, carry func(index uint32)) {
	for at := 0; at < len(indexes); at += Stride {
		Ahead(counters, indexes, at)
		for _, index := range indexes[at:min(at+Stride, len(indexes))] {
			counters[index]++
			if counters[index] == 0 {
				carry(index)
			}
		}
	}
}
