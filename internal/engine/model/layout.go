package model

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// layout is a network without its cacheless nodes, and with one member for each set of caches or
// routes that symmetry makes alike. A regular tree has a site for each layer and a single path.
type layout struct {
	routing
	// sites is ordered from the clients to the origin, as far as the routing allows.
	sites []site
	paths []path
	// siteOf is indexed by node, and is none for a node without a cache. pathOf is by route.
	siteOf, pathOf []int
	// demands has one route for each distinct law of popularity.
	demands []int
	// estimator, if set, has the catalogue.
	estimator *Estimator
	// atlas is nil unless a request's way depends on its object.
	atlas *topology.Atlas
	// ageless leaves out max_age.
	ageless bool
}

// none stands for no site: a cacheless node, or the clients as the sender of an inlet.
const none = -1

// site stands for count caches that are alike; node is one of them.
type site struct {
	node, count int
	name        string
	capacity    topology.Capacity
	betweenness float64
	policy      cache.Policy
	inlets      []inlet
}

// inlet is what one cache sends to a site's cache, or what its clients do. The cache has count
// senders like it.
type inlet struct {
	from, count int
	flows       []flow
}

// flow is count routes of a path, at one of their tiers.
type flow struct{ path, tier, count int }

// path stands for count routes that are alike; route is one of them, and has share of all requests.
type path struct {
	route, count int
	share        float64
	demand       int
	arrivals     workload.Arrivals
	tiers        []tier
}

// tier is a cache on a path, with its position among all the route's hops.
type tier struct {
	site, position int
	// allotted is the route's part of the cache under big, and otherwise the whole capacity.
	allotted float64
}

func newLayout(e *experiment.Experiment) *layout { return newRouting(e).layout() }

func (r routing) layout() *layout {
	l := &layout{routing: r}
	demandOf := l.findDemands()
	if !r.e.Network.IsPlain() {
		l.addEveryCache(demandOf)
		return l
	}
	visits := r.listVisits()
	nodeColours, routeColours := r.colour(visits, demandOf)
	l.addSites(nodeColours, visits)
	l.addPaths(routeColours, demandOf)
	for i := range l.sites {
		l.sites[i].inlets = l.inletsOf(visits[l.sites[i].node])
	}
	return l
}

// findDemands gives each route the index of its law of popularity.
func (l *layout) findDemands() []int {
	w := l.e.Workload
	demandOf := make([]int, len(l.e.Network.Routes))
	l.demands = []int{0}
	if _, ok := w.Zipf(); ok {
		return demandOf
	}
	known := [][]float64{l.popularity(0)}
	for route := range demandOf {
		own := l.popularity(route)
		demandOf[route] = slices.IndexFunc(known, func(other []float64) bool { return &own[0] == &other[0] || slices.Equal(own, other) })
		if demandOf[route] < 0 {
			demandOf[route] = len(known)
			l.demands, known = append(l.demands, route), append(known, own)
		}
	}
	return demandOf
}

func (l *layout) addSites(colours []uint64, visits [][]visit) {
	var nodes []int
	depth := make([]int, len(visits))
	l.siteOf = make([]int, len(visits))
	for node, own := range visits {
		l.siteOf[node] = none
		for _, v := range own {
			depth[node] = max(depth[node], v.tier)
		}
		if len(own) > 0 {
			nodes = append(nodes, node)
		}
	}
	slices.SortStableFunc(nodes, func(a, b int) int { return depth[a] - depth[b] })
	known := map[uint64]int{}
	for _, node := range nodes {
		at, ok := known[colours[node]]
		if !ok {
			at = len(l.sites)
			known[colours[node]] = at
			n := l.e.Network.Nodes[node]
			l.sites = append(l.sites, site{node: node, name: n.Name, capacity: n.Capacity, betweenness: n.Betweenness, policy: l.e.Policies[node]})
		}
		l.siteOf[node] = at
		l.sites[at].count++
	}
}

func (l *layout) addPaths(colours []uint64, demandOf []int) {
	l.pathOf = make([]int, len(colours))
	known := map[uint64]int{}
	for route, c := range colours {
		at, ok := known[c]
		if !ok {
			at = len(l.paths)
			known[c] = at
			p := path{route: route, share: l.share(route), demand: demandOf[route], arrivals: arrivalsOf(l.e, route)}
			for _, position := range l.caches(route) {
				node := l.e.Network.Routes[route].Hops[position].Node
				p.tiers = append(p.tiers, tier{site: l.siteOf[node], position: position, allotted: float64(l.rooms[route][position])})
			}
			l.paths = append(l.paths, p)
		}
		l.pathOf[route] = at
		l.paths[at].count++
	}
}

// arrivalsOf gives a route's renewal process, with the zero value for Poisson and for a trace.
func arrivalsOf(e *experiment.Experiment, route int) workload.Arrivals {
	spec := e.Workload.Spec()
	if spec.Trace != nil {
		return workload.Arrivals{}
	}
	a := spec.Edges[route].Arrivals
	if a.Kind == workload.Pareto || a.Kind == workload.Hyper && a.Z != 1 {
		return a
	}
	return workload.Arrivals{}
}

// inletsOf groups a cache's visits by their sender, and merges the senders that are alike.
func (l *layout) inletsOf(visits []visit) []inlet {
	var inlets []inlet
	groups := bySender(visits)
	if groups[0][0].sender == none && l.renewal() { // unlike Poisson streams, these do not merge into one
		groups = append(slices.Collect(slices.Chunk(groups[0], 1)), groups[1:]...)
	}
	for _, group := range groups {
		in := inlet{from: none, count: 1}
		if group[0].sender != none {
			in.from = l.siteOf[group[0].sender]
		}
		var flows []flow
		for _, v := range group {
			flows = append(flows, flow{path: l.pathOf[v.route], tier: v.tier, count: 1})
		}
		in.flows = mergeFlows(flows)
		at := slices.IndexFunc(inlets, func(o inlet) bool { return o.from == in.from && slices.Equal(o.flows, in.flows) })
		if at < 0 {
			inlets = append(inlets, in)
		} else {
			inlets[at].count++
		}
	}
	return inlets
}

func mergeFlows(flows []flow) []flow {
	slices.SortFunc(flows, func(a, b flow) int {
		if a.path != b.path {
			return a.path - b.path
		}
		return a.tier - b.tier
	})
	var merged []flow
	for _, f := range flows {
		if last := len(merged) - 1; last >= 0 && merged[last].path == f.path && merged[last].tier == f.tier {
			merged[last].count += f.count
		} else {
			merged = append(merged, f)
		}
	}
	return merged
}

// flows lists all that reaches one of the site's caches.
func (s *site) flows() []flow {
	var flows []flow
	for _, in := range s.inlets {
		for _, f := range in.flows {
			flows = append(flows, flow{path: f.path, tier: f.tier, count: f.count * in.count})
		}
	}
	return mergeFlows(flows)
}

// shared reports whether more than one route crosses the site's caches.
func (s *site) shared() bool {
	flows := s.flows()
	return len(flows) > 1 || flows[0].count > 1
}

// tandem reports whether any request meets more than one cache.
func (l *layout) tandem() bool {
	return slices.ContainsFunc(l.paths, func(p path) bool { return len(p.tiers) > 1 })
}

// renewal reports whether any edge's requests are not Poisson.
func (l *layout) renewal() bool {
	return slices.ContainsFunc(l.paths, func(p path) bool { return p.arrivals != workload.Arrivals{} })
}
