package controller

import (
	"cmp"
	"maps"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// flow is what the heartbeats say of one declared link, in the lab's own bits a second.
type flow struct {
	down, up float64
	// queued is set where a sender's queue for the link is overloaded. skipped is set where requests
	// cross it past a dead node, or from several servers, so that no one queue holds them all.
	queued, skipped bool
}

// traffic is nil unless the plan is metered. The caller holds the lock.
func (s *service) traffic() *lab.Traffic {
	if s.plan == nil || !s.plan.Metered {
		return nil
	}
	network, factor := s.plan.Network, s.plan.Scale.Bandwidths()
	wiring, flows := s.wiring(), map[topology.Ends]flow{}
	for route, path := range network.Routes {
		for position := range path.Hops {
			flows[topology.Ends{From: network.SiteAt(route, position), To: network.SiteAt(route, position+1)}] = flow{}
		}
	}
	t := new(lab.Traffic)
	t.Scale, t.TimeScale = s.plan.Scale.Factors()
	for _, member := range s.Lab.Members {
		p := s.roster[member.Name]
		if p == nil {
			continue
		}
		now, before, seconds := p.rates()
		if seconds == 0 {
			continue
		}
		t.SavedBits += 8 * float64(now.Saved-before.Saved) / seconds / factor
		for _, counts := range link.Since(now.Links, before.Links) {
			sent := flow{down: 8 * float64(counts.Bytes) / seconds, up: 8 * float64(counts.PushBytes) / seconds, queued: counts.Overloaded}
			if counts.To == topology.Origin {
				t.TransitBits += sent.down / factor
			}
			if member.Role == wire.RoleNode && sent != (flow{}) {
				sent.skipped = !network.IsPlain()
				lay(flows, wiring, topology.Ends{From: member.Name, To: counts.To}, sent)
			}
		}
	}
	t.ClientBits = t.TransitBits + t.SavedBits
	for _, ends := range fromTheOrigin(network, slices.Collect(maps.Keys(flows))) {
		f := flows[ends]
		load := lab.LinkLoad{Ends: ends, Bits: max(f.down, f.up) / factor, Bandwidth: float64(wiring.Bandwidth(ends)) / factor}
		if load.Bandwidth > 0 {
			if !f.skipped { // any excess is of a body that began to cross in the second before
				load.Bits = min(load.Bits, load.Bandwidth)
			}
			load.Utilization = load.Bits / load.Bandwidth
		}
		load.Overloaded = f.queued || f.skipped && load.Utilization > 1
		t.Links = append(t.Links, load)
	}
	return t
}

// lay adds what a node sent to each link on its way. A queue that it has is for the narrowest of them.
func lay(flows map[topology.Ends]flow, wiring topology.Wiring, way topology.Ends, sent flow) {
	crossed := wiring.Crossed(way)
	narrowest := slices.MinFunc(crossed, func(a, b topology.Ends) int {
		return cmp.Compare(cmp.Or(wiring.Bandwidth(a), topology.MaxBandwidth), cmp.Or(wiring.Bandwidth(b), topology.MaxBandwidth))
	})
	for _, ends := range crossed {
		f := flows[ends]
		flows[ends] = flow{
			down: f.down + sent.down, up: f.up + sent.up,
			queued: f.queued || sent.queued && ends == narrowest, skipped: f.skipped || sent.skipped || len(crossed) > 1,
		}
	}
}

// fromTheOrigin sorts links by the layer of the node below them, the highest first.
func fromTheOrigin(network *topology.Network, links []topology.Ends) []topology.Ends {
	layers := map[string]int{}
	for _, node := range network.Nodes {
		layers[node.Site()] = node.Layer
	}
	slices.SortFunc(links, func(a, b topology.Ends) int { return cmp.Or(layers[b.From]-layers[a.From], a.Compare(b)) })
	return links
}
