package wire

import (
	"bytes"
	"math"
	"strconv"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
)

// These headers are absent where nothing runs on a timer, ages, changes or was purged.
const (
	StampHeader     = "Cachenet-Stamp"
	FreshnessHeader = "Cachenet-Freshness"
	AlarmsHeader    = "Cachenet-Alarms"
)

// AlarmPath takes a POST with a Stamp, at whose time one of the node's timers runs out.
const AlarmPath = "/alarm"

// Stamp is what a request, a push or an alarm says of time and purges.
type Stamp struct {
	// Epoch is the Deployment's. The clock and the purges start over with each.
	Epoch uint64
	// Now is the time on the workload's clock.
	Now time.Duration
	// Purges is the object's count as the sender knows it. So a purge overtakes the controller's word of it.
	Purges uint32
	// Holder and Background are those of cache.Request. A refresh is in no ledger, so its Tag has no
	// window, and Window is the one in which it and its pushes count.
	Holder     int32
	Background bool
	Window     uint32
	// Rings says that the load generator rings every timer at its time, and asks for Alarms in the reply.
	Rings bool
}

// Append appends the stamp as a header value.
func (s Stamp) Append(dst []byte) []byte {
	return appendFields(dst, s.Epoch, uint64(s.Now), uint64(s.Purges), uint64(s.Holder), bit(s.Background), uint64(s.Window), bit(s.Rings))
}

// ParseStamp reads a header value. It gives the zero value for none.
func ParseStamp(value []byte) Stamp {
	var f [7]uint64
	if !parseFields(value, f[:]) || f[1] > math.MaxInt64 || f[3] > topology.MaxMaskHops {
		return Stamp{}
	}
	return Stamp{
		Epoch: f[0], Now: time.Duration(f[1]), Purges: uint32(f[2]), Holder: int32(f[3]), Background: f[4] == 1, Window: uint32(f[5]), Rings: f[6] == 1,
	}
}

// Freshness is what a reply or a push says of its copy. Cache-Control, ETag and Age say the same in whole seconds.
type Freshness struct {
	cache.Copy
	// Served is the server's time, and Stale is cache.Reply's.
	Served time.Duration
	Stale  bool
	// Bodiless is result.Trip's.
	Bodiless uint64
}

// Append appends the freshness as a header value.
func (f Freshness) Append(dst []byte) []byte {
	return appendFields(dst, uint64(f.Born), uint64(f.MaxAge), uint64(f.Version), uint64(f.Purges), uint64(f.Served), bit(f.Stale), f.Bodiless)
}

// ParseFreshness reads a header value. It gives the zero value for none.
func ParseFreshness(value []byte) Freshness {
	var f [7]uint64
	if !parseFields(value, f[:]) || f[0]|f[1]|f[2]|f[4] > math.MaxInt64 {
		return Freshness{}
	}
	return Freshness{
		Copy:   cache.Copy{Born: time.Duration(f[0]), MaxAge: time.Duration(f[1]), Version: int64(f[2]), Purges: uint32(f[3])},
		Served: time.Duration(f[4]), Stale: f[5] == 1, Bodiless: f[6],
	}
}

// AppendETag appends the entity tag of an object's version. The size is part of it, since `apply` can change that.
func AppendETag(dst []byte, version int64, size int) []byte {
	dst = strconv.AppendInt(append(dst, '"'), max(1, version), 10)
	return append(strconv.AppendInt(append(dst, '-'), int64(size), 10), '"')
}

// Alarm says when the next timer runs out at the node of some index.
type Alarm struct {
	Node int
	At   time.Duration
}

// Append adds the alarm to a header value.
func (a Alarm) Append(list []byte) []byte {
	return append(appendFields(list, uint64(a.Node), uint64(a.At)), ',')
}

// ParseAlarms returns the well-formed alarms of a header value.
func ParseAlarms(list []byte) (alarms []Alarm) {
	for value := range bytes.SplitSeq(list, []byte{','}) {
		var f [2]uint64
		if parseFields(value, f[:]) && f[0] <= math.MaxInt32 && f[1] <= math.MaxInt64 {
			alarms = append(alarms, Alarm{int(f[0]), time.Duration(f[1])})
		}
	}
	return alarms
}

// RefreshPath is where a node POSTs a RefreshHeader to the first load generator, which no fault strikes.
const (
	RefreshPath   = "/refresh"
	RefreshHeader = "Cachenet-Refresh"
)

// Refresh is a node's word of a fetch that it has made in the background.
type Refresh struct {
	result.Trip
	Window uint32
	Size   int64
}

// Append appends the refresh as a header value.
func (r Refresh) Append(dst []byte) []byte {
	return appendFields(dst, r.Reached, r.Bodiless, uint64(r.Path), uint64(r.Source), uint64(r.Window), uint64(r.Size))
}

// ParseRefresh reads a header value.
func ParseRefresh(value []byte) (Refresh, bool) {
	var f [6]uint64
	ok := parseFields(value, f[:]) && f[0] != 0 && f[2] <= math.MaxInt32 && f[3] <= topology.MaxMaskHops && f[4] <= math.MaxUint32 && f[5] <= MaxObjectSize
	trip := result.Trip{Reached: f[0], Bodiless: f[1], Path: int32(f[2]), Source: int32(f[3]), Background: true}
	return Refresh{trip, uint32(f[4]), int64(f[5])}, ok
}
