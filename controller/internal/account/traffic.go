package account

import (
	"cmp"
	"maps"
	"slices"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// traffic follows each reply back along its path. The figures for nodes and links come from the
// replies, not from the nodes, so that they are whole even where a node died.
type traffic struct {
	network *topology.Network
	m       *result.Measurement
	// links is keyed by the indexes of both ends. The origin's is len(network.Nodes).
	links map[[2]int]*result.Link
	heat  result.Heat
}

func countTraffic(m *result.Measurement, e *experiment.Experiment, replies []wire.ReplyCell, reports []wire.Report) {
	network := e.Network
	t := traffic{network: network, m: m, links: map[[2]int]*result.Link{}, heat: result.NewHeat(network, e.Workload.Objects())}
	m.Nodes = make([]result.NodeCounts, len(network.Nodes))
	for path := range network.Paths() {
		m.Routes = append(m.Routes, result.NewRouteCounts(network, path))
	}
	for route, path := range network.Routes {
		for position := range path.Hops {
			t.link(network.MemberAt(route, position), network.MemberAt(route, position+1))
		}
	}
	m.Requests = m.Failed
	for _, reply := range replies {
		m.Requests += reply.Count
		t.follow(reply, float64(e.Workload.Size(reply.Object)))
	}
	t.addPushes(reports)
	t.heat.Report(m.Nodes)
	if !network.IsPlain() && network.HasBandwidths() {
		m.Notes = append(m.Notes, "servers that share a link were each held to its bandwidth, but not together: its utilization is right, and the latency leaves out their queueing")
	}
	for _, ends := range slices.SortedFunc(maps.Keys(t.links), func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) }) {
		m.Links = append(m.Links, *t.links[ends])
	}

	m.Matrix = matrixOf(e, replies, m.Failed)
	if e.KeepsEdgeMatrices() {
		byEdge := make([][]wire.ReplyCell, len(network.Routes))
		for _, reply := range replies {
			edge := network.EdgeOf(int(reply.Route))
			byEdge[edge] = append(byEdge[edge], reply)
		}
		for _, own := range byEdge {
			m.Edges = append(m.Edges, matrixOf(e, own, 0))
		}
	}
}

func matrixOf(e *experiment.Experiment, replies []wire.ReplyCell, failed int64) *matrix.Matrix {
	columns, requests := e.Network.Layers+1, failed
	counts := make([]int64, e.Workload.Objects()*columns)
	for _, reply := range replies {
		counts[int(reply.Object)*columns+e.Network.Column(int(reply.Route), int(reply.Source))] += reply.Count
		requests += reply.Count
	}
	return matrix.FromCounts(counts, columns, requests)
}

func (t *traffic) follow(reply wire.ReplyCell, size float64) {
	route, last := int(reply.Route), lastReached(reply.Reply)
	count := float64(reply.Count)
	counts := &t.m.Routes[route]
	counts.Served[reply.Source] += count
	counts.Bytes[reply.Source] += count * size
	reached := topology.Positions(reply.Path)
	t.network.Carriers(route, reached, func(from, to int) {
		link := t.link(from, to)
		link.Requests += count
		link.Bytes += count * size
	})
	for _, at := range reached {
		position := int(at)
		index := t.network.MemberAt(route, position)
		if index == len(t.m.Nodes) || !t.network.Looks(route, position) {
			continue
		}
		t.heat.Add(index, reply.Object, count)
		node := &t.m.Nodes[index]
		node.Lookups += count
		node.LookupBytes += count * size
		switch position {
		case int(reply.Source):
			node.Hits += count
			node.HitBytes += count * size
		case last:
			node.Coalesced += count
			counts.Coalesced[position] += count
		}
	}
}

func (t *traffic) addPushes(reports []wire.Report) {
	for _, report := range reports {
		from, isNode := t.network.Index(report.Name)
		for _, counts := range report.Links {
			if to, toNode := t.network.Index(counts.To); isNode && toNode && counts.MeasuredPushes > 0 {
				link := t.link(from, to)
				link.Pushes += float64(counts.MeasuredPushes)
				link.PushBytes += float64(counts.MeasuredPushBytes)
			}
		}
	}
}

// link takes any server of each site.
func (t *traffic) link(from, to int) *result.Link {
	var ends [2]int
	ends[0], _ = t.network.Shards(from)
	ends[1], _ = t.network.Shards(to)
	if t.links[ends] == nil {
		t.links[ends] = &result.Link{From: t.network.SiteOf(from), To: t.network.SiteOf(to)}
	}
	return t.links[ends]
}
