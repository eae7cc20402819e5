// Package fault describes what a chaos experiment breaks.
package fault

import (
	"slices"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
)

// Kind names a fault.
type Kind string

// The faults. Kill, Pause and Isolate also take the origin, the bus or the controller as a target.
const (
	Kill    Kind = "kill"
	Pause   Kind = "pause"
	Flush   Kind = "flush"
	Isolate Kind = "isolate"

	// Purge replaces some objects at the origin, and has every cache drop its copies of them.
	Purge Kind = "purge"

	Partition Kind = "partition"
	Loss      Kind = "loss"
	Delay     Kind = "delay"
	Bandwidth Kind = "bandwidth"

	// Slow makes the origin wait Delay before each reply.
	Slow Kind = "slow"
	// Fail makes the origin answer with an error, with Probability.
	Fail Kind = "fail"
)

// The names of the roles that are not caches, besides topology.Origin. No cache may take them.
const (
	Bus        = "bus"
	Controller = "controller"
	Client     = "client"
)

// OriginPatience is how long requests wait for an origin that is silent. There is no way round it.
const OriginPatience = 4800 * time.Millisecond

// Fault is one fault, with its layers and shares resolved to names.
type Fault struct {
	Do Kind
	// At counts from the start of the measured phase. A zero For means until it is healed.
	At, For workload.Moment
	Targets []string
	// Peers is the far side of a link fault, which acts between Targets and Peers, both ways.
	Peers         []string
	Probability   float64
	Delay, Jitter time.Duration
	// BytesPerSecond is the cap of a Bandwidth fault, for each link and direction.
	BytesPerSecond int64
	// Objects are those of a Purge, in ascending order.
	Objects []workload.Object
}

// IsInstant reports whether a fault of this kind is over as soon as it has struck.
func (k Kind) IsInstant() bool { return k == Flush || k == Purge }

// IDs lists the objects of a purge as users know them.
func (f *Fault) IDs() (ids []uint32) {
	for _, object := range f.Objects {
		ids = append(ids, object+1)
	}
	return ids
}

// Between reports whether the fault lies on the link between two members.
func (f *Fault) Between(a, b string) bool {
	return slices.Contains(f.Targets, a) && slices.Contains(f.Peers, b) ||
		slices.Contains(f.Targets, b) && slices.Contains(f.Peers, a)
}
