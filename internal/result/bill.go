package result

import (
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Bill is what a network costs in a month.
type Bill struct {
	Cost  float64   `json:"cost"`
	Parts CostParts `json:"cost_parts"`
	// WithoutCaches is the cost of carrying all of the traffic from the origin.
	WithoutCaches float64 `json:"cost_without_caches"`
}

// CostParts add up to the cost. Transit and Links are priced at the peak.
type CostParts struct {
	Storage float64 `json:"storage"`
	Nodes   float64 `json:"nodes"`
	Transit float64 `json:"transit"`
	Links   float64 `json:"links"`
}

func billOf(e *experiment.Experiment, run *Run) *Bill {
	var parts CostParts
	prices, layers := e.Costs, map[string]int{}
	for _, node := range e.Network.Nodes {
		layers[node.Site()] = node.Layer
		bytes := float64(node.Capacity.Amount)
		if !node.Capacity.InBytes {
			bytes *= e.Workload.MeanSize()
		}
		if bytes > 0 {
			parts.Storage, parts.Nodes = parts.Storage+bytes*prices.Storage, parts.Nodes+prices.Node
		}
	}
	if run.Peak != nil {
		parts.Transit = run.TransitBits * prices.Transit
	}
	for _, link := range run.Links {
		if link.To != topology.Origin {
			parts.Links += link.Bits * prices.Link(layers[link.From])
		}
	}
	bare := run.TrafficBits * prices.Transit
	for route, path := range e.Network.Routes {
		for _, hop := range path.Hops[:len(path.Hops)-1] {
			bare += run.TrafficBits * e.Workload.Share(route) * prices.Link(e.Network.Nodes[hop.Node].Layer)
		}
	}
	return &Bill{Cost: parts.Storage + parts.Nodes + parts.Transit + parts.Links, Parts: parts, WithoutCaches: bare}
}
