package lab

import (
	"math"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// Traffic is what a lab carried in the last second, in the scenario's own bits a second.
type Traffic struct {
	// ClientBits is the sum of TransitBits, which came from the origin, and SavedBits, which came from caches.
	ClientBits  float64 `json:"traffic_bits_per_second"`
	TransitBits float64 `json:"transit_bits_per_second"`
	SavedBits   float64 `json:"transit_saved_bits_per_second"`
	// Links lists the links of the routes, and any others in use, from the origin outward.
	Links []LinkLoad `json:"links"`
	// Scale and TimeScale are the scenario's, and 1 where it has none.
	Scale     float64 `json:"scale"`
	TimeScale float64 `json:"time_scale"`
}

// LinkLoad is the traffic on a link's busier direction.
type LinkLoad struct {
	topology.Ends
	Bits float64 `json:"bits_per_second"`
	// Bandwidth and Utilization are 0 for a link that has no limit.
	Bandwidth   float64 `json:"bandwidth_bps,omitempty"`
	Utilization float64 `json:"utilization,omitempty"`
	// Overloaded is set where more is asked of the link than it can carry.
	Overloaded bool `json:"overloaded,omitempty"`
}

// Name is safe to show.
func (l LinkLoad) Name() string { return plain.Text(l.From + " to " + l.To) }

// Fullest returns the link with the highest utilisation, which is 0 if none has any.
func (t *Traffic) Fullest() (fullest LinkLoad) {
	for _, link := range t.Links {
		if link.Utilization > fullest.Utilization {
			fullest = link
		}
	}
	return fullest
}

// Overloads names the links that are overloaded, or is empty.
func (t *Traffic) Overloads() string {
	var names []string
	for _, link := range t.Links {
		if link.Overloaded {
			names = append(names, link.Name())
		}
	}
	if names == nil {
		return ""
	}
	return "Overloaded: " + plain.List(names, 4) + "."
}

// Scaling says how the lab differs from its scenario, or is empty.
func (t *Traffic) Scaling() string {
	var ways []string
	if t.Scale > 1 {
		ways = append(ways, "divides sizes by "+factor(t.Scale))
	}
	if t.TimeScale > 1 {
		ways = append(ways, "runs "+factor(t.TimeScale)+" times as fast")
	}
	if ways == nil {
		return ""
	}
	return "The lab " + strings.Join(ways, " and ") + ". Bits a second are the scenario's, and requests and times the lab's own."
}

func factor(x float64) string {
	if x == math.Trunc(x) {
		return plain.Count(int64(x))
	}
	return plain.Rounded(x)
}
