package cache

import (
	"math"
	"time"
)

// Forever is the MaxAge of a copy that never goes stale.
const Forever = time.Duration(math.MaxInt64)

// Copy is what travels with an object's bytes, down in a reply and up in a push. The zero value is
// that of an object which neither ages nor changes, and costs a cache nothing.
type Copy struct {
	// Born is when the origin last vouched for the bytes. The age counts from there at every layer (RFC 9111, section 4.2.3).
	Born, MaxAge time.Duration
	// Version counts from 1, and rises with each update at the origin and each of the object's Purges.
	Version int64
	Purges  uint32
}

// FromOrigin dates the origin's reply for an object that has been updated and purged so many times.
func FromOrigin(now, maxAge time.Duration, updates int64, purges uint32) Copy {
	return Copy{Born: now, MaxAge: maxAge, Version: 1 + updates + int64(purges), Purges: purges}
}

// IsDated is false for the zero value.
func (c Copy) IsDated() bool { return c.Version != 0 }

// Updates counts the updates that the copy has seen.
func (c Copy) Updates() int64 { return max(0, c.Version-1-int64(c.Purges)) }

// isStale reports whether the copy has reached its MaxAge.
func (c Copy) isStale(now time.Duration) bool { return !c.serves(now, 0) }

// serves reports whether the copy is fresh, or has been stale for less than some grace.
func (c Copy) serves(now, grace time.Duration) bool {
	return !c.IsDated() || max(0, now-c.Born)-c.MaxAge < grace
}

func (c Copy) isNewerThan(other Copy) bool {
	return c.Version > other.Version || c.Version == other.Version && c.Born > other.Born
}

// Grace says for how long past its MaxAge a cache may serve a copy (RFC 5861).
type Grace struct {
	// WhileRevalidate serves it at once, and refreshes it in the background.
	WhileRevalidate time.Duration
	// IfError serves it where the fetch of a fresh one fails.
	IfError time.Duration
}
