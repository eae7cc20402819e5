package model

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// Objects that are about as popular still fare differently if their owners or their lifetimes differ.
// So each class is then cut into cohorts, which take its place.

const (
	// usualCohorts is how many a class is cut into, unless that gives more than usualPairs of cohorts times edges.
	usualCohorts, fewestCohorts, usualPairs = 24, 8, 30_000
	// maxPairs bounds those, since each needs requests of its own.
	maxPairs = 500_000
	// candidates is among how many objects a cohort's guide is picked.
	candidates = 512
	// bandCensus is how many of a band's objects stand for the owners of all.
	bandCensus = 64
)

// cohorts is how many each of some classes is cut into. That is 1 where they need no cutting.
func (l *layout) cohorts(classes int) int {
	if l.atlas == nil && !l.livesDiffer() {
		return 1
	}
	cohorts := max(fewestCohorts, min(usualCohorts, usualPairs/(classes*len(l.pathOf))))
	for _, g := range l.ownerGroups() {
		cohorts = max(cohorts, len(g.nodes))
	}
	return cohorts
}

// cut divides each class into runs of like max_age.
func (c *catalogue) cut(cohorts int, maxAge func(object uint32) time.Duration) {
	type member struct {
		unit   int
		maxAge time.Duration
	}
	members := make([][]member, c.classes())
	for unit, class := range c.classOf {
		members[class] = append(members[class], member{unit, maxAge(uint32(c.first(unit)))})
	}
	classes := 0
	for _, own := range members {
		slices.SortFunc(own, func(a, b member) int { return cmp.Or(cmp.Compare(a.maxAge, b.maxAge), a.unit-b.unit) })
		runs := min(cohorts, len(own))
		for i, m := range own {
			c.classOf[m.unit] = int32(classes + i*runs/len(own))
		}
		classes += runs
	}
	c.sum(classes)
}

// ownerGroup is some caches that divide the objects: a node's shards or, under a lookup, all.
type ownerGroup struct {
	*topology.Rendezvous
	nodes []int
	// reach has, by demand, the share of all requests that are on a route through the group.
	reach []float64
}

// ownerGroups leaves out the caches that are down, whose objects go to their next owners.
func (l *layout) ownerGroups() (groups []ownerGroup) {
	network := l.e.Network
	add := func(first, end int) {
		g := ownerGroup{reach: make([]float64, len(l.demands))}
		for node := first; node < end; node++ {
			if name := network.Nodes[node].Name; l.siteOf[node] != none && fault.Connects(l.faults, name, name) {
				g.nodes = append(g.nodes, node)
			}
		}
		if len(g.nodes) < 2 {
			return
		}
		for _, p := range l.paths {
			if slices.ContainsFunc(p.tiers, func(t tier) bool { return t.site == l.siteOf[g.nodes[0]] }) {
				g.reach[p.demand] += p.share
			}
		}
		g.Rendezvous = network.Rendezvous(g.nodes)
		groups = append(groups, g)
	}
	if network.Lookup.Hashes() {
		add(0, len(network.Nodes))
	}
	for first, end := range network.Groups {
		add(first, end)
	}
	return groups
}

// burden is what some objects bring to their owner: their number, their bytes and their requests.
type burden [3]float64

// requested is the index of the last.
const requested = 2

func (b *burden) add(other burden, times float64) {
	for i := range b {
		b[i] += times * other[i]
	}
}

// burdenOn is that of one object of a unit.
func (s *state) burdenOn(g *ownerGroup, unit int) burden {
	b := burden{1, s.size[unit]}
	for demand, share := range g.reach {
		b[requested] += share * s.units.popularity[demand][unit]
	}
	return b
}

// guides fills in the stakes, and gives each class an object whose itinerary all its members take. A lone object is its own. The
// other guides make up for what each cache has so far been given less than it really owns, so that at every
// level of popularity it has its true burden, to within a cohort.
func (s *state) guides() []uint32 {
	groups := s.ownerGroups()
	members := make([][]int, s.classes())
	for unit, class := range s.classOf {
		members[class] = append(members[class], unit)
	}
	owners := make([][]int, min(candidates, s.e.Workload.Objects()))
	for object := range owners {
		for _, g := range groups {
			owners[object] = append(owners[object], g.Owner(uint32(object)))
		}
	}
	guides, owed := make([]uint32, s.classes()), make([]burden, len(s.siteOf))
	s.stakes = make([][]float64, s.classes())
	for class, units := range members {
		if s.count[class] == 1 {
			guides[class] = uint32(s.first(units[0]))
			continue
		}
		burdens, owned := make([]burden, len(groups)), make([]burden, len(owed))
		s.stakes[class] = make([]float64, len(owed))
		for i, g := range groups {
			burdens[i] = s.census(&g, units, owned)
			for _, node := range g.nodes {
				owed[node].add(owned[node], 1)
				s.stakes[class][node] = ratio(owned[node][requested], burdens[i][requested])
			}
		}
		best := neediest(owners, burdens, owed)
		for i, owner := range owners[best] {
			owed[owner].add(burdens[i], -1)
		}
		guides[class] = uint32(best)
	}
	return guides
}

// census adds some units to what their owners in a group have, and returns the sum.
func (s *state) census(g *ownerGroup, units []int, owned []burden) (sum burden) {
	for _, unit := range units {
		b, objects := s.burdenOn(g, unit), s.objects(unit)
		counted := min(objects, bandCensus)
		for i := range int(counted) {
			owned[g.Owner(uint32(s.first(unit)+i))].add(b, objects/counted)
		}
		sum.add(b, objects)
	}
	return sum
}

// neediest picks the candidate whose owners, by group, leave the least sum of squares owed once they have taken their burdens.
func neediest(owners [][]int, burdens, owed []burden) int {
	var scale burden
	for _, b := range burdens {
		for i := range b {
			scale[i] = math.Hypot(scale[i], b[i])
		}
	}
	needs := make([]float64, len(owners))
	for group, b := range burdens {
		for i := range b {
			weight := ratio(b[i], scale[i]*scale[i])
			for candidate, own := range owners {
				needs[candidate] += weight * owed[own[group]][i]
			}
		}
	}
	return floats.MaxIdx(needs)
}
