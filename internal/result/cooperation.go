package result

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// Cooperation says how far a run's requests left their edges' routes.
type Cooperation struct {
	Lookup topology.Lookup `json:"lookup,omitempty"`
	// PathStretch is the mean, over the requests served, of the links that one and its reply crossed,
	// over those to the origin and back on its edge's route. It is 1 without caches.
	PathStretch float64 `json:"path_stretch"`
	// OnPathHits and OffPathHits add up to the hit ratio. A hit is on the path if its node is on the edge's route.
	OnPathHits  float64 `json:"on_path_hit_ratio"`
	OffPathHits float64 `json:"off_path_hit_ratio"`
	// StaleDetours counts the requests that left their route for a holder, and had to go on to the origin.
	StaleDetours int64 `json:"stale_detours,omitempty"`
}

func cooperationOf(network *topology.Network, m *Measurement) Cooperation {
	c := Cooperation{Lookup: network.Lookup}
	var served, stretch float64
	for path, counts := range m.Routes {
		hops, own := network.Path(path).Hops, network.Routes[network.EdgeOf(path)].Hops
		for source, count := range counts.Served {
			if count == 0 {
				continue
			}
			links := 2 * source
			if shortcut := network.ShortcutFrom(path, source); shortcut != nil {
				links += len(shortcut.Hops) - shortcut.Fork
			}
			served, stretch = served+count, stretch+count*float64(links)/float64(2*len(own))
			onRoute := func(hop topology.Hop) bool { return network.SiteOf(hop.Node) == network.SiteAt(path, source) }
			switch {
			case source == len(hops) && counts.Detour != nil && network.Lookup == topology.Nearest:
				c.StaleDetours += int64(count)
			case source == len(hops):
			case counts.Detour == nil || slices.ContainsFunc(own, onRoute):
				c.OnPathHits += count / m.total()
			default:
				c.OffPathHits += count / m.total()
			}
		}
	}
	c.PathStretch = ratio(stretch, served)
	return c
}

// Cooperates reports whether any run has a lookup that leaves the routes.
func (r *Result) Cooperates() bool {
	return slices.ContainsFunc(r.Runs, func(run Run) bool { return run.Lookup != topology.OnPath })
}

// cooperationColumns are there only for a scenario with shards, or with such a lookup.
func (r *Result) cooperationColumns() (columns []column) {
	if r.Cooperates() {
		columns = []column{
			number("path_stretch", func(run *Run) float64 { return run.PathStretch }),
			number("on_path_hit_ratio", func(run *Run) float64 { return run.OnPathHits }),
			number("off_path_hit_ratio", func(run *Run) float64 { return run.OffPathHits }),
			number("stale_detours", func(run *Run) float64 { return float64(run.StaleDetours) }),
		}
	}
	if slices.ContainsFunc(r.Runs, func(run Run) bool { return run.Groups != nil }) {
		sharded := func(run *Run) bool { return run.Groups != nil }
		columns = append(columns, where(sharded, number("imbalance", func(run *Run) float64 { return run.LeastEven().Imbalance }))...)
	}
	return columns
}

// Follow is Carry with a list in place of the trip's Reached, which a path of any length fits. A lookup's
// legs span several links, so those get entries of their own: see onLink.
func (c *Carried) Follow(network *topology.Network, trip Trip, reached []int32, bytes float64) {
	path, onPath := int(trip.Path), network.Lookup == topology.OnPath
	from, body := Clients, !trip.Background
	for _, position := range reached {
		if !network.Looks(path, int(position)) {
			continue
		}
		to := network.MemberAt(path, int(position))
		if body || !onPath {
			c.Add(from, to, bytes)
		}
		from, body = to, trip.gotBody(position)
	}
	if !onPath {
		network.Carriers(path, reached, func(from, to int) { c.Add(onLink(from), to, bytes) })
	}
}

// onLink turns the asker of a Carried entry into the near end of a link, and back.
func onLink(member int) int { return Clients - 1 - member }

// addLookupLeg takes in an entry that Follow made.
func (m meter) addLookupLeg(f *flows, from, to int, bits float64) {
	network := m.experiment.Network
	switch {
	case from < Clients:
		m.send(f, topology.Ends{From: network.SiteOf(onLink(from)), To: network.SiteOf(to)}, bits)
		return
	case from == Clients:
		f.clients += bits
	default:
		f.hits[from], f.misses[from] = f.hits[from]-bits, f.misses[from]+bits
	}
	if to < len(network.Nodes) {
		f.hits[to] += bits
	}
}
