package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
)

// measure spreads a state out over the real objects, routes and nodes.
func (s *state) measure() *result.Measurement {
	m := s.totals()
	m.Exactness, m.Iterations, m.Notes = s.exactness, s.iterations, append(s.notes, s.workloadNotes()...)
	if spec := s.e.Workload.Spec(); spec.Trace != nil || len(spec.Changes) > 0 || s.agesUnevenly() {
		m.Exactness = approximation // no claim holds for traffic that the model simplifies
	}
	columns := s.e.Network.Layers + 1
	byDemand := table(len(s.demands), s.classes()*columns)
	for at, p := range s.paths {
		floats.AddScaled(byDemand[p.demand], p.share*float64(p.count), s.servedByColumn(at))
	}
	m.Matrix = s.newMatrix(columns)
	for demand, served := range byDemand {
		s.spread(m.Matrix, served, s.units.popularity[demand])
	}
	if s.e.KeepsEdgeMatrices() {
		for _, at := range s.pathOf {
			edge := s.newMatrix(columns)
			s.spread(edge, s.servedByColumn(at), s.units.popularity[s.paths[at].demand])
			m.Edges = append(m.Edges, edge)
		}
	}
	if s.e.IsMetered() {
		m.Written = s.written()
	}
	if !s.e.NoOccupancy {
		m.Occupancy = s.occupancy()
	}
	return m
}

// totals is the part of a measurement that has no row for each object.
func (s *state) totals() *result.Measurement {
	m := &result.Measurement{Method: s.method.name}
	if s.atlas != nil {
		s.countOwned(m)
	} else {
		m.Routes = s.routeCounts()
		m.Nodes, m.Links = s.nodeCounts(m.Routes), s.links(m.Routes)
	}
	if s.expires() {
		s.addFreshness(m)
	}
	for node, at := range s.siteOf {
		if at != none {
			m.Nodes[node].Held = floats.Dot(s.count, s.held[at])
			m.Copies += m.Nodes[node].Held
		}
	}
	m.Distinct = min(m.Copies, floats.Dot(s.count, s.heldAnywhere()))
	if s.sampled != nil && s.sampled.Left != nil {
		m.Copies, m.Distinct = s.sampled.Left.Copies, s.sampled.Left.Distinct
	}
	return m
}

// shares gives each column's share of all requests.
func (s *state) shares() []float64 {
	shares := make([]float64, s.e.Network.Layers+1)
	for route, counts := range s.routeCounts() {
		for position, served := range counts.Served {
			shares[s.e.Network.Column(route, position)] += served
		}
	}
	return shares
}

func (s *state) workloadNotes() []string {
	var notes []string
	spec := s.e.Workload.Spec()
	if spec.Trace != nil && s.sampled == nil {
		notes = append(notes, "The model takes the trace's popularity, and ignores its locality. The timers model does not.")
	}
	if s.isKnifeEdge() {
		notes = append(notes, "Many objects of this trace come back just as they are evicted, as in a loop. The model may be far off.")
	}
	if len(spec.Changes) > 0 {
		notes = append(notes, "The model ignores the changes of popularity.")
	}
	if spec.UpdateEvery.IsSet() && !s.expires() {
		notes = append(notes, "Without max_age the outdated replies have no steady state, so the model does not count them.")
	}
	if s.agesUnevenly() {
		notes = append(notes, "The model runs the timers at the profile's mean rate.")
	}
	if len(s.e.Faults) > 0 && s.healthy == nil {
		notes = append(notes, "The model's shares are those of the healthy network, without the faults.")
	}
	return notes
}

// served gives, by tier and class, the share of a path's requests that end there. The origin is last.
func (s *state) served(path int) [][]float64 {
	reach := s.constant(1)
	var served [][]float64
	for _, miss := range s.miss[path] {
		here := s.vector()
		for class := range here {
			here[class] = reach[class] * (1 - miss[class])
			reach[class] *= miss[class]
		}
		served = append(served, here)
	}
	return append(served, reach)
}

// position gives a tier's place on the route. The tier past the last is the origin.
func (s *state) position(p *path, tier int) int {
	if tier == len(p.tiers) {
		return len(s.e.Network.Routes[p.route].Hops)
	}
	return p.tiers[tier].position
}

