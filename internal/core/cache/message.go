package cache

import "time"

// Request is a request as one node sees it.
type Request struct {
	Object uint32
	// Position is the node's own on Route, and Entry that of the node to which the client gave the
	// request. Entry is 0 unless the edge is out of reach.
	Route, Position, Entry int32
	// Holder is 1 above the position of the lowest cache that had a stale copy, or 0.
	Holder int32
	// Background marks a refresh that no client waits for. No stale copy will do for it.
	Background bool
	// Now is the time on the workload's clock, which never runs back. Timers and ages follow it.
	Now time.Duration
	// Next is the index in the stream of the next request for Object. Only belady reads it.
	Next int64
}

// Reply travels down from whoever served a request. The origin's has no Flags.
type Reply struct {
	Size int64
	// Source is the position of the server.
	Source int32
	// Flags is what the caches above tell those below. It names no position, so it stays true where
	// hops are skipped, and for every request that joined this one's fetch.
	Flags uint64
	Copy  Copy
	// Stale is set where the server's copy was past its MaxAge.
	Stale bool
}

// The parts of a reply's Flags.
const (
	// passedMask counts the caches that the reply has come through.
	passedMask = 1<<16 - 1
	// flagFromCache is set unless the origin served the request.
	flagFromCache = 1 << 16
	// flagTaken says that a cache above was chosen to store the object.
	flagTaken = 1 << 17
	// flagMoved says that the server gave up its copy and no cache has it yet, and flagKept that
	// the server chose not to.
	flagMoved = 1 << 18
	flagKept  = 1 << 19
)

// Push is an evicted object on its way up. Its Copy goes apart: with a fifth field it would no longer
// stay in registers, and a simulation of pushes would take a third longer.
type Push struct {
	Object uint32
	Size   int64
	// Position is the receiver's, on Route.
	Route, Position int32
}

// Watcher learns of every change in what a node holds. It must not call the node.
type Watcher interface {
	Stored(object uint32, size int64)
	Dropped(object uint32)
}

// Stays collects how long nodes held their objects, at a small part of a Watcher's cost.
// Its owner sets the clock, and empties the list from time to time.
type Stays struct {
	Now   int64
	Ended []Stay
	// Anonymous says that only the sum matters, so that an object may carry on the stay of the one that it evicts.
	Anonymous bool
}

// Stay says for how long the node with a tag held an object.
type Stay struct {
	Object, Tag uint32
	Length      int64
}
