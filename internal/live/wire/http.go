package wire

import (
	"bytes"
	"math"
	"strconv"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// The paths that roles serve.
const (
	ObjectPath  = "/objects/"
	HealthPath  = "/healthz"
	ReadyPath   = "/readyz"
	MetricsPath = "/metrics"
	// UpdatePath takes MethodUpdate as a POST, for when the bus does not carry it in time.
	UpdatePath = "/update"
)

// The headers of object requests and replies, in the letter case that fasthttp normalises to.
const (
	// MemberHeader holds the Secret.Identity of who is meant, and in the reply that of who answers.
	MemberHeader = "Cachenet-Member"
	// AbandonedHeader lists the attempts that were given up for a measured request: see Attempt.
	AbandonedHeader   = "Cachenet-Abandoned"
	TagHeader         = "Cachenet-Tag"
	ReceiptHeader     = "Cachenet-Receipt"
	CacheStatusHeader = "Cache-Status"
	ProxyStatusHeader = "Proxy-Status"
	ViaHeader         = "Via"
	AgeHeader         = "Age"
)

const (
	// MaxObjectSize bounds a body.
	MaxObjectSize = 64 << 20
	// MaxInFlight bounds the requests that one load generator, or one node, has under way.
	MaxInFlight = 1024
	// FetchBudget is about how many bytes of bodies a node has on their way at a time.
	FetchBudget = 1 << 30
)

// AppendObjectPath appends an object's path. Ids count from 1, and objects from 0.
func AppendObjectPath(dst []byte, object uint32) []byte {
	return strconv.AppendUint(append(dst, ObjectPath...), uint64(object+1), 10)
}

// ParseObjectPath reads a raw request target. An object has one spelling, so that no two keys merge.
func ParseObjectPath(target []byte) (object uint32, ok bool) {
	digits, found := bytes.CutPrefix(target, []byte(ObjectPath))
	if !found || len(digits) == 0 || len(digits) > 10 || digits[0] == '0' {
		return 0, false
	}
	var id uint64
	for _, digit := range digits {
		if digit < '0' || digit > '9' {
			return 0, false
		}
		id = id*10 + uint64(digit-'0')
	}
	return uint32(id) - 1, id <= math.MaxUint32
}

// Tag is what a request says about itself. It picks one of the controller's routes and names no
// address. A request from outside the lab has none.
type Tag struct {
	// Route is a path of the network, and Entry the position at which the client handed the request in.
	Route, Position, Entry int32
	// Window is the measurement that the request counts in, or 0.
	Window uint32
	// Generation is the oldest deployment that may serve the request. On a push it is the body's.
	Generation uint64
	// Lockstep asks that every push finish before the reply goes on.
	Lockstep bool
	// Next is workload.Request.Next.
	Next int64
}

// Append appends the tag as a header value.
func (t Tag) Append(dst []byte) []byte {
	return appendFields(dst, uint64(t.Route), uint64(t.Position), uint64(t.Entry), uint64(t.Window), bit(t.Lockstep), uint64(t.Next), t.Generation)
}

// ParseTag reads a header value.
func ParseTag(value []byte) (Tag, bool) {
	var f [7]uint64
	ok := parseFields(value, f[:]) &&
		f[0] <= math.MaxInt32 && f[1] <= topology.MaxMaskHops && f[2] <= f[1] && f[3] <= math.MaxUint32 && f[4] <= 1 && f[5] <= math.MaxInt64
	return Tag{
		Route: int32(f[0]), Position: int32(f[1]), Entry: int32(f[2]), Window: uint32(f[3]),
		Lockstep: f[4] == 1, Next: int64(f[5]), Generation: f[6],
	}, ok
}

// Receipt is what a reply says about how it was served.
type Receipt struct {
	// Server is the incarnation that counted the request as its own. Member is its index among the
	// network's nodes, which the origin's follows.
	Server, Member uint32
	// Count is the server's count in this request's cell, with this request. It outlives the server.
	Count int64
	// Generation is that of the deployment under which the body was served.
	Generation uint64
	// Source is the position that had the object.
	Source int32
	// Path has a bit for each position that the request reached. Its highest is below Source if the
	// request joined another's fetch there.
	Path uint64
	// Flags is cache.Reply.Flags.
	Flags uint64
	// Taken is the path that the request ended on, if a node switched it from the one in its tag, and else 0.
	Taken int32
}

// Append appends the receipt as a header value.
func (r Receipt) Append(dst []byte) []byte {
	dst = appendFields(dst, uint64(r.Server), uint64(r.Source), r.Path, r.Flags, uint64(r.Member), uint64(r.Count), r.Generation)
	if r.Taken != 0 {
		dst = appendFields(append(dst, '/'), uint64(r.Taken))
	}
	return dst
}

// ParseReceipt reads a header value.
func ParseReceipt(value []byte) (Receipt, bool) {
	var f [7]uint64
	var taken [1]uint64
	value, suffix, switched := bytes.Cut(value, []byte{'/'})
	ok := parseFields(value, f[:]) && f[0] <= math.MaxUint32 && f[1] <= topology.MaxMaskHops && f[2] != 0 && f[4] <= math.MaxUint32 && f[5] <= math.MaxInt64 &&
		(!switched || parseFields(suffix, taken[:]) && taken[0] <= math.MaxInt32)
	return Receipt{
		Server: uint32(f[0]), Source: int32(f[1]), Path: f[2], Flags: f[3], Member: uint32(f[4]), Count: int64(f[5]), Generation: f[6],
		Taken: int32(taken[0]),
	}, ok
}

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

// appendFields writes hexadecimal numbers with dots between them.
func appendFields(dst []byte, fields ...uint64) []byte {
	for i, field := range fields {
		if i > 0 {
			dst = append(dst, '.')
		}
		dst = strconv.AppendUint(dst, field, 16)
	}
	return dst
}

func parseFields(value []byte, fields []uint64) bool {
	field, digits := 0, 0
	for _, c := range value {
		switch {
		case c == '.' && digits > 0 && field < len(fields)-1:
			field, digits = field+1, 0
		case c >= '0' && c <= '9' && digits < 16:
			fields[field], digits = fields[field]<<4|uint64(c-'0'), digits+1
		case c >= 'a' && c <= 'f' && digits < 16:
			fields[field], digits = fields[field]<<4|uint64(c-'a'+10), digits+1
		default:
			return false
		}
	}
	return field == len(fields)-1 && digits > 0
}
