// Package workload produces the requests that every engine answers.
package workload

import (
	"time"
)

// Object is a row of the hit matrix: 0 is the most popular. Users see Object+1, in URLs and files.
type Object = uint32

// DefaultRate is the speed of the workload's clock, in requests a second, where no rate is given.
const DefaultRate = 1000

// Spec is everything that determines a workload. It is plain data, so that it can be sent to the
// load generator.
type Spec struct {
	// Seed fixes the catalogue: sizes, popularity orders, and a trace's spread over the edges.
	Seed    uint64
	Objects int
	Sizes   Sizes
	// Shrink, if above 1, divides every size.
	Shrink float64
	// Rate is in requests a second, over all edges. 0 means DefaultRate, or a trace's own times.
	Rate float64
	// Traffic gives the rate in its place, as the bits a second that the clients draw.
	Traffic float64
	// Profile varies the rate, which is then that of its peak.
	Profile Profile
	// Edges has one entry for each route of the network.
	Edges   []Demand
	Changes []Change
	// MaxAge is how long a copy stays fresh, and UpdateEvery the mean time between two changes at the origin.
	MaxAge, UpdateEvery Spans
	// Trace, if set, replaces Objects and the edges' Alpha, Plateau, Arrivals and Order.
	Trace *TraceSpec
	// Speed scales a trace's own times: 2 is twice as fast. 0 means 1.
	Speed float64
}

// Demand is the traffic of one edge.
type Demand struct {
	// Name is the edge node's, for traces that name it in a column.
	Name string
	// Weight is the edge's rate relative to the others'.
	Weight float64
	// Alpha and Plateau are those of a Law.
	Alpha, Plateau float64
	Arrivals       Arrivals
	Order          Order
}

// ArrivalKind names the law of the time between two requests for one object at one edge.
type ArrivalKind string

// The renewal processes. The zero value is Poisson too.
const (
	Poisson ArrivalKind = "poisson"
	Pareto  ArrivalKind = "pareto"
	Hyper   ArrivalKind = "hyper"
)

// Arrivals is a renewal process; Shape is Pareto's and Z is Hyper's.
type Arrivals struct {
	Kind  ArrivalKind
	Shape float64
	Z     float64
}

// OrderKind names how an edge's popularity ranks map to objects.
type OrderKind string

// The popularity orders. The zero value gives rank i to object i.
const (
	Reversed OrderKind = "reverse"
	Shuffled OrderKind = "shuffle"
	Shifted  OrderKind = "shift"
)

// Order is an edge's popularity order; Shifted gives rank i to object i+By.
type Order struct {
	Kind OrderKind
	By   int
}

// SizeKind names a distribution of object sizes.
type SizeKind string

// The size distributions. The zero value gives every object the size Mean.
const (
	UniformSizes   SizeKind = "uniform"
	LognormalSizes SizeKind = "lognormal"
	ParetoSizes    SizeKind = "pareto"
)

// Sizes is a distribution of sizes in bytes, clamped to Min and Max where they are not 0.
type Sizes struct {
	Kind           SizeKind
	Mean, Min, Max int64
	Sigma, Shape   float64
}

// Moment is a point or a span of the measured phase: a time if Timed, else a count of requests.
type Moment struct {
	Timed    bool
	Time     time.Duration
	Requests int64
}

// IsZero reports whether the moment is the start of the phase, or a span of no length.
func (m Moment) IsZero() bool { return m.Time == 0 && m.Requests == 0 }

// ChangeKind names a way in which popularity changes during a run.
type ChangeKind string

// The changes of popularity.
const (
	// FlashCrowd sends Share of the requests to the Objects least popular objects.
	FlashCrowd ChangeKind = "flash-crowd"
	// Reshuffle deals the ranks of the Objects most popular objects (0: all) out anew.
	Reshuffle ChangeKind = "reshuffle"
	// ShotNoise sends Share of the requests to Objects short-lived objects, each popular for Lifetime.
	ShotNoise ChangeKind = "shot-noise"
)

// Change alters popularity from At, for the span For or, if that is zero, to the end.
type Change struct {
	Kind     ChangeKind
	At, For  Moment
	Objects  int
	Share    float64
	Lifetime Moment
}

// Request is one client's demand for one object.
type Request struct {
	Object Object
	Route  int32
	Size   int64
	// Time counts from the first request of the stream. Only a timed stream sets it.
	Time time.Duration
	// Next is the index in the stream of the next request for Object, or math.MaxInt64.
	// Only a foreseeing stream sets it.
	Next int64
}
