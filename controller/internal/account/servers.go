package account

import (
	"slices"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// countServers fills in what the real servers did, and takes out the figures that they cannot give.
func countServers(m *result.Measurement, e *experiment.Experiment, reports []wire.Report, hadFaults bool) {
	if !cache.HasServers(e.Policies) {
		return
	}
	m.Occupancy, m.Written = nil, nil
	var inServers, onLinks time.Duration
	seen := make([]*wire.Report, len(e.Network.Nodes))
	for i, report := range reports {
		if index, isNode := e.Network.Index(report.Name); isNode && report.Server != nil {
			seen[index] = &reports[i]
			inServers += report.Server.Spent
		}
		for _, link := range report.Links {
			onLinks += link.DelayAchieved
		}
	}
	for index, node := range e.Network.Nodes {
		if policy := &e.Policies[index]; policy.Server != nil {
			s := serverNamed(m, policy)
			s.Nodes = append(s.Nodes, node.Name)
			addServer(s, &m.Nodes[index], seen[index], node.Capacity.Bytes(e.Workload.MeanSize()))
		}
	}
	// A request that waits for a fault, or in a link's queue, would be charged to the wrapper.
	if served := float64(m.Requests - m.Failed); served > 0 && !hadFaults && !e.Network.HasBandwidths() {
		parts := result.LatencyParts{Servers: millis(inServers) / served, Links: millis(onLinks) / served}
		parts.Wrapper = max(0, m.Latency.Mean-parts.Servers-parts.Links)
		m.LatencyParts = &parts
	}
}

func serverNamed(m *result.Measurement, policy *cache.Policy) *result.Server {
	name, nearest := policy.Server.Name, policy.EvictionWord()
	at := slices.IndexFunc(m.Servers, func(s result.Server) bool { return s.Name == name && s.Nearest == nearest })
	if at < 0 {
		at, m.Servers = len(m.Servers), append(m.Servers, result.Server{Name: name, Nearest: nearest, HeldBytes: new(0.0)})
	}
	return &m.Servers[at]
}

// addServer takes nil for the report of a node that is down.
func addServer(s *result.Server, counts *result.NodeCounts, report *wire.Report, capacity int64) {
	s.CapacityBytes += float64(capacity)
	if report == nil || !report.Server.Counted {
		s.HeldBytes = nil
	}
	if report == nil {
		return
	}
	own := report.Server
	if s.HeldBytes != nil {
		*s.HeldBytes += float64(own.HeldBytes)
	}
	counts.Held = float64(len(report.Held))
	s.DiskBytes += float64(own.DiskBytes)
	s.ExtraFetches, s.Bypassed, s.Crashes = s.ExtraFetches+own.ExtraFetches, s.Bypassed+own.Bypassed, s.Crashes+own.Crashes
}
