package result

import (
	"cmp"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Outage counts the requests that were sent while a fault lasted, and those of them that failed.
// A model fills it with expected values for one request.
type Outage struct {
	// Dark lists, in ascending order, the edges that had no path for some of that time.
	Dark                    []int
	Requests, Bytes         float64
	LostRequests, LostBytes float64
}

// NewOutage starts the count for some ways, which are by edge.
func NewOutage(ways []topology.Way) *Outage {
	o := new(Outage)
	for edge, way := range ways {
		if way.Dark {
			o.Dark = append(o.Dark, edge)
		}
	}
	return o
}

// Count adds one request.
func (o *Outage) Count(size int64, lost bool) {
	o.Requests, o.Bytes = o.Requests+1, o.Bytes+float64(size)
	if lost {
		o.LostRequests, o.LostBytes = o.LostRequests+1, o.LostBytes+float64(size)
	}
}

// Plus returns the sum of two counts, either of which may be nil.
func (o *Outage) Plus(other *Outage) *Outage {
	if o == nil || other == nil {
		return cmp.Or(o, other)
	}
	return &Outage{
		Dark:     slices.Compact(slices.Sorted(slices.Values(slices.Concat(o.Dark, other.Dark)))),
		Requests: o.Requests + other.Requests, Bytes: o.Bytes + other.Bytes,
		LostRequests: o.LostRequests + other.LostRequests, LostBytes: o.LostBytes + other.LostBytes,
	}
}

// Loss is what a fault cost the subscribers while it lasted. Faults that overlap share what they caused.
type Loss struct {
	// DarkEdges names the edges that had no path, and Subscribers is their share of the edges' weights.
	DarkEdges   []string `json:"dark_edges"`
	Subscribers float64  `json:"subscribers"`
	// Requests and Bytes are the shares that failed, of all that were asked for meanwhile.
	Requests float64 `json:"requests"`
	Bytes    float64 `json:"bytes"`
	// Bits is that share of what the clients draw in a second at the peak, in a run that has one.
	Bits float64 `json:"bits_per_second,omitempty"`
}

// Loss puts the counts in an operator's terms. It is nil if they are.
func (o *Outage) Loss(e *experiment.Experiment) *Loss {
	if o == nil {
		return nil
	}
	loss := &Loss{DarkEdges: []string{}, Requests: ratio(o.LostRequests, o.Requests), Bytes: ratio(o.LostBytes, o.Bytes)}
	loss.Bits = loss.Bytes * e.Peak.Bits
	for _, edge := range o.Dark {
		loss.DarkEdges = append(loss.DarkEdges, e.Network.SiteAt(edge, 0))
		loss.Subscribers = min(1, loss.Subscribers+e.Workload.Share(edge))
	}
	return loss
}

// strayed reports whether any request crossed a link that the scenario does not declare.
func (m *Measurement) strayed(network *topology.Network) bool {
	wiring := network.Wiring()
	return m.Moved || slices.ContainsFunc(m.Links, func(link Link) bool {
		return link.Requests > 0 && !wiring.Declares(topology.Ends{From: link.From, To: link.To})
	})
}
