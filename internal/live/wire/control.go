package wire

import (
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// Role is what a member of a lab does. It is also the name of its command.
type Role string

// The roles.
const (
	RoleBus        Role = "bus"
	RoleOrigin     Role = "origin"
	RoleNode       Role = "node"
	RoleClient     Role = "client"
	RoleController Role = "controller"
)

// Serves reports whether a role answers requests for objects.
func (r Role) Serves() bool { return r == RoleNode || r == RoleOrigin }

// The subjects that everyone hears.
const (
	HeartbeatSubject = "heartbeat"
	// RollCallSubject asks every member for a heartbeat at once.
	RollCallSubject = "rollcall"
	ShutdownSubject = "shutdown"
	// DismissSubject asks the bus to call for a shutdown until everyone has left, and then to end.
	DismissSubject = "dismiss"
)

// VerdictSubject is where a node's pool says that it is dead.
func VerdictSubject(node string) string { return "verdict." + Token(node) }

// Verdict is gossip's on one incarnation of a node, as Observer has it.
type Verdict struct {
	Observer    string
	Incarnation uint32
}

// Method is a call that one member answers. Each may be repeated without harm.
type Method string

// The methods, with what they take and return.
const (
	// MethodUpdate takes an Update and returns a Heartbeat, which is the acknowledgement.
	MethodUpdate Method = "update"
	// MethodDrain takes a window, and returns it once the member has nothing under way. It empties the links' queues.
	MethodDrain Method = "drain"
	// MethodReport takes a window and returns a Report.
	MethodReport Method = "report"
	// MethodStart takes a Job, and MethodSteer a Steering. Both return a Progress.
	MethodStart Method = "start"
	MethodSteer Method = "steer"
)

// Subject is where a member listens for a method.
func (m Method) Subject(member string) string { return "member." + Token(member) + "." + string(m) }

// Update carries a member's whole state, not a change to it, so a lost one needs no replay.
type Update struct {
	// Deployment is nil if the member has the current one.
	Deployment *Deployment
	Conditions Conditions
	// Kill, unless it is 0, has that incarnation exit at once, without a reply.
	Kill uint32
}

// Deployment is the routes and the policy.
type Deployment struct {
	Generation uint64
	// Epoch changes when the caches are to start cold.
	Epoch uint64
	Seed  uint64
	// Network is, for a node, what topology.Network.Around leaves of it.
	Network *topology.Network
	Objects int
	// MeanSize, in bytes, lets a node bound the memory of the fetches that it has under way.
	MeanSize float64
	// Clock is set where requests carry the workload's time: a policy runs on timers, or objects age or change.
	Clock bool
	Aging workload.Aging
	// Cache is for a node, and nil for one that the network does not use. Sizer is for the origin.
	Cache *cache.Config
	Sizer *workload.Sizer
	// Routing is that of the conditions that come with it, so that no request meets the one without the other.
	Routing Routing
}

// Conditions is the part of a lab's state that changes while it runs.
type Conditions struct {
	Version uint64
	// Addresses has those of the members that this one may send a request to.
	Addresses []Address
	// Pool has those of the nodes that this one gossips with, and its own. Nodes counts the lab's.
	Pool  []Address
	Nodes int
	// Faults lists the active faults that the members act out themselves.
	Faults []fault.Fault
	// Failover lets requests go round a hop. Without it, a run never changes its routes unnoticed.
	Failover bool
	Routing  Routing
	// Window is the measurement under way, or 0.
	Window uint32
	// Flushes counts the times that this member was told to empty its cache.
	Flushes uint64
	// Purges counts each object's since the caches started cold.
	Purges map[uint32]uint32
	// Now is the latest time on the workload's clock that the controller has heard of. Idle lets it go on
	// with the wall clock, in a standing lab that has no load.
	Now  time.Duration
	Idle bool
	// Hurried has the member acknowledge at once. Otherwise it first looks whether the peers that were
	// down are back, which takes a while if one is silent.
	Hurried bool
	// Excused lists the members that are not worth that wait. It is no ground for routing round them.
	Excused []string
}

// Routing is the controller's answer to the faults, where the network's failover is not topology.Skip.
type Routing struct {
	// Ways has each edge's. Where it is nil, the members find their own way round.
	Ways []topology.Way
	// Detours only grows while the routes stay the same, so a path's number keeps its meaning.
	Detours []topology.Detour
	// Faults has the keys of the faults that the ways go round.
	Faults []string
}

// Address says where one incarnation of a member listens.
type Address struct {
	Name string
	Role Role
	// Incarnation is drawn anew at each start, and tells a restarted member's counts from its old ones.
	Incarnation uint32
	// Identity is what whoever answers at HTTP must show: an address can pass to another process.
	Identity string
	HTTP     string
	Gossip   string
}

// Heartbeat is what each member publishes every HeartbeatPeriod.
type Heartbeat struct {
	Address
	// Uptime orders an incarnation's heartbeats. Unlike the wall clock, it never steps back.
	Uptime time.Duration
	// Now is the member's time on the workload's clock.
	Now time.Duration
	// Generation and Version are those of the last Update.
	Generation, Version uint64
	// Purged is the last Version whose purges a node has carried out. One that acts out its isolation puts them off.
	Purged uint64
	// Reconnects counts the times that the member has come back to the bus.
	Reconnects uint64
	// Alive counts the lab's nodes, less those of this one's pool that its gossip does not see.
	Alive  int
	Vitals Vitals
	// Events holds the last few seconds' events.
	Events []Event
}

// HeartbeatPeriod is the time between two heartbeats.
const HeartbeatPeriod = time.Second

// Vitals counts all traffic since a member started, measured or not.
type Vitals struct {
	Requests, Hits, Coalesced, Failed int64
	// Passed counts the Requests that a node sent to their owner without a look into its cache.
	Passed int64
	// Served splits the requests that a member answered itself by matrix column.
	Served []int64
	// Objects and Bytes are what a node holds now.
	Objects, Bytes int64
	// Saved is the bytes that a node answered with and did not have to fetch.
	Saved int64
	// Latency and Slowest are a load generator's: the sum, and the worst of the last second or two.
	Latency, Slowest time.Duration
	Links            []LinkCounts
}

// Lookups counts the requests for which a node looked into its cache.
func (v Vitals) Lookups() int64 { return v.Requests - v.Passed }

// LinkCounts is the traffic from a member to one peer.
type LinkCounts struct {
	To               string
	Requests, Pushes int64
	// Bytes counts the bodies of the replies, and PushBytes those that went the other way.
	Bytes, PushBytes int64
	// Overloaded is no count. It is set while bodies come faster than the link's bandwidth lets them cross.
	Overloaded bool
	// MeasuredPushes leaves out those that a request from outside the measurement caused.
	MeasuredPushes, MeasuredPushBytes int64
	// Abandoned counts the attempts that got no reply.
	Abandoned int64
	// Delayed counts the exchanges whose link has a delay, which should have taken DelayAsked in all.
	Delayed                   int64
	DelayAsked, DelayAchieved time.Duration
}

// EventKind names something that a member noticed.
type EventKind string

// The events.
const (
	// Declared is gossip's verdict that the subject is dead.
	Declared EventKind = "declared dead"
	// Rerouted is the first request that went round the subject since it went down.
	Rerouted EventKind = "rerouted"
)

// Event is something that Observer noticed about Subject.
type Event struct {
	Kind              EventKind
	Observer, Subject string
	At                time.Time
}
