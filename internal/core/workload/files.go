package workload

import (
	"fmt"
	"path/filepath"
	"slices"
	"time"
)

// Files is what a workload needs of the disk. The trace package provides it.
type Files interface {
	// Trace reads a trace to its end.
	Trace(spec TraceSpec) (*Trace, error)
	// Scratch returns an empty array that may outgrow memory.
	Scratch() Scratch
}

// StandardInput stands in place of a path.
const StandardInput = "-"

// TraceSpec names a trace's files, and says what their content cannot. Whatever is zero is detected,
// or not done.
type TraceSpec struct {
	Paths  []string
	Format string
	// LogFormat is nginx's log_format or Apache's LogFormat.
	LogFormat string
	Delimiter byte
	Columns   Columns
	Site      SiteRule
	// TimeUnit and SizeUnit, in bytes, are what a plain number counts.
	TimeUnit time.Duration
	SizeUnit int64
	// Reads and Status have the methods and the statuses that are replayed.
	Reads  []string
	Status []int
	// Slice is the size in bytes of the parts of an object that are cached apart.
	Slice int64
	// OwnSizes gives each request the size that it was logged with, instead of its object's largest.
	OwnSizes bool
}

// SiteRule says which of a trace's files are of different sites, and so share no object.
type SiteRule string

// The rules. With none given, the files are one site, with a warning where they may not be.
const (
	SiteByFile   SiteRule = "file"
	SiteByFolder SiteRule = "folder"
	OneSite      SiteRule = "none"
)

// InID reports whether the site is part of an object's id.
func (r SiteRule) InID() bool { return r == SiteByFile || r == SiteByFolder }

// Name is short, for messages.
func (s TraceSpec) Name() string {
	name := filepath.Base(s.Paths[0])
	if name == StandardInput {
		name = "standard input"
	}
	if len(s.Paths) > 1 {
		return fmt.Sprintf("%s and %d more", name, len(s.Paths)-1)
	}
	return name
}

// ReadsStandardInput reports whether the trace can be read only once, by this process.
func (s TraceSpec) ReadsStandardInput() bool { return slices.Contains(s.Paths, StandardInput) }

// Columns names columns, each by its header or by its number from 1. An id, a time, a size or a range
// may be several, parted by commas. An empty name is guessed, and "none" leaves the column out.
type Columns struct {
	ID, Time, Size, Client, Edge, Method, Status, Count, Range string
}

// Trace is the catalogue of recorded requests, and the way to replay them. It holds no key and no
// client's address. Objects are ranks from 0, the most requested first.
type Trace struct {
	Requests int64
	// Counts has the requests for each object.
	Counts []int64
	// Sizes has each object's size in bytes, and is nil where the file gives none.
	Sizes []int64
	// Span is the time from the first request to the latest, and 0 where the file gives none.
	Span time.Duration
	// Edges has the distinct values of the edge column, if there is one.
	Edges []string
	// HasClients is set where the file names clients but no edges.
	HasClients bool
	// Notes says, a line each, what was skipped, mended or assumed, and Warnings why the files may
	// have been misread.
	Notes, Warnings []string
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
	// Sizes is nil unless requests have their own. One that was logged without has 0.
	Sizes []int64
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
