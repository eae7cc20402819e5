package result

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Pool sums the replications of one experiment on one engine.
type Pool struct {
	engine     Engine
	experiment *experiment.Experiment
	// head is the resolution of the matrices that are kept (see matrix.BandEnds), or 0 for every row.
	head int

	sum *Measurement
	// shares has each replication's, and latencies and weights the live ones'.
	shares    [][]float64
	latencies []*Latency
	weights   []float64
	digest    uint64
	// replications has each one's matrix in wide bands, once there are two.
	replications []*matrix.Matrix
}

// NewPool starts a pool. With a head above 0, it keeps matrices in bands: see matrix.BandEnds.
func NewPool(engine Engine, e *experiment.Experiment, head int) *Pool {
	return &Pool{engine: engine, experiment: e, head: head}
}

// Add takes over one replication's measurement.
func (p *Pool) Add(m *Measurement) {
	if p.engine != Model {
		p.digest = digestOf(p.digest, m.Matrix)
	}
	p.shrink(m)
	network := pathsOf(p.experiment.Network, m.Routes)
	if m.Nodes == nil {
		m.Nodes = nodesFromRoutes(network, m.Routes)
	}
	if m.Links == nil {
		m.Links = linksFromRoutes(network, m.Routes)
	}
	assessFaults(m.Faults, stretchesOf(m.Timeline))
	if !m.Partial || p.sum == nil {
		p.shares = append(p.shares, sharesOf(network, m))
	}
	if m.Latency != nil {
		p.latencies, p.weights = append(p.latencies, m.Latency), append(p.weights, float64(m.Requests-m.Failed))
	}
	if p.sum == nil {
		p.sum = m
		return
	}
	if p.replications == nil {
		p.replications = append(p.replications, coarse(p.sum.Matrix))
	}
	p.replications = append(p.replications, coarse(m.Matrix))
	p.sum.add(m)
}

// digestOf lets two matrices be held against each other cell for cell after they were put in bands.
func digestOf(earlier uint64, m *matrix.Matrix) uint64 {
	// Both steps can be undone, so matrices that differ in one cell never share a digest.
	digest := earlier + 1
	for _, cell := range m.Cells {
		digest = (digest + uint64(int64(cell*float64(m.Requests)+0.5))) * 0x9e3779b97f4a7c15
		digest ^= digest >> 32
	}
	return digest
}

func (p *Pool) shrink(m *Measurement) {
	for route, edge := range m.Edges {
		if edge.Ends == nil {
			m.Edges[route] = byOwnPopularity(edge, p.experiment.Workload.Popularity(route))
		}
	}
	if p.head == 0 {
		return
	}
	m.Matrix = m.Matrix.Banded(p.head)
	if m.Occupancy != nil {
		m.Occupancy.Requests = 0 // its cells are not counts
		m.Occupancy = m.Occupancy.Banded(p.head)
	}
	for route, edge := range m.Edges {
		m.Edges[route] = edge.Banded(p.head)
	}
}

// byOwnPopularity puts an edge's favourite object first, as majorization needs it.
func byOwnPopularity(m *matrix.Matrix, popularity []float64) *matrix.Matrix {
	if len(popularity) != m.Rows() || slices.IsSortedFunc(popularity, func(a, b float64) int { return cmp.Compare(b, a) }) {
		return m
	}
	order := make([]int, len(popularity))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(popularity[b], popularity[a]) })
	return m.Reordered(order)
}

