package result

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// passage sums what the requests that reach some place go on to do.
type passage struct {
	NodeCounts
	requests, toOrigin, hops, fullHops, delayMillis float64
}

// passageAt follows the requests of one path from a position on.
func passageAt(network *topology.Network, path int, counts RouteCounts, position int) passage {
	route := network.Path(path)
	origin := len(route.Hops)
	p := passage{toOrigin: counts.Served[origin]}
	delay := 0.0
	for at := position; at <= origin; at++ {
		p.requests += counts.Served[at]
		p.LookupBytes += counts.Bytes[at]
		p.hops += counts.Served[at] * float64(at-position)
		p.delayMillis += counts.Served[at] * delay
		if at < origin {
			delay += roundTripMillis(route.Hops[at])
		}
	}
	p.fullHops = p.requests * float64(origin-position)
	if position == 0 && network.Lookup != topology.OnPath {
		p.fullHops = p.requests * float64(len(network.Routes[network.EdgeOf(path)].Hops))
		p.delayMillis -= p.toOrigin * inMillis(network.Saving(path, origin))
	}
	p.Lookups, p.Hits, p.HitBytes = p.requests, counts.Served[position], counts.Bytes[position]
	if counts.Coalesced != nil {
		p.Coalesced = counts.Coalesced[position]
	}
	return p
}

func roundTripMillis(hop topology.Hop) float64 { return 2 * inMillis(hop.Delay) }

func inMillis(d time.Duration) float64 { return float64(d.Nanoseconds()) / 1e6 }

func (p *passage) add(other passage) {
	p.addTraffic(other.NodeCounts)
	p.requests += other.requests
	p.toOrigin += other.toOrigin
	p.hops += other.hops
	p.fullHops += other.fullHops
	p.delayMillis += other.delayMillis
}

// journey has the distance reduction ratio of the MACS paper, §5.1, with distances from here.
func (p *passage) journey() Journey {
	return Journey{
		OriginLoad: ratio(p.toOrigin, p.requests), MeanHops: ratio(p.hops, p.requests),
		DistanceReduction: ratio(p.fullHops-p.hops, p.fullHops), DelayMillis: ratio(p.delayMillis, p.requests),
	}
}

func (n NodeCounts) traffic() Traffic {
	return Traffic{
		Lookups: n.Lookups, Hits: n.Hits, Coalesced: n.Coalesced, HitBytes: n.HitBytes,
		HitRatio: ratio(n.Hits, n.Lookups), ByteHitRatio: ratio(n.HitBytes, n.LookupBytes),
	}
}

// passages sums the routes' requests by the node and by the layer that they reach.
func passages(network *topology.Network, routes []RouteCounts) (byNode, byLayer []passage) {
	byNode, byLayer = make([]passage, len(network.Nodes)), make([]passage, network.Layers)
	for route, counts := range routes {
		for position, hop := range network.Path(route).Hops {
			if hop.Passes {
				continue
			}
			p := passageAt(network, route, counts, position)
			byNode[hop.Node].add(p)
			byLayer[hop.Layer-1].add(p)
		}
	}
	return byNode, byLayer
}

func nodesFromRoutes(network *topology.Network, routes []RouteCounts) []NodeCounts {
	byNode, _ := passages(network, routes)
	nodes := make([]NodeCounts, len(byNode))
	for i, p := range byNode {
		nodes[i] = p.NodeCounts
	}
	return nodes
}

func linksFromRoutes(network *topology.Network, routes []RouteCounts) []Link {
	var links []Link
	for route, counts := range routes {
		for position := range network.Path(route).Hops {
			links = append(links, Link{
				From: network.SiteAt(route, position), To: network.SiteAt(route, position+1),
				Requests: floats.Sum(counts.Served[position+1:]), Bytes: floats.Sum(counts.Bytes[position+1:]),
			})
		}
	}
	return MergeLinks(links)
}

