package result

import (
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Run is one engine's answer for one policy at one point, pooled over its replications.
// Lists by layer go edge first, origin last.
type Run struct {
	Engine Engine `json:"engine"`
	// Method names a model, and Exactness is "exact", "approximation" or "upper bound".
	Method    string `json:"method,omitempty"`
	Exactness string `json:"exactness,omitempty"`
	// Error is how far any of a model's shares is likely to be from the simulator's, at most. Nil is unknown.
	Error *float64 `json:"error,omitempty"`
	// Iterations is how many the macs model took until no object's hit probability moved by over 0.001.
	Iterations int `json:"iterations,omitempty"`
	// Certain marks the simulation of a trace under a policy that drew no random number, and a live run that equals it.
	Certain bool `json:"certain,omitempty"`
	// Unsettled marks a simulation of steady traffic whose caches were still filling, or whose shares still moved.
	Unsettled bool `json:"unsettled,omitempty"`
	// Strayed marks a run in which requests went round a fault over links that the scenario does not declare.
	Strayed bool `json:"strayed,omitempty"`

	Policy       string           `json:"policy"`
	Point        experiment.Point `json:"point"`
	Network      int              `json:"network"`
	Replications int              `json:"replications,omitempty"`
	Partial      bool             `json:"partial,omitempty"`
	Notes        []string         `json:"notes,omitempty"`

	Warmup   int64     `json:"warmup"`
	Requests int64     `json:"requests"`
	Failed   int64     `json:"failed"`
	Served   []int64   `json:"served"`
	Share    []float64 `json:"share"`
	// Interval is the half width of each share's 95% confidence interval.
	Interval         []float64 `json:"interval,omitempty"`
	HitRatioInterval float64   `json:"hit_ratio_interval,omitempty"`
	// NoInterval says why a measured run has none.
	NoInterval string `json:"no_interval,omitempty"`

	HitRatio          float64 `json:"hit_ratio"`
	ByteHitRatio      float64 `json:"byte_hit_ratio"`
	LookupHitRatio    float64 `json:"lookup_hit_ratio"`
	OriginLoad        float64 `json:"origin_load"`
	MeanHops          float64 `json:"mean_hops"`
	DistanceReduction float64 `json:"distance_reduction"`
	Coalesced         int64   `json:"coalesced"`
	Latency           Latency `json:"latency"`
	Cooperation
	// Copies counts the objects held at the end. Redundancy is the share of them that repeat
	// another, and Availability the share of the catalogue that is in some cache.
	Copies       float64 `json:"copies"`
	Redundancy   float64 `json:"redundancy"`
	Availability float64 `json:"availability"`

	// Freshness is nil where objects neither go stale nor change.
	*Freshness

	// TrafficBits is what the clients draw in a second at the peak. It is 0, and Peak is nil, unless the
	// scenario has an operator's units. PeakSeconds is the window of a trace's own peak.
	TrafficBits float64 `json:"traffic_bits_per_second,omitempty"`
	PeakSeconds float64 `json:"peak_seconds,omitempty"`
	*Peak
	// Bill is nil unless the scenario has costs.
	*Bill

	// Matrix, Occupancy and Edge.Matrix name CSV files in the output folder.
	Matrix    string `json:"matrix"`
	Occupancy string `json:"occupancy,omitempty"`
	// ReplicationMatrices names the file with each replication's matrix, where verdicts use them.
	ReplicationMatrices string `json:"replication_matrices,omitempty"`

	Layers []Layer `json:"layers"`
	Nodes  []Node  `json:"nodes"`
	// Groups has the nodes that are made of shards.
	Groups []ShardGroup `json:"groups,omitempty"`
	Edges  []Edge       `json:"edges"`
	Links  []Link       `json:"links"`

	// Servers is set for a live run with real ones. LatencyParts is too, unless it had faults or bandwidths.
	Servers      []Server      `json:"servers,omitempty"`
	LatencyParts *LatencyParts `json:"latency_parts,omitempty"`

	Load           *Load           `json:"load,omitempty"`
	Reconciliation *Reconciliation `json:"reconciliation,omitempty"`
	Timeline       []Interval      `json:"timeline,omitempty"`
	Faults         []FaultReport   `json:"faults,omitempty"`
	// Degraded is a model's steady state under each fault that it can describe.
	Degraded []Degraded `json:"degraded,omitempty"`
	// Forecast is the course that a model predicts for a run with faults.
	Forecast *Forecast `json:"forecast,omitempty"`
}

// Degraded is the steady state of the network while one fault, counted from 1, lasts.
type Degraded struct {
	Fault      int       `json:"fault"`
	Do         string    `json:"do"`
	Targets    []string  `json:"targets"`
	Peers      []string  `json:"peers,omitempty"`
	Method     string    `json:"method"`
	Share      []float64 `json:"share"`
	HitRatio   float64   `json:"hit_ratio"`
	OriginLoad float64   `json:"origin_load"`
	MeanHops   float64   `json:"mean_hops"`
	*Peak
	// Strayed is as in Run, and Loss as in FaultReport.
	Strayed bool  `json:"strayed,omitempty"`
	Loss    *Loss `json:"loss,omitempty"`
}

// Journey is the rest of the way of the requests that reach an edge, a cache or a layer.
type Journey struct {
	OriginLoad        float64 `json:"origin_load"`
	MeanHops          float64 `json:"mean_hops"`
	DistanceReduction float64 `json:"distance_reduction"`
	// DelayMillis is the mean round trip over the links, by their configured delays.
	DelayMillis float64 `json:"delay_ms"`
}

// Traffic is what reached a cache or a layer, and how much of it was served there.
type Traffic struct {
	Lookups      float64 `json:"lookups"`
	Hits         float64 `json:"hits"`
	Coalesced    float64 `json:"coalesced,omitempty"`
	HitBytes     float64 `json:"hit_bytes"`
	HitRatio     float64 `json:"hit_ratio"`
	ByteHitRatio float64 `json:"byte_hit_ratio"`
}

// Layer holds one cache layer's figures.
type Layer struct {
	Layer int `json:"layer"`
	Traffic
	Journey
	Held float64 `json:"held"`
}

// Node holds one cache's figures.
type Node struct {
	Name  string `json:"name"`
	Layer int    `json:"layer"`
	Traffic
	Journey
	Held float64 `json:"held"`
	// Disk is nil unless the run has a Peak and the node a cache.
	*Disk
}

// Edge holds the figures of the requests that entered at one node.
type Edge struct {
	Name         string    `json:"name"`
	Requests     float64   `json:"requests"`
	Share        []float64 `json:"share"`
	HitRatio     float64   `json:"hit_ratio"`
	ByteHitRatio float64   `json:"byte_hit_ratio"`
	Journey
	// Matrix has the edge's own most popular object first.
	Matrix string `json:"matrix,omitempty"`
}

// Link is the traffic between a node and the next hop, or the origin. Replies come down it,
// and pushes go up. The shards of a node share its links.
type Link struct {
	From      string  `json:"from"`
	To        string  `json:"to"`
	Requests  float64 `json:"requests"`
	Bytes     float64 `json:"bytes"`
	Pushes    float64 `json:"pushes,omitempty"`
	PushBytes float64 `json:"push_bytes,omitempty"`
	// Bits is for a second at the peak, in the busier direction. Utilization is its share of the
	// Bandwidth, where the link has one: above 1 it is overloaded.
	Bits        float64 `json:"bits_per_second,omitempty"`
	Bandwidth   int64   `json:"bandwidth_bps,omitempty"`
	Utilization float64 `json:"utilization,omitempty"`
}

// Ends names the link.
func (l Link) Ends() topology.Ends { return topology.Ends{From: l.From, To: l.To} }

// Latency is the time from a request's scheduled send to its reply, in milliseconds.
type Latency struct {
	Mean float64 `json:"mean_ms"`
	P50  float64 `json:"p50_ms"`
	P90  float64 `json:"p90_ms"`
	P99  float64 `json:"p99_ms"`
	P999 float64 `json:"p999_ms"`
	Max  float64 `json:"max_ms"`
	// Curve is the distribution function, in ascending order.
	Curve []Quantile `json:"curve,omitempty"`
}

// Quantile says that Share of the requests took at most Millis.
type Quantile struct {
	Share  float64 `json:"share"`
	Millis float64 `json:"ms"`
}
