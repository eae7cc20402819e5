package result

import (
	"math"
	"slices"
)

// Server is what a live run found of the nodes that ran one real server.
type Server struct {
	Name  string   `json:"name"`
	Nodes []string `json:"nodes"`
	// Nearest is the eviction that the simulator and the models ran in its place.
	Nearest string `json:"nearest"`
	// CapacityBytes sums the nodes'. HeldBytes is the bodies that they had at the end, and nil if one was not counted.
	CapacityBytes float64  `json:"capacity_bytes"`
	HeldBytes     *float64 `json:"held_bytes"`
	// DiskBytes sums the most that each added to its scratch folder.
	DiskBytes float64 `json:"disk_bytes"`
	// ExtraFetches were retries or refreshes. Bypassed requests went round a server that gave no reply.
	ExtraFetches int64 `json:"extra_fetches"`
	Bypassed     int64 `json:"bypassed"`
	Crashes      int64 `json:"crashes"`
	// Resembles has the evictions that were simulated in its place, the closest first.
	Resembles []Resemblance `json:"resembles,omitempty"`
}

// Resemblance says how close a simulation with one eviction came to a live run.
type Resemblance struct {
	Eviction string `json:"eviction"`
	// Size is the simulated capacity, as a multiple of the scenario's.
	Size float64 `json:"size"`
	// Gap is the largest difference in a layer's share, over all objects or in a band of popularity.
	Gap float64 `json:"gap"`
}

// HeldRatio is what the server held, as a multiple of its capacity. It is NaN if that is not known.
func (s *Server) HeldRatio() float64 {
	if s.HeldBytes == nil {
		return math.NaN()
	}
	return ratio(*s.HeldBytes, s.CapacityBytes)
}

// DiskRatio is the same for DiskBytes.
func (s *Server) DiskRatio() float64 { return ratio(s.DiskBytes, s.CapacityBytes) }

// LatencyParts divides the mean latency of a run with real servers.
type LatencyParts struct {
	// Servers is the time in them, and Links the links' delays.
	Servers float64 `json:"servers_ms"`
	Links   float64 `json:"links_ms"`
	// Wrapper is the rest. It has all of cachenet's processes in it, so the wrappers' own time is less.
	Wrapper float64 `json:"wrapper_ms"`
}

// WrapperShare is the most of a run's latency that can be the wrappers', or NaN.
func (run *Run) WrapperShare() float64 {
	parts := run.LatencyParts
	if parts == nil {
		return math.NaN()
	}
	return ratio(parts.Wrapper, parts.Servers+parts.Links+parts.Wrapper)
}

// HeldRatio is that of the run's fullest server, or NaN.
func (run *Run) HeldRatio() float64 {
	fullest := math.NaN()
	for i := range run.Servers {
		if held := run.Servers[i].HeldRatio(); i == 0 || held > fullest || math.IsNaN(held) {
			fullest = held
		}
	}
	return fullest
}

// addServers pools a replication, which has some weight among all so far.
func (sum *Measurement) addServers(m *Measurement, weight float64) {
	mean := func(a, b float64) float64 { return a + weight*(b-a) }
	for i := range min(len(sum.Servers), len(m.Servers)) {
		into, s := &sum.Servers[i], m.Servers[i]
		if into.HeldBytes != nil && s.HeldBytes != nil {
			into.HeldBytes = new(mean(*into.HeldBytes, *s.HeldBytes))
		} else {
			into.HeldBytes = nil
		}
		into.DiskBytes = max(into.DiskBytes, s.DiskBytes)
		into.ExtraFetches, into.Bypassed, into.Crashes = into.ExtraFetches+s.ExtraFetches, into.Bypassed+s.Bypassed, into.Crashes+s.Crashes
	}
	if a, b := sum.LatencyParts, m.LatencyParts; a != nil && b != nil {
		*a = LatencyParts{mean(a.Servers, b.Servers), mean(a.Links, b.Links), mean(a.Wrapper, b.Wrapper)}
	} else {
		sum.LatencyParts = nil
	}
}

func (s *Server) unscale(bytes float64) {
	s.CapacityBytes, s.DiskBytes = s.CapacityBytes*bytes, s.DiskBytes*bytes
	if s.HeldBytes != nil {
		*s.HeldBytes *= bytes
	}
}

// serverColumns are there only for a study that ran a real server.
func (r *Result) serverColumns() []column {
	if !slices.ContainsFunc(r.Runs, func(run Run) bool { return run.Servers != nil }) {
		return nil
	}
	return []column{number("held_ratio", (*Run).HeldRatio), number("wrapper_share", (*Run).WrapperShare)}
}
