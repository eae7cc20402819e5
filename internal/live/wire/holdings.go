package wire

import "encoding/binary"

// Under the lookup nearest each cache publishes what it stores and drops. A listener that misses a
// bulletin asks for the whole content, so nothing depends on one arriving.
const (
	// MethodHoldings returns a Bulletin that lists all that a node holds.
	MethodHoldings Method = "holdings"
	// MethodHolds takes a Question, and returns whether the node holds the object.
	MethodHolds Method = "holds"
)

// BulletinSubject is where a node publishes its bulletins, as Bulletin.Pack gives them.
func BulletinSubject(node string) string { return "bulletin." + Token(node) }

// Question is asked in lockstep, where an edge cannot wait for the bulletins.
type Question struct {
	Object uint32
	Stamp  Stamp
}

// Bulletin lists changes of a node's content, in order.
type Bulletin struct {
	// Series is drawn anew for each deployment of each process, and Number counts within it.
	Series, Number uint64
	Changes        []Change
}

// Change says that an object was stored, or dropped.
type Change struct {
	Object uint32
	Held   bool
}

// Pack is many times cheaper than gob for a short message, and every edge reads every bulletin.
func (b Bulletin) Pack() []byte {
	data := binary.AppendUvarint(binary.AppendUvarint(nil, b.Series), b.Number)
	for _, change := range b.Changes {
		data = binary.AppendUvarint(data, uint64(change.Object)<<1|bit(change.Held))
	}
	return data
}

// UnpackBulletin reads what Pack wrote.
func UnpackBulletin(data []byte) (b Bulletin, ok bool) {
	for field := 0; len(data) > 0; field++ {
		value, size := binary.Uvarint(data)
		switch {
		case size <= 0:
			return b, false
		case field == 0:
			b.Series = value
		case field == 1:
			b.Number, ok = value, true
		default:
			b.Changes = append(b.Changes, Change{Object: uint32(value >> 1), Held: value&1 == 1})
		}
		data = data[size:]
	}
	return b, ok
}