// servedByColumn is served as the cells of a matrix with a row for each class.
func (s *state) servedByColumn(path int) []float64 {
	if s.atlas != nil {
		return s.ownedByColumn(path)
	}
	p, columns := &s.paths[path], s.e.Network.Layers+1
	cells := make([]float64, s.classes()*columns)
	for tier, here := range s.served(path) {
		column := s.e.Network.Column(p.route, s.position(p, tier))
		for class, share := range here {
			cells[class*columns+column] += share
		}
	}
	return cells
}

func (s *state) newMatrix(columns int) *matrix.Matrix {
	ends := s.ends
	if ends == nil && len(s.classOf) > MaxRows {
		ends = bandEnds(len(s.classOf), nil)
	}
	if ends == nil {
		return matrix.New(len(s.classOf), columns)
	}
	m := matrix.New(len(ends), columns)
	m.Ends = slices.Clone(ends)
	return m
}

// spread adds each object's class row to the matrix, times its weight by unit if there is one.
func (s *state) spread(m *matrix.Matrix, byClass, weights []float64) {
	row := 0
	for unit, class := range s.classOf {
		if m.Ends == nil {
			row = unit
		} else if s.first(unit) >= m.Ends[row] {
			row++
		}
		weight := s.objects(unit)
		if weights != nil {
			weight *= weights[unit]
		}
		cells := m.Row(row)
		for column, value := range byClass[int(class)*m.Columns:][:m.Columns] {
			cells[column] += weight * value
		}
	}
}

func (s *state) routeCounts() []result.RouteCounts {
	byPath := make([]result.RouteCounts, len(s.paths))
	for at := range s.paths {
		p := &s.paths[at]
		positions := s.position(p, len(p.tiers)) + 1
		counts := result.RouteCounts{Served: make([]float64, positions), Bytes: make([]float64, positions)}
		for tier, here := range s.served(at) {
			counts.Served[s.position(p, tier)] = p.share * floats.Dot(here, s.requests[p.demand])
			counts.Bytes[s.position(p, tier)] = p.share * floats.Dot(here, s.requestBytes[p.demand])
		}
		byPath[at] = counts
	}
	routes := make([]result.RouteCounts, len(s.pathOf))
	for route, at := range s.pathOf {
		routes[route] = result.RouteCounts{Served: slices.Clone(byPath[at].Served), Bytes: slices.Clone(byPath[at].Bytes)}
	}
	return routes
}

func (s *state) nodeCounts(routes []result.RouteCounts) []result.NodeCounts {
	nodes := make([]result.NodeCounts, len(s.siteOf))
	for route, counts := range routes {
		for _, position := range s.tried[route] {
			n := &nodes[s.e.Network.Routes[route].Hops[position].Node]
			n.Hits += counts.Served[position]
			n.HitBytes += counts.Bytes[position]
			n.Lookups += floats.Sum(counts.Served[position:])
			n.LookupBytes += floats.Sum(counts.Bytes[position:])
		}
	}
	return nodes
}

func (s *state) occupancy() *matrix.Matrix {
	network := s.e.Network
	nodesIn := make([]float64, network.Layers)
	for _, n := range network.Nodes {
		if n.Capacity.Amount > 0 {
			nodesIn[n.Layer-1]++
		}
	}
	byClass := make([]float64, s.classes()*network.Layers)
	for at, site := range s.sites {
		column := network.Nodes[site.node].Layer - 1
		for class, held := range s.held[at] {
			byClass[class*network.Layers+column] += held * float64(site.count) / nodesIn[column]
		}
	}
	m := s.newMatrix(network.Layers)
	s.spread(m, byClass, nil)
	return m
}

// heldAnywhere estimates the chance that an object is in some cache. A cache lacks it, given that
// its senders do, as often as their misses go on (Bethe's approximation). That is exact on a line.
func (s *state) heldAnywhere() []float64 {
	if s.anywhere != nil {
		return s.anywhere
	}
	nowhere, most := s.constant(1), s.vector()
	for at, site := range s.sites {
		for class, held := range s.held[at] {
			held = min(held, 1)
			lacks := 1 - held
			for _, in := range site.inlets {
				if f := in.flows[0]; in.from != none && held < 1 {
					lacks *= power(s.miss[f.path][f.tier][class]/(1-held), in.count)
				}
			}
			nowhere[class] *= power(min(lacks, 1), site.count)
			most[class] = max(most[class], held)
		}
	}
	for class := range most {
		most[class] = max(most[class], 1-nowhere[class])
	}
	return most
}

func power(base float64, exponent int) float64 {
	product := 1.0
	for ; exponent > 0; exponent, base = exponent/2, base*base {
		if exponent%2 == 1 {
			product *= base
		}
	}
	return product
}
