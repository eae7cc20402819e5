package wire

import (
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
)

// Job tells a load generator what to send.
type Job struct {
	// Window identifies the job, and tags its measured requests.
	Window uint32
	// Generation is that of the deployment to measure.
	Generation uint64
	Workload   workload.Spec
	// Objects is the catalogue's size as the conductor has it.
	Objects int
	// Conductor is the same for the jobs of one command, which all read one version of a trace.
	Conductor        string
	Seed             uint64
	Warmup, Requests int64
	Concurrency      int
	OpenLoop         bool
	Lockstep         bool
	Foresee          bool
	// Start is the time of the first request. A warm lab's clock is past 0.
	Start time.Duration
	// Rings is wire.Stamp's.
	Rings bool
	// Metered asks for the bytes on each link in the timeline.
	Metered bool
	// Shard and Shards deal the requests out among several load generators.
	Shard, Shards int
	// Holds lists, in ascending order, the counts of measured requests at which to let everything
	// finish and wait to be released. Every job holds at 0, the end of the warm-up.
	Holds []int64
}

// Steering releases or stops a job, and waits a moment for it to get on.
type Steering struct {
	Window uint32
	// Released lifts the holds below it.
	Released int64
	// Await makes the reply come as soon as the job has reached this count of measured requests.
	Await int64
	Stop  bool
}

// Progress says how far a job is.
type Progress struct {
	// Sent counts the requests of the stream that are dealt with, the warm-up's included.
	Sent int64
	// Holding is set while the job waits, with nothing in flight, to be released.
	Holding  bool
	Finished bool
	Error    string
}

// Report is one member's account of a window.
type Report struct {
	Address
	// Generation is that of the deployment in force now.
	Generation uint64
	// Restarted is set if this incarnation began within the window, so that another can have served in it.
	Restarted bool
	// FileLimit is the member's limit of open files, if it ran into that within the window.
	FileLimit uint64
	// Abandoned lists the attempts that the member gave up, or heard of.
	Abandoned []Attempt
	// Served is a node's or the origin's count of the requests that it answered itself.
	Served []ServedCell
	Links  []LinkCounts
	// Events are the window's. Earlier are those before it, for a fault that is older than the window.
	Events, Earlier []Event
	// Held lists a node's content now, and Occupied the share of the window that it held each object.
	Held     []uint32
	Occupied []Occupancy
	// Written counts the bytes that a node stored.
	Written int64
	// Unbooked counts the refreshes that a node fetched and threw away, since no load generator took its word of them.
	Unbooked int64
	Load     *LoadReport
	// Server is nil unless a node runs a real one.
	Server *ServerReport
}

// Served is one cell of a server's own hit matrix.
type Served struct {
	Object uint32
	Column uint8
	// Joined marks requests that waited here for another's fetch, which Column answered.
	Joined bool
}

// ServedCell is a cell with its count.
type ServedCell struct {
	Served
	Count int64
}

// Occupancy is the share of a window that an object spent in a cache.
type Occupancy struct {
	Object uint32
	Share  float32
}

// LoadReport is a load generator's account of a window.
type LoadReport struct {
	Start    time.Time
	Duration time.Duration
	// Scheduled is the time on the workload's clock that an open loop's requests span.
	Scheduled time.Duration
	Replies   []ReplyCell
	// Stale and Outdated count replies, and Trips those that had a 304 on the way, and the nodes' refreshes.
	Stale, Outdated int64
	Trips           result.Trips
	// Failed includes Corrupt. FirstFailure describes one of them.
	Failed, Corrupt int64
	FirstFailure    string
	Batches         [][]int64
	// Latency is in microseconds.
	Latency  *hdrhistogram.Snapshot
	Timeline result.Timeline
	// Moved is result.Measurement's.
	Moved bool
	// Detours is the latest Routing's, and Outages has an entry for each Routing with faults.
	Detours []topology.Detour
	Outages []Outage
}

// Outage counts the requests that were sent under one Routing.
type Outage struct {
	result.Outage
	Faults []string
	// Rerouted is when the first of them set out on a detour that served it, or zero.
	Rerouted time.Time
}

// Reply is all that tells one served request from another: see Receipt.
type Reply struct {
	Path           uint64
	Object         uint32
	Server, Member uint32
	Route          int32
	Source         int32
}

// ReplyCell is a kind of reply with its count.
type ReplyCell struct {
	Reply
	Count int64
	// Vouched is the highest Receipt.Count among them.
	Vouched int64
}
