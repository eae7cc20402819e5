package model

import (
	"cmp"
	"context"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// Degraded gives the steady state that the network reaches if the faults hold for good, under its
// rule of failover. Static content and partitions stay as they were planned. The figures are for one
// request that is offered, so those of dark edges are missing from them. An empty name picks the
// method as Choose does.
func Degraded(ctx context.Context, e *experiment.Experiment, name string, faults ...fault.Fault) (*result.Measurement, error) {
	healthy := newLayout(e)
	r, reason := outage(faults).reroute(healthy)
	severs := slices.ContainsFunc(r.faults, func(f fault.Fault) bool { return f.Severs() })
	if reason == "" && !severs && !r.isDetoured() && slices.EqualFunc(r.tried, healthy.tried, slices.Equal) {
		reason = "the faults change no route, so the steady state is the healthy one"
	}
	if reason != "" {
		return nil, &NotApplicable{Method: cmp.Or(name, "steady-state"), Reason: reason}
	}
	return r.steady(func(l *layout) (*result.Measurement, error) {
		if name == "" {
			name, reason = l.choose()
		}
		if name == "" {
			return nil, &NotApplicable{Method: "steady-state", Reason: reason}
		}
		s, err := l.solve(ctx, name)
		if err != nil {
			return nil, err
		}
		return s.measure(), nil
	})
}

// steady has a damaged network solved, unless all of it is dark, and adds what became of its clients.
func (r routing) steady(solve func(*layout) (*result.Measurement, error)) (m *result.Measurement, err error) {
	l := r.layout()
	if slices.ContainsFunc(l.paths, func(p path) bool { return p.share > 0 }) {
		m, err = solve(l)
	} else {
		m = l.blackout()
	}
	if err != nil {
		return nil, err
	}
	for edge, clients := range r.clients {
		m.Moved = m.Moved || len(clients) > 0 && (!slices.Equal(clients, []int{edge}) || !slices.Contains(r.tried[edge], 0))
	}
	if r.steered != nil {
		m.Outage, m.Routes = r.outage(), r.byPath(m.Routes)
	}
	return m, nil
}

const noOrigin = "the origin is out of reach, so misses fail and the caches keep whatever they held"

// outage is the faults that hold at one time.
type outage []fault.Fault

// reroute gives the routing under the faults, or the reason why it has no steady state of its own.
func (o outage) reroute(healthy *layout) (r routing, reason string) {
	if healthy.atlas != nil {
		return o.reroutedByObject(healthy)
	}
	network, edges := healthy.e.Network, len(healthy.tried)
	r = routing{e: healthy.e, measured: healthy.measured, rooms: healthy.rooms, healthy: healthy, clients: make([][]int, edges), tried: make([][]int, edges)}
	if network.Failover != topology.Skip {
		return r.steer(o)
	}
	for route := range edges {
		entry := topology.Entry{Route: route}
		if !fault.Connects(o, fault.Client, network.NameAt(route, 0)) {
			entries := network.Entries(route)
			at := slices.IndexFunc(entries, func(e topology.Entry) bool {
				return fault.Connects(o, fault.Client, network.NameAt(e.Route, e.Position))
			})
			if at < 0 {
				return r, "the clients of " + network.NameAt(route, 0) + " reach nothing, so their requests fail"
			}
			entry = entries[at]
		}
		if entry.Route != route && arrivalsOf(r.e, route) != (workload.Arrivals{}) {
			return r, "the clients of " + network.NameAt(route, 0) + " join another edge's, and merged arrivals are modelled only if they are Poisson"
		}
		tried, last := o.walk(network, entry)
		if !fault.Connects(o, last, topology.Origin) {
			return r, noOrigin
		}
		r.clients[entry.Route], r.tried[entry.Route] = append(r.clients[entry.Route], route), tried
	}
	return r, ""
}

// walk lists the positions that a request tries from its entry on, and names who asks the origin.
func (o outage) walk(network *topology.Network, entry topology.Entry) (tried []int, last string) {
	last = fault.Client
	for position := entry.Position; position < len(network.Routes[entry.Route].Hops); position++ {
		if name := network.NameAt(entry.Route, position); fault.Connects(o, last, name) {
			tried, last = append(tried, position), name
		}
	}
	return tried, last
}