// add sums counts and averages states. The timeline stays the first replication's.
func (sum *Measurement) add(m *Measurement) {
	weight := ratio(float64(m.Requests), float64(sum.Requests+m.Requests))
	average := func(into *float64, value float64) { *into += weight * (value - *into) }
	sum.Requests, sum.Failed, sum.Partial = sum.Requests+m.Requests, sum.Failed+m.Failed, sum.Partial || m.Partial
	sum.Notes, sum.Moved = AppendNotes(sum.Notes, m.Notes...), sum.Moved || m.Moved
	addCounts(sum.Matrix, m.Matrix)
	for route := range min(len(sum.Edges), len(m.Edges)) {
		addCounts(sum.Edges[route], m.Edges[route])
	}
	if sum.Occupancy != nil && m.Occupancy != nil {
		for i, cell := range m.Occupancy.Cells {
			average(&sum.Occupancy.Cells[i], cell)
		}
	}
	average(&sum.Copies, m.Copies)
	average(&sum.Distinct, m.Distinct)
	for route, counts := range m.Routes {
		if counts.Detour != nil { // each replication has its own
			sum.Routes = append(sum.Routes, counts)
			continue
		}
		into := &sum.Routes[route]
		floats.Add(into.Served, counts.Served)
		floats.Add(into.Bytes, counts.Bytes)
		if into.Coalesced == nil {
			into.Coalesced = counts.Coalesced
		} else if counts.Coalesced != nil {
			floats.Add(into.Coalesced, counts.Coalesced)
		}
	}
	for node, counts := range m.Nodes {
		sum.Nodes[node].addTraffic(counts)
		sum.Nodes[node].Hottest.add(counts.Hottest)
		average(&sum.Nodes[node].Held, counts.Held)
	}
	if sum.Written != nil && m.Written != nil {
		floats.Add(sum.Written, m.Written)
	}
	sum.Links = MergeLinks(slices.Concat(sum.Links, m.Links))
	if sum.Freshness != nil && m.Freshness != nil {
		sum.Freshness.add(m.Freshness)
	}
	sum.addServers(m, weight)
	if sum.Load != nil && m.Load != nil {
		sum.Load.add(m.Load)
	}
	if sum.Reconciliation != nil && m.Reconciliation != nil {
		sum.Reconciliation.add(m.Reconciliation)
	}
	for i := range min(len(sum.Faults), len(m.Faults)) {
		sum.Faults[i].add(m.Faults[i])
	}
}

func addCounts(sum, m *matrix.Matrix) {
	requests := sum.Requests + m.Requests
	for i, cell := range m.Cells {
		sum.Cells[i] = ratio(math.Round(sum.Cells[i]*float64(sum.Requests)+cell*float64(m.Requests)), float64(requests))
	}
	sum.Requests = requests
}

func (n *NodeCounts) addTraffic(other NodeCounts) {
	n.Lookups, n.Hits, n.Coalesced = n.Lookups+other.Lookups, n.Hits+other.Hits, n.Coalesced+other.Coalesced
	n.LookupBytes, n.HitBytes = n.LookupBytes+other.LookupBytes, n.HitBytes+other.HitBytes
}

func (l *Load) add(other *Load) {
	l.Seconds += other.Seconds
	weight := ratio(other.Seconds, l.Seconds)
	l.Offered += weight * (other.Offered - l.Offered)
	l.Achieved += weight * (other.Achieved - l.Achieved)
	l.DelayAsked += weight * (other.DelayAsked - l.DelayAsked)
	l.DelayAchieved += weight * (other.DelayAchieved - l.DelayAchieved)
	l.Corrupt, l.FalseAlarms = l.Corrupt+other.Corrupt, l.FalseAlarms+other.FalseAlarms
	l.OutOfFiles, l.Unplanned = union(l.OutOfFiles, other.OutOfFiles), union(l.Unplanned, other.Unplanned)
	l.FileLimit = max(l.FileLimit, other.FileLimit)
}

func union(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

func (r *Reconciliation) add(other *Reconciliation) {
	r.Exact, r.Reconciled = r.Exact && other.Exact, r.Reconciled && other.Reconciled
	for column := range r.Client {
		r.Client[column] += other.Client[column]
		r.Servers[column] += other.Servers[column]
	}
	r.CellsDiffering += other.CellsDiffering
	r.DiedWithNode += other.DiedWithNode
	r.LostReplies += other.LostReplies
	r.AbandonedAttempts += other.AbandonedAttempts
	r.Unexplained += other.Unexplained
}

// add sums a fault's counts and keeps its worst times, so that a bound on one holds in every replication.
func (f *FaultReport) add(other FaultReport) {
	worst := func(a, b *float64) *float64 {
		if a == nil || b == nil {
			return nil
		}
		return new(max(*a, *b))
	}
	f.Punctuality.add(other.Punctuality)
	f.Purge = worst(f.Purge, other.Purge)
	f.Outage = f.Outage.Plus(other.Outage)
	f.Failed, f.ExtraOrigin = f.Failed+other.Failed, f.ExtraOrigin+other.ExtraOrigin
	f.ExtraOriginMargin = math.Hypot(f.ExtraOriginMargin, other.ExtraOriginMargin)
	f.Detect, f.Reroute, f.Recover = worst(f.Detect, other.Detect), worst(f.Reroute, other.Reroute), worst(f.Recover, other.Recover)
}

// AppendNotes adds the notes that a list does not have yet.
func AppendNotes(notes []string, more ...string) []string {
	for _, note := range more {
		if !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}

// ratio is 0 where there is nothing to divide by, since JSON has no NaN.
func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}
