package model

import (
	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/result"
)

// links sums the traffic between each node and the next that its requests try.
func (s *state) links(routes []result.RouteCounts) []result.Link {
	pushes, pushBytes := s.pushCounts()
	var links []result.Link
	known := map[[2]string]int{}
	for route, counts := range routes {
		path, tried := s.pathOf[route], s.tried[route]
		for i, position := range tried {
			next := len(counts.Served) - 1
			if i+1 < len(tried) {
				next = tried[i+1]
			}
			ends := [2]string{s.e.Network.NameAt(route, position), s.e.Network.NameAt(route, next)}
			at, ok := known[ends]
			if !ok {
				at, known[ends] = len(links), len(links)
				links = append(links, result.Link{From: ends[0], To: ends[1]})
			}
			link := &links[at]
			link.Requests += floats.Sum(counts.Served[next:])
			link.Bytes += floats.Sum(counts.Bytes[next:])
			link.Pushes += pushes[path][position]
			link.PushBytes += pushBytes[path][position]
		}
	}
	return links
}

// pushCounts gives, by path and position, what one route pushes up the link there.
func (s *state) pushCounts() (pushes, pushBytes [][]float64) {
	pushes, pushBytes = make([][]float64, len(s.paths)), make([][]float64, len(s.paths))
	for at := range s.paths {
		p := &s.paths[at]
		hops := s.position(p, len(p.tiers))
		pushes[at], pushBytes[at] = make([]float64, hops), make([]float64, hops)
		for tier := 0; s.pushed != nil && tier+1 < len(p.tiers); tier++ {
			for position := s.position(p, tier); position < s.position(p, tier+1); position++ {
				pushes[at][position] = p.share * floats.Dot(s.pushed[at][tier], s.requests[p.demand])
				pushBytes[at][position] = p.share * floats.Dot(s.pushed[at][tier], s.requestBytes[p.demand])
			}
		}
	}
	return pushes, pushBytes
}
