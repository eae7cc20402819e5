package member

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/cachenet/cachenet/internal/live/httpd"
	"github.com/cachenet/cachenet/internal/live/wire"
)

func (m *Member) sample(s httpd.Sampler) {
	beat := m.heartbeat()
	vitals := beat.Vitals
	s.Gauge("info", "The role and name of this process.", 1, prometheus.Labels{"role": string(m.kind), "name": m.Name})
	s.Gauge("policy_version", "The version of the routes and policy in force.", float64(beat.Generation), nil)
	s.Counter("requests_total", "Object requests received, or sent by a load generator.", float64(vitals.Requests), nil)
	s.Counter("failures_total", "Object requests that ended in an error.", float64(vitals.Failed), nil)
	for _, counts := range vitals.Links {
		to := prometheus.Labels{"to": counts.To}
		s.Counter("link_requests_total", "Requests that a peer answered.", float64(counts.Requests), to)
		s.Counter("link_bytes_total", "Bytes of the objects that a peer answered with.", float64(counts.Bytes), to)
		s.Counter("link_abandoned_total", "Attempts that a peer did not answer.", float64(counts.Abandoned), to)
		s.Counter("link_pushes_total", "Objects pushed to a peer.", float64(counts.Pushes), to)
		s.Counter("link_push_bytes_total", "Bytes of the objects pushed to a peer.", float64(counts.PushBytes), to)
	}
	switch m.kind {
	case wire.RoleNode:
		s.Counter("hits_total", "Requests served from this cache.", float64(vitals.Hits), nil)
		s.Counter("coalesced_total", "Misses that joined another's fetch.", float64(vitals.Coalesced), nil)
		s.Counter("saved_bytes_total", "Bytes of the objects that were hit or coalesced, and so not fetched.", float64(vitals.Saved), nil)
		s.Gauge("objects", "Objects in this cache.", float64(vitals.Objects), nil)
		s.Gauge("stored_bytes", "Bytes in this cache.", float64(vitals.Bytes), nil)
		s.Gauge("gossip_alive", "Nodes that gossip sees alive, this one included.", float64(beat.Alive), nil)
	case wire.RoleClient:
		s.Counter("latency_seconds_total", "The summed latency of the requests served.", vitals.Latency.Seconds(), nil)
	}
}