// MergeLinks sums the entries that join the same two ends.
func MergeLinks(links []Link) []Link {
	var merged []Link
	index := map[[2]string]int{}
	for _, link := range links {
		at, known := index[[2]string{link.From, link.To}]
		if !known {
			index[[2]string{link.From, link.To}], merged = len(merged), append(merged, link)
			continue
		}
		sum := &merged[at]
		sum.Requests, sum.Bytes = sum.Requests+link.Requests, sum.Bytes+link.Bytes
		sum.Pushes, sum.PushBytes = sum.Pushes+link.Pushes, sum.PushBytes+link.PushBytes
	}
	return merged
}

// addParts fills in the edges, nodes and layers, and the network's figures that sum theirs.
func (run *Run) addParts(network *topology.Network, m *Measurement) {
	run.addEdges(network, m)
	byNode, byLayer := passages(network, m.Routes)
	run.addGroups(network, m, byNode)
	ofNodes := make([]NodeCounts, network.Layers)
	var caches, all NodeCounts
	for i, node := range network.Nodes {
		counts := m.Nodes[i]
		run.Nodes = append(run.Nodes, Node{Name: node.Name, Layer: node.Layer, Traffic: counts.traffic(), Journey: byNode[i].journey(), Held: counts.Held})
		ofNodes[node.Layer-1].addTraffic(counts)
		ofNodes[node.Layer-1].Held += counts.Held
		all.addTraffic(counts)
		if node.Capacity.Amount > 0 {
			caches.addTraffic(counts)
		}
	}
	// The nodes' own counts know of skipped hops, but say nothing of a layer that a node is only part of.
	layered := isLayered(network)
	for i, p := range byLayer {
		if layered {
			p.NodeCounts = ofNodes[i]
		}
		run.Layers = append(run.Layers, Layer{i + 1, p.traffic(), p.journey(), ofNodes[i].Held})
	}
	run.LookupHitRatio = ratio(caches.Hits, caches.Lookups)
	if run.Engine != Model {
		run.Coalesced = int64(math.Round(all.Coalesced))
	}
	// Requests that were merged on the way are served by the origin, but only one of them loads it.
	run.OriginLoad = run.Share[network.Layers]
	if all.Coalesced > 0 {
		run.OriginLoad = min(run.OriginLoad, originFetches(network, m)/m.total())
	}
}

func originFetches(network *topology.Network, m *Measurement) float64 {
	var fetches float64
	for _, link := range m.Links {
		if link.To == topology.Origin {
			fetches += link.Requests
		}
	}
	return min(fetches, servedByColumn(network, m.Routes)[network.Layers])
}

func (run *Run) addEdges(network *topology.Network, m *Measurement) {
	var all passage
	var originBytes float64
	paths := make([][]int, min(len(network.Routes), len(m.Routes)))
	for path := range m.Routes {
		paths[network.EdgeOf(path)] = append(paths[network.EdgeOf(path)], path)
	}
	for edge, own := range paths {
		var p passage
		var missedBytes float64
		for _, path := range own {
			counts := m.Routes[path]
			p.add(passageAt(network, path, counts, 0))
			missedBytes += counts.Bytes[len(counts.Bytes)-1]
		}
		share := make([]float64, network.Layers+1)
		for _, path := range own {
			for position, count := range m.Routes[path].Served {
				share[network.Column(path, position)] += ratio(count, p.requests)
			}
		}
		run.Edges = append(run.Edges, Edge{
			Name: network.SiteAt(edge, 0), Requests: p.requests, Share: share, HitRatio: floats.Sum(share[:network.Layers]),
			ByteHitRatio: ratio(p.LookupBytes-missedBytes, p.LookupBytes), Journey: p.journey(),
		})
		all.add(p)
		originBytes += missedBytes
	}
	journey := all.journey()
	run.MeanHops, run.DistanceReduction = journey.MeanHops, journey.DistanceReduction
	run.ByteHitRatio = ratio(all.LookupBytes-originBytes, all.LookupBytes)
}

// isLayered reports whether every path meets each node in the same layer, as in a tree.
func isLayered(network *topology.Network) bool {
	for path := range network.Paths() {
		for _, hop := range network.Path(path).Hops {
			if !hop.Passes && hop.Layer != network.Nodes[hop.Node].Layer {
				return false
			}
		}
	}
	return true
}
