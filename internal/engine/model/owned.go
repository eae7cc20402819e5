package model

import (
	"cmp"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/engine/model/timers"
	"github.com/cachenet/cachenet/internal/result"
)

// These measure a state whose classes have itineraries.

// stops are those of a class's requests from an edge.
func (s *state) stops(class, edge int) []timers.Stop {
	return s.itineraries[s.itineraryOf[class]][edge]
}

// endings gives the share of those requests that each stop serves.
func (s *state) endings(class, edge int) []float64 {
	fate, stops := &s.sampled.Fates[class], s.stops(class, edge)
	shares := slices.Clone(fate.Served[edge][:len(stops)])
	if followed := floats.Sum(shares); followed > 0 {
		floats.Scale(1/followed, shares)
		return shares
	}
	// Where no request was followed, any would find the caches as they are on average.
	origin := len(stops) - 1
	shares[origin] = 1
	for step, stop := range stops[:origin] {
		if at := s.siteOf[stop.Member]; at != none && stop.Looks {
			shares[step] = shares[origin] * fate.Held[at]
			shares[origin] -= shares[step]
		}
	}
	return shares
}

// ownedByColumn is servedByColumn.
func (s *state) ownedByColumn(edge int) []float64 {
	columns := s.e.Network.Layers + 1
	cells := make([]float64, s.classes()*columns)
	for class := range s.classes() {
		for step, share := range s.endings(class, edge) {
			cells[class*columns+s.stops(class, edge)[step].Column] += share
		}
	}
	return cells
}

// volume is the share of all requests that one route of a path makes for a class, and their bytes.
func (s *state) volume(class, path int) result.Volume {
	p := &s.paths[path]
	return result.Volume{Count: p.share * s.requests[p.demand][class], Bytes: p.share * s.requestBytes[p.demand][class]}
}

// ledger sums the counts of paths, nodes and links.
type ledger struct {
	*state
	m     *result.Measurement
	links map[[2]int]*result.Link
}

// countOwned fills in the Routes, Nodes and Links.
func (s *state) countOwned(m *result.Measurement) {
	for path := range s.atlas.Paths() {
		m.Routes = append(m.Routes, result.NewRouteCounts(s.atlas.Network, path))
	}
	m.Nodes = make([]result.NodeCounts, len(s.siteOf))
	l := ledger{state: s, m: m, links: map[[2]int]*result.Link{}}
	for class := range s.classes() {
		for edge := range s.paths {
			l.addRequests(class, edge)
			l.addPushes(class, edge)
		}
	}
	for _, ends := range slices.SortedFunc(maps.Keys(l.links), func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) }) {
		m.Links = append(m.Links, *l.links[ends])
	}
	s.findHottest(m.Nodes)
}

func (l *ledger) addRequests(class, edge int) {
	stops, all := l.stops(class, edge), l.volume(class, edge)
	first := stops[0]
	l.m.Moved = l.m.Moved || first.Position > 0 || l.atlas.EdgeOf(first.Path) != edge
	var reached []int32
	going := 1.0
	for step, share := range l.endings(class, edge) {
		stop, count, bytes := stops[step], share*all.Count, share*all.Bytes
		reached = append(reached, int32(stop.Position))
		l.m.Routes[stop.Path].Served[stop.Position] += count
		l.m.Routes[stop.Path].Bytes[stop.Position] += bytes
		l.atlas.Carriers(stop.Path, reached, func(from, to int) {
			link := l.link(from, to)
			link.Requests, link.Bytes = link.Requests+count, link.Bytes+bytes
		})
		if stop.Looks && stop.Member < len(l.m.Nodes) {
			n := &l.m.Nodes[stop.Member]
			n.HitBytes, n.LookupBytes = n.HitBytes+bytes, n.LookupBytes+going*all.Bytes
			l.addLookups(class, stop.Member, going*all.Count, count)
		}
		going = max(0, going-share)
	}
}

// addLookups gives a shard's to the class's true owners in its group, for the imbalance is a small difference.
func (l *ledger) addLookups(class, node int, lookups, hits float64) {
	first, end := l.atlas.Shards(node)
	stakes := l.stakes[class]
	if stakes == nil || end-first == 1 || floats.Sum(stakes[first:end]) == 0 {
		l.m.Nodes[node].Lookups += lookups
		l.m.Nodes[node].Hits += hits
		return
	}
	for shard := first; shard < end; shard++ {
		l.m.Nodes[shard].Lookups += stakes[shard] * lookups
		l.m.Nodes[shard].Hits += stakes[shard] * hits
	}
}

func (l *ledger) addPushes(class, edge int) {
	fate, stops, all := &l.sampled.Fates[class], l.stops(class, edge), l.volume(class, edge)
	for step, pushes := range fate.Pushed[edge] {
		if each := ratio(pushes, floats.Sum(fate.Served[edge])); each > 0 {
			link := l.link(stops[step].Member, stops[step+1].Member)
			link.Pushes, link.PushBytes = link.Pushes+each*all.Count, link.PushBytes+each*all.Bytes
		}
	}
}

func (l *ledger) link(from, to int) *result.Link {
	from, _ = l.atlas.Shards(from)
	to, _ = l.atlas.Shards(to)
	ends := [2]int{from, to}
	if l.links[ends] == nil {
		l.links[ends] = &result.Link{From: l.atlas.SiteOf(from), To: l.atlas.SiteOf(to)}
	}
	return l.links[ends]
}

// findHottest is for the shards that only clients ask. Further up, too many objects are about as hot.
func (s *state) findHottest(nodes []result.NodeCounts) {
	if s.count[s.classOf[0]] > 1 { // no object stands out
		return
	}
	inner, lookups := make([]bool, len(nodes)+1), make([]float64, len(nodes)+1)
	for unit, class := range s.classOf {
		if s.count[class] > 1 {
			continue
		}
		clear(lookups)
		for edge := range s.paths {
			stops := s.stops(int(class), edge)
			lookups[stops[0].Member] += s.volume(int(class), edge).Count
			for _, stop := range stops[1:] {
				first, _ := s.atlas.Shards(stop.Member)
				inner[first] = true
			}
		}
		for node, count := range lookups[:len(nodes)] {
			if count > nodes[node].Hottest.Lookups {
				nodes[node].Hottest = result.Hottest{Object: uint32(s.first(unit)), Lookups: count}
			}
		}
	}
	for node, n := range s.e.Network.Nodes {
		if first, _ := s.atlas.Shards(node); n.Group == "" || inner[first] {
			nodes[node].Hottest = result.Hottest{}
		}
	}
}
