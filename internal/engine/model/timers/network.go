// Package timers is the general model of a cache network. It carries Che's approximation through:
// every queue of every cache becomes a timer, so that objects no longer compete for room. One object
// of each class is then followed through the whole network, under the nodes' own placement rules,
// and each timer is scaled until its queue is full on average.
package timers

import (
	"math"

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
	// hops is by route and position, and firstCell by path: a tally has a cell for each position.
	hops      [][]hop
	firstCell []int
	cells     int
	sites     int
}

type store struct {
	*kind
	node int
	// users lists the routes that lead through the store, and causes sums what each makes it push.
	users  []user
	causes []float64
	// gaping is the chance that an object finds a hole left by another request, and so pushes nothing.
	gaping float64
}

// hop is a route's passage through a node.
type hop struct {
	placer   *cache.Placer
	position int32
	// store is none where the route has no room. So many virtual caches come just before it.
	store, filters int32
	user           int32
	largest        int64
}

// way is the hops that a route's requests try.
type way struct {
	hops []hop
	// firstCell is the tally's for position 0, and origin the origin's position.
	firstCell, origin int32
}

func newNetwork(given *Network, classes []Class, c *calendar) *network {
	n := &network{Network: given, calendar: c}
	placers := make([]*cache.Placer, len(given.Configs))
	for node, config := range given.Configs {
		placers[node], n.sites = cache.NewPlacer(config), max(n.sites, given.Sites[node]+1)
	}
	// A part belongs to one route, and is like those at the same place on like routes.
	type place struct{ node, route int }
	type likeness struct{ site, path, position int }
	stores, kinds := map[place]int32{}, map[likeness][]*kind{}
	for route, path := range given.Topology.Routes {
		n.addCells(given.Paths[route], len(path.Hops)+1)
		hops := make([]hop, len(path.Hops))
		for position, at := range path.Hops {
			h := &hops[position]
			*h = hop{placer: placers[at.Node], position: int32(position), store: none}
			room, own := h.placer.Room(int32(route))
			where, like := place{at.Node, none}, likeness{given.Sites[at.Node], none, none}
			if own {
				where.route, like.path, like.position = route, given.Paths[route], position
			}
			if room == 0 || like.site < 0 {
				continue
			}
			if kinds[like] == nil {
				kinds[like] = n.addKinds(at.Node, h.placer, room, classes)
			}
			if _, built := stores[where]; !built {
				stores[where] = n.addStores(at.Node, kinds[like])
			}
			h.store, h.filters, h.largest = stores[where], int32(len(kinds[like])-1), math.MaxInt64
			if given.Configs[at.Node].Capacity.InBytes {
				h.largest = room
			}
			s := &n.stores[h.store]
			h.user, s.users = int32(len(s.users)), append(s.users, user{route: int32(route), position: h.position})
		}
		n.hops = append(n.hops, hops)
	}
	return n
}

func (n *network) addCells(path, positions int) {
	for len(n.firstCell) <= path {
		n.firstCell = append(n.firstCell, none)
	}
	if n.firstCell[path] == none {
		n.firstCell[path], n.cells = n.cells, n.cells+positions
	}
}

// addStores returns the last of them, which is the real cache.
func (n *network) addStores(node int, kinds []*kind) int32 {
	for _, k := range kinds {
		k.stores++
		n.stores = append(n.stores, store{kind: k, node: node})
	}
	return int32(len(n.stores) - 1)
}

// traffic is a Routing as the follower needs it: ways is by route.
type traffic struct {
	enters []int
	ways   []way
}

func (n *network) route(r Routing) *traffic {
	t := &traffic{enters: r.Enters}
	for route, hops := range n.hops {
		w := way{firstCell: int32(n.firstCell[n.Paths[route]]), origin: int32(len(hops))}
		for _, position := range r.Tried[route] {
			w.hops = append(w.hops, hops[position])
		}
		t.ways = append(t.ways, w)
	}
	return t
}
