package wire

import (
	"bytes"
	"math"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// Attempt is a measured request to one hop that its sender gave up. That hop, or one above it, may
// have served it all the same. The record travels on with the request, up to whoever serves it and
// down to the load generator, so it is known even if its sender is killed.
type Attempt struct {
	// ID is drawn at random. It makes one attempt of the records that several members have.
	ID     uint64
	Object uint32
	// Position is that of the hop on Route.
	Route, Position int32
	// Delivered is false where the hop cannot have taken the request, as when it refused the connection.
	Delivered bool
}

// Append adds the attempt to a header value, which leaves out the object.
func (a Attempt) Append(list []byte) []byte {
	if len(list) > 0 {
		list = append(list, ',')
	}
	return appendFields(list, a.ID, uint64(a.Route), uint64(a.Position), bit(a.Delivered))
}

// ParseAttempts returns the well-formed attempts in the header value of a request for an object.
func ParseAttempts(list []byte, object uint32) (attempts []Attempt) {
	for value := range bytes.SplitSeq(list, []byte{','}) {
		var f [4]uint64
		if parseFields(value, f[:]) && f[1] <= math.MaxInt32 && f[2] <= topology.MaxMaskHops {
			attempts = append(attempts, Attempt{ID: f[0], Object: object, Route: int32(f[1]), Position: int32(f[2]), Delivered: f[3] == 1})
		}
	}
	return attempts
}
