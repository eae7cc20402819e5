// Package timers is the general model of a cache network. It carries Che's approximation through:
// every queue of every cache becomes a timer, so that objects no longer compete for room. One object
// of each class is then followed through the whole network, under the nodes' own placement rules,
// and each timer is scaled until its queue is full on average.
package timers

import (
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
)

// Network is the caches to be modelled.
type Network struct {
	Topology *topology.Network
	Configs  []cache.Config
	// Sites, by node, and Paths, by route, give one number from 0 to all that are alike. Those share
	// their timers and their counts. A node that no request reaches has the site -1.
	Sites, Paths []int
	// Unset marks the ttl caches whose timer is to be found.
	Unset []bool
	Routing
	// Itineraries, if there are any, take the place of the Routing. No two routes are alike then.
	Itineraries []Itinerary
	// Lives is nil unless copies go stale, which only Steady follows.
	Lives func(object uint32) Life
	// Arrivals is by edge, and Rate is the requests in a second of a ttl cache's timer.
	Arrivals []workload.Arrivals
	Rate     float64
}

// Routing says which way requests go.
type Routing struct {
	// Enters has the route that each edge's clients take, or Dark, and Tried the positions that they try on it.
	Enters []int
	Tried  [][]int
}

// Dark stands for the route of clients whose requests go nowhere.
const Dark = -1

// Class is some objects that fare alike.
type Class struct {
	// Share is their part of all requests.
	Objects, Share float64
	// Size and SquaredSize are means.
	Size, SquaredSize float64
	// Itinerary is an index into the network's.
	Itinerary int
}

// none stands for no store.
const none = -1

// network is a Network as stores: the caches, their parts under big, and their virtual caches.
type network struct {
	*Network
	*calendar
	kinds  []*kind
	queues []*queue
	stores []store
	// partsOf lists each node's real stores.
	partsOf [][]int32
	// usual is the Routing's traffic, unless there are itineraries.
	usual       *traffic
	itineraries []*traffic
	// hops is by route and position, and firstCell and steps by path: a tally has a cell for each step.
	hops             [][]hop
	firstCell, steps []int
	cells            int
	sites            int
}

type store struct {
	*kind
	node int
	// grace is for how long it serves a stale copy while it revalidates that.
	grace float64
	// users lists the routes that lead through the store, and causes sums what each makes it push.
	users  []user
	causes []float64
	// gaping is the chance that an object finds a hole left by another request, and so pushes nothing.
	gaping float64
}

// hop is a route's passage through a node.
type hop struct {
	placer *cache.Placer
	// step is the hop's cell, from the first of its way. On a route that is its position.
	position, step int32
	// bypassed is set where the reply goes round the node.
	bypassed bool
	// store is none where the route has no room. So many virtual caches come just before it.
	store, filters int32
	user           int32
	largest        int64
}

// way is the hops that a route's requests try.
type way struct {
	hops []hop
	// view is the route that the placements take its requests to be on.
	view int32
	// firstCell is the tally's for step 0, and origin the origin's step.
	firstCell, origin int32
}

// builder adds each store when the first hop needs it.
type builder struct {
	*network
	classes []Class
	placers []*cache.Placer
	built   map[place]int32
	kindsOf map[likeness][]*kind
}

// A part belongs to one view. Under big it is like those at the same place on like routes.
type (
	place    struct{ node, view int }
	likeness struct{ site, path, position int }
)

func newNetwork(given *Network, classes []Class, c *calendar) *network {
	n := &network{Network: given, calendar: c, partsOf: make([][]int32, len(given.Configs))}
	b := builder{network: n, classes: classes, built: map[place]int32{}, kindsOf: map[likeness][]*kind{}}
	for node, config := range given.Configs {
		b.placers, n.sites = append(b.placers, cache.NewPlacer(config)), max(n.sites, given.Sites[node]+1)
	}
	if given.Itineraries != nil {
		b.addItineraries()
		return n
	}
	for route, path := range given.Topology.Routes {
		n.addCells(given.Paths[route], len(path.Hops)+1)
		hops := make([]hop, len(path.Hops))
		for position, at := range path.Hops {
			hops[position] = b.hopAt(at.Node, int32(route), user{route: int32(route), position: int32(position)})
		}
		n.hops = append(n.hops, hops)
	}
	n.usual = n.route(n.Routing)
	return n
}

// hopAt is a user's passage through a node, which takes its requests to be on the route of a view.
func (b *builder) hopAt(node int, view int32, u user) hop {
	config := &b.Configs[node]
	h := hop{placer: b.placers[node], position: u.position, step: u.position, store: none}
	room, own := h.placer.Room(view)
	where, like := place{node, none}, likeness{b.Sites[node], none, none}
	if own {
		where.view, like.path, like.position = int(view), b.Paths[view], int(u.position)
	} else if config.Local {
		where.view, like.path = int(view), int(view)
	} else {
		room = config.Capacity.Amount // a shard's view has that of its group's smallest
	}
	if room == 0 || like.site < 0 {
		return h
	}
	if b.kindsOf[like] == nil {
		b.kindsOf[like] = b.addKinds(node, h.placer, room, b.classes)
	}
	if _, built := b.built[where]; !built {
		b.built[where] = b.addStores(node, b.kindsOf[like])
	}
	h.store, h.filters, h.largest = b.built[where], int32(len(b.kindsOf[like])-1), math.MaxInt64
	if config.Capacity.InBytes {
		h.largest = room
	}
	s := &b.stores[h.store]
	if h.user = int32(slices.Index(s.users, u)); h.user < 0 {
		h.user, s.users = int32(len(s.users)), append(s.users, u)
	}
	return h
}

func (n *network) addCells(path, steps int) {
	for len(n.firstCell) <= path {
		n.firstCell, n.steps = append(n.firstCell, none), append(n.steps, 0)
	}
	if n.firstCell[path] == none {
		n.firstCell[path], n.steps[path], n.cells = n.cells, steps, n.cells+steps
	}
}

// addStores returns the last of them, which is the real cache.
func (n *network) addStores(node int, kinds []*kind) int32 {
	for _, k := range kinds {
		k.stores++
		n.stores = append(n.stores, store{kind: k, node: node, grace: n.Configs[node].Policy.Grace.WhileRevalidate.Seconds() * n.Rate})
	}
	last := int32(len(n.stores) - 1)
	n.partsOf[node] = append(n.partsOf[node], last)
	return last
}

// traffic is a Routing as the follower needs it: ways is by route.
type traffic struct {
	enters []int
	ways   []way
	// columns has the matrix's for each cell.
	columns []int
}

func (n *network) route(r Routing) *traffic {
	t := &traffic{enters: r.Enters, columns: make([]int, n.cells)}
	for route, hops := range n.hops {
		w := way{view: int32(route), firstCell: int32(n.firstCell[n.Paths[route]]), origin: int32(len(hops))}
		for position := range len(hops) + 1 {
			t.columns[int(w.firstCell)+position] = n.Topology.Column(route, position)
		}
		for _, position := range r.Tried[route] {
			w.hops = append(w.hops, hops[position])
		}
		t.ways = append(t.ways, w)
	}
	return t
}
