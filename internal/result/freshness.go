package result

import (
	"cmp"
	"maps"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
)

// Freshness says what the objects' ages and updates did. A Measurement has counts, and a Run shares of its requests.
type Freshness struct {
	// Stale replies were past their max_age, and Outdated ones were not the origin's version of that moment.
	Stale    float64 `json:"stale"`
	Outdated float64 `json:"outdated"`
	// Revalidated requests waited while some cache had its copy confirmed by a 304.
	Revalidated float64 `json:"revalidated"`
	// Refreshes are the fetches in the background, and OriginRefreshes those that went all the way.
	Refreshes       float64 `json:"refreshes"`
	OriginRefreshes float64 `json:"-"`
	// Young marks a run too short to see copies of all ages, so that these are not the steady state's shares.
	Young bool `json:"young,omitempty"`
}

func (f *Freshness) add(other *Freshness) {
	f.Stale, f.Outdated, f.Revalidated = f.Stale+other.Stale, f.Outdated+other.Outdated, f.Revalidated+other.Revalidated
	f.Refreshes, f.OriginRefreshes = f.Refreshes+other.Refreshes, f.OriginRefreshes+other.OriginRefreshes
}

// addFreshness follows addParts. A refresh loads the origin, though no client asked for it.
func (run *Run) addFreshness(m *Measurement, w *workload.Workload) {
	if f, total := m.Freshness, m.total(); f != nil {
		run.Freshness = &Freshness{Stale: f.Stale / total, Outdated: f.Outdated / total, Revalidated: f.Revalidated / total, Refreshes: f.Refreshes / total}
		run.Young = run.Engine != Model && isYoung(w, m.Warmup, m.Requests/int64(max(1, run.Replications)))
		run.OriginLoad += f.OriginRefreshes / total
	}
}

// isYoung also asks for one lifetime of measurement, since copies that were fetched together expire in waves.
func isYoung(w *workload.Workload, warmup, requests int64) bool {
	settling, end := w.Aging().Settling(), w.Lasts(warmup+requests)
	return end < settling || end-w.Lasts(warmup) < settling/2
}

// Trip is the way of a request that had a 304 on some link, or that no client sent.
type Trip struct {
	// Reached has a bit for each position that it came to, and Bodiless for those that got a 304 from above.
	// The highest of Reached is below Source where it joined another's fetch.
	Reached, Bodiless uint64
	Path, Source      int32
	Background        bool
}

// Volume is a number of requests, and the sum of their objects' sizes.
type Volume struct{ Count, Bytes float64 }

// Trips counts the requests of each kind.
type Trips map[Trip]Volume

// Add counts some more.
func (t Trips) Add(trip Trip, count, bytes float64) {
	before := t[trip]
	t[trip] = Volume{before.Count + count, before.Bytes + bytes}
}

func (t Trip) compare(other Trip) int {
	return cmp.Or(cmp.Compare(t.Path, other.Path), cmp.Compare(t.Source, other.Source),
		cmp.Compare(t.Reached, other.Reached), cmp.Compare(t.Bodiless, other.Bodiless))
}

func (t Trip) gotBody(position int32) bool {
	return position != t.Source && t.Bodiless>>position&1 == 0
}

// supplier is the highest position that sent the body down: the origin's bytes are only those that left it.
func (t Trip) supplier() int32 {
	supplier := t.Source
	for _, position := range slices.Backward(topology.Positions(t.Reached)) {
		if t.gotBody(position) {
			break
		}
		supplier = position
	}
	return supplier
}

// Carry counts a body on each leg of a request's way that had one.
func (c *Carried) Carry(network *topology.Network, trip Trip, bytes float64) {
	c.Follow(network, trip, topology.Positions(trip.Reached), bytes)
}

// AddTrips completes a measurement that has a Freshness, and whose routes, nodes and links count every client's
// request with a body all the way. It takes out the bodies that were not sent, and adds the refreshes.
func (m *Measurement) AddTrips(network *topology.Network, trips Trips) {
	for _, trip := range slices.SortedFunc(maps.Keys(trips), Trip.compare) { // in order, so that one seed gives one sum
		for len(m.Routes) <= int(trip.Path) {
			m.Routes = append(m.Routes, NewRouteCounts(network, len(m.Routes)))
		}
		if trip.Background {
			m.addRefreshes(network, trip, trips[trip])
		} else {
			m.addRevalidations(network, trip, trips[trip])
		}
	}
	m.Links = MergeLinks(m.Links)
}

func (m *Measurement) addToLink(network *topology.Network, trip Trip, from, to int32, v Volume) {
	path := int(trip.Path)
	m.Links = append(m.Links, Link{From: network.SiteAt(path, int(from)), To: network.SiteAt(path, int(to)), Requests: v.Count, Bytes: v.Bytes})
}

func (m *Measurement) addRevalidations(network *topology.Network, trip Trip, v Volume) {
	m.Freshness.Revalidated += v.Count
	bytes, hops, positions := m.Routes[trip.Path].Bytes, network.Path(int(trip.Path)).Hops, topology.Positions(trip.Reached)
	bytes[trip.Source] -= v.Bytes
	bytes[trip.supplier()] += v.Bytes
	for i, position := range positions {
		sent := i == 0 || trip.gotBody(positions[i-1])
		if !sent {
			m.addToLink(network, trip, positions[i-1], position, Volume{Bytes: -v.Bytes})
		}
		if int(position) == len(hops) || trip.gotBody(position) {
			continue
		}
		node := &m.Nodes[hops[position].Node]
		if position == trip.Source {
			node.HitBytes -= v.Bytes
		}
		if sent {
			node.HitBytes += v.Bytes
		} else {
			node.LookupBytes -= v.Bytes
		}
	}
}

// addRefreshes counts the bytes of the stale reply that caused a refresh as those of whoever sent the new ones.
func (m *Measurement) addRefreshes(network *topology.Network, trip Trip, v Volume) {
	m.Freshness.Refreshes += v.Count
	bytes, positions := m.Routes[trip.Path].Bytes, topology.Positions(trip.Reached)
	if int(trip.Source) == len(bytes)-1 {
		m.Freshness.OriginRefreshes += v.Count
	}
	bytes[positions[0]] -= v.Bytes
	bytes[trip.supplier()] += v.Bytes
	for i, position := range positions[:len(positions)-1] {
		carried := Volume{Count: v.Count}
		if trip.gotBody(position) {
			carried = v
		}
		m.addToLink(network, trip, position, positions[i+1], carried)
	}
}
