package result

// Load says how fast a live run went.
type Load struct {
	Seconds float64 `json:"seconds"`
	// Concurrency is set for a closed loop, and Offered, in requests a second, for an open one.
	Concurrency int     `json:"concurrency,omitempty"`
	Offered     float64 `json:"offered_rate,omitempty"`
	Achieved    float64 `json:"achieved_rate"`
	// DelayAsked and DelayAchieved are the mean emulated round trip of a link, in milliseconds.
	DelayAsked    float64 `json:"delay_asked_ms,omitempty"`
	DelayAchieved float64 `json:"delay_achieved_ms,omitempty"`
	// Corrupt counts the failed requests whose body was wrong.
	Corrupt int64 `json:"corrupt"`
	// FalseAlarms counts the healthy nodes that gossip declared dead.
	FalseAlarms int `json:"false_alarms"`
	// Unplanned names the servers of a Swarm that were lost or out of reach, with no fault of the scenario to blame.
	Unplanned []string `json:"unplanned,omitempty"`
	// OutOfFiles names the members that ran into FileLimit, their limit of open files.
	OutOfFiles []string `json:"out_of_files,omitempty"`
	FileLimit  uint64   `json:"file_limit,omitempty"`
}

// Reconciliation holds the load generator's count of who served each request against the servers'.
type Reconciliation struct {
	// Exact is true where both agree in every cell, and Reconciled also where faults explain the rest.
	Exact      bool `json:"exact"`
	Reconciled bool `json:"reconciled"`
	// Client and Servers count by layer, the origin last.
	Client  []int64 `json:"client"`
	Servers []int64 `json:"servers"`
	// CellsDiffering counts the (server, object, layer) cells in which they differ.
	CellsDiffering int64 `json:"cells_differing"`
	// DiedWithNode counts replies whose server took its counts with it, as far as its receipts vouch for them.
	DiedWithNode int64 `json:"died_with_node"`
	// LostReplies were served but never arrived. Each needs one of the AbandonedAttempts, for its
	// object and towards its server.
	LostReplies       int64 `json:"lost_replies"`
	AbandonedAttempts int64 `json:"abandoned_attempts"`
	Unexplained       int64 `json:"unexplained"`
}

// Interval is one step of a timeline. Times are in seconds from the start of the measured phase.
type Interval struct {
	Start   float64 `json:"start"`
	Seconds float64 `json:"seconds"`
	Served  []int64 `json:"served"`
	Failed  int64   `json:"failed"`
	// MeanMillis and MaxMillis are the latency of the requests that were served.
	MeanMillis float64 `json:"mean_ms"`
	MaxMillis  float64 `json:"max_ms"`
	// In a run with a Peak, these are what the clients got and what the origin sent, in bits a second,
	// and the utilisation of the run's fullest link.
	TrafficBits float64 `json:"traffic_bits_per_second,omitempty"`
	TransitBits float64 `json:"transit_bits_per_second,omitempty"`
	Utilization float64 `json:"utilization,omitempty"`
	// Carried is the step's, from which they are worked out.
	Carried Carried `json:"-"`
}

// FaultReport says what one fault did. Times are in seconds, and nil where the thing never happened.
type FaultReport struct {
	Do      string   `json:"do"`
	Targets []string `json:"targets"`
	Peers   []string `json:"peers,omitempty"`
	// Start and End are on the timeline; StartRequest and EndRequest count measured requests.
	Start        float64  `json:"start"`
	End          *float64 `json:"end"`
	StartRequest int64    `json:"start_request"`
	EndRequest   *int64   `json:"end_request"`
	// Detect and Reroute count from Start.
	Detect  *float64 `json:"time_to_detect"`
	Reroute *float64 `json:"time_to_reroute"`
	// Objects has the ids of a purge, and Purge is the time from its Start until no copy of them was left.
	Objects []uint32 `json:"objects,omitempty"`
	Purge   *float64 `json:"time_to_purge,omitempty"`
	Punctuality
	// Loss follows from Outage. Both are nil where the failover is Skip, and for a fault that takes no way from requests.
	Outage *Outage `json:"-"`
	Loss   *Loss   `json:"loss,omitempty"`

	// The rest follows from the timeline. Recover counts from End, or from Start if there is none.
	// Without a HitRatioBefore there is nothing to measure ExtraOrigin and Recover against.
	HitRatioBefore *float64 `json:"hit_ratio_before"`
	Failed         int64    `json:"failed"`
	ExtraOrigin    float64  `json:"extra_origin_requests"`
	Recover        *float64 `json:"time_to_recover"`
	// ExtraOriginMargin is how far chance alone moves ExtraOrigin in 95% of runs. A model has none.
	ExtraOriginMargin float64 `json:"extra_origin_margin,omitempty"`
	// Peak is that of the time from Start to End, in a run that has one.
	Peak *Peak `json:"peak,omitempty"`
}
