package workload

import "time"

// Files is what a workload needs of the disk. The trace package provides it.
type Files interface {
	// Trace reads a trace to its end.
	Trace(spec TraceSpec) (*Trace, error)
	// Scratch returns an empty array that may outgrow memory.
	Scratch() Scratch
}

// TraceSpec names a trace and says what its content cannot.
type TraceSpec struct {
	Path string
	// Format is empty where it is to be detected from the content.
	Format  string
	Columns Columns
}

// Columns names a table's columns, each by its header or by its number from 1.
// An empty name is looked for among the headers, and "none" leaves the column out in any format.
type Columns struct {
	ID, Time, Size, Client, Edge, Method string
}

// Trace is the catalogue of recorded requests, and the way to replay them. It holds no key and no
// client's address. Objects are ranks from 0, the most requested first.
type Trace struct {
	Requests int64
	// Counts has the requests for each object.
	Counts []int64
	// Sizes has each object's size in bytes, and is nil where the file gives none.
	Sizes []uint32
	// Span is the time from the first request to the latest, and 0 where the file gives none.
	Span time.Duration
	// Edges has the distinct values of the edge column, if there is one.
	Edges []string
	// HasClients is set where the file names clients but no edges.
	HasClients bool
	// Notes says, a line each, what was skipped, mended or assumed.
	Notes []string
	Player
}

// Player replays a trace from its start. Several replays can run at once.
type Player interface {
	Replay() Replay
	// Clock replays the trace's own times. The trace must have a Span.
	Clock() Clock
}

// Replay reads a trace's requests in order.
type Replay interface {
	// Next returns from 1 to most requests, valid until the next call, or io.EOF after the last.
	Next(most int) (Block, error)
}

// Block is some consecutive requests.
type Block struct {
	Objects []uint32
	// Senders has for each request an index into Trace.Edges, or else a hash of its client, which
	// is 0 for an unknown one. It is nil where the trace has neither.
	Senders []uint32
}

// Clock gives each request's time in turn, from 0.
type Clock interface {
	Next() (time.Duration, error)
}

// Scratch holds a number for each request of a stream.
type Scratch interface {
	Len() int64
	Append(values []int64) error
	ReadAt(values []int64, index int64) error
	WriteAt(values []int64, index int64) error
	Close() error
}
