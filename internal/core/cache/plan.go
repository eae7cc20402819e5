package cache

import (
	"fmt"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// Config is all that one node knows. It is plain data, so that it can be sent to a live node.
type Config struct {
	// Name and Seed fix the node's random draws.
	Name     string
	Seed     uint64
	Policy   Policy
	Capacity topology.Capacity
	// Filter is the size of each virtual cache, in objects.
	Filter int64
	// Views is in order of route, and never empty.
	Views []RouteView
	// Local divides the cache between two views: topology.OwnersPart and topology.LocalPart.
	Local bool
	// Pinned lists the objects of a static cache, in ascending order.
	Pinned []uint32
	// SizeLimits is set where there are detours, on which an object may move to any node.
	SizeLimits sizeLimits
}

// RouteView is what a node knows of the routes from Route up to the next view's, which all look alike
// from the node. A cache, here, is a node that has room for the route's objects.
type RouteView struct {
	Route, Position int32
	// Room is the node's capacity, or the route's partition of it.
	Room        int64
	CachesBelow int32
	// NextBelow is the position of the nearest cache below, or -1.
	NextBelow  int32
	CacheAbove bool
	// LargestMove is the size of the largest object that is admitted and fits where the placement moves it.
	LargestMove int64
	// MostCentral says that the node's betweenness exceeds that of every cache below.
	MostCentral bool
	// PathRoom sums the room from the next hop down to the client, in units of the node's own.
	PathRoom float64
}

// isLowest reports whether the request met no cache before this one.
func (v *RouteView) isLowest(r *Request) bool { return v.NextBelow < r.Entry }

// CanHold reports whether the node can ever hold an object.
func (c *Config) CanHold(object uint32, size int64) bool {
	_, pinned := slices.BinarySearch(c.Pinned, object)
	fits := size <= c.Policy.LargestObject() && (!c.Capacity.InBytes || size <= c.Capacity.Amount)
	return c.Capacity.Amount > 0 && fits && (pinned || !c.Policy.rule().pins)
}

func viewIndex(views []RouteView, route int32) int {
	if len(views) == 1 {
		return 0
	}
	// The routes through a node of a tree are consecutive, which spares the search.
	if i := int(route - views[0].Route); uint(i) < uint(len(views)) && views[i].Route == route {
		return i
	}
	low, high := 0, len(views)
	for high-low > 1 {
		if middle := (low + high) >> 1; views[middle].Route <= route {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// Demand is what Plan asks of a workload.
type Demand interface {
	Objects() int
	Size(object uint32) int64
	MeanSize() float64
	// Share is a route's part of all requests, and Popularity each object's part of the route's.
	Share(route int) float64
	Popularity(route int) []float64
}

// visit is a place where a route crosses a node.
type visit struct{ route, position int }

// Plan checks one policy for each node of a network, and returns each node's configuration.
func Plan(network *topology.Network, policies []Policy, demand Demand, seed uint64) ([]Config, error) {
	if err := Check(network, policies); err != nil {
		return nil, err
	}
	visits := visitsOf(network)
	p := planner{network: network, meanSize: max(1, demand.MeanSize()), limits: sizeLimitsOf(policies), rooms: make([][]int64, len(network.Routes))}
	for route, path := range network.Routes {
		p.rooms[route] = make([]int64, len(path.Hops))
	}
	configs := make([]Config, len(network.Nodes))
	for i, node := range network.Nodes {
		policy := policies[i]
		if Needs(policies[i:i+1]).Clock && node.Capacity.Amount > 0 && policy.Timers.Mean == 0 && len(policy.Timers.PerObject) == 0 {
			return nil, fmt.Errorf("node %s: the eviction %s has no timer", node.Name, policy.Eviction)
		}
		configs[i] = Config{Name: node.Name, Seed: seed, Policy: policy, Capacity: node.Capacity, Filter: policy.Filter}
		if policy.Filter == 0 {
			configs[i].Filter = int64(math.Round(p.inObjects(i, node.Capacity.Amount)))
		}
		if network.Reroutes() {
			configs[i].SizeLimits = p.limits
		}
		p.allot(&policy, node.Capacity.Amount, visits[i])
	}
	p.shareVisits(visits)
	for i := range configs {
		configs[i].Views = p.views(policies[i].rule(), visits[i])
		if network.Local > 0 {
			configs[i].Local, configs[i].Views = true, localViews(configs[i].Capacity.Amount, network.Local)
		}
	}
	pin(configs, network, demand, visits)
	return configs, nil
}

func visitsOf(network *topology.Network) [][]visit {
	visits := make([][]visit, len(network.Nodes))
	for route, path := range network.Routes {
		for position, hop := range path.Hops {
			visits[hop.Node] = append(visits[hop.Node], visit{route, position})
		}
	}
	return visits
}

type planner struct {
	network  *topology.Network
	meanSize float64
	limits   sizeLimits
	// rooms holds the room that each route has at each position, in the unit of the node there.
	rooms [][]int64
}

func (p *planner) inObjects(node int, room int64) float64 {
	if p.network.Nodes[node].Capacity.InBytes {
		return float64(room) / p.meanSize
	}
	return float64(room)
}

// allot gives each route the whole capacity or, under big, its part. It rounds the boundaries
// between the parts, so that they add up to the capacity.
func (p *planner) allot(policy *Policy, capacity int64, visits []visit) {
	divided := policy.rule().partitions && len(visits) > 1
	total := policy.totalWeight(visits)
	var sum float64
	var given int64
	for _, v := range visits {
		room := capacity
		if divided {
			sum += policy.weightOf(v.route)
			if sum < total {
				room = int64(math.Round(float64(capacity) * (sum / total)))
			}
			room, given = room-given, room
		}
		p.rooms[v.route][v.position] = room
	}
}

func (p *planner) views(rule *placement, visits []visit) []RouteView {
	if len(visits) == 0 {
		return []RouteView{{NextBelow: -1}}
	}
	var views []RouteView
	for _, v := range visits {
		view := p.view(rule, p.network.Routes[v.route].Hops, p.rooms[v.route], v.position)
		if len(views) > 0 && !rule.partitions {
			view.Route = views[len(views)-1].Route
			if view == views[len(views)-1] {
				continue
			}
		}
		view.Route = int32(v.route)
		views = append(views, view)
	}
	return views
}

// view is that from one position of a path, which has these rooms.
func (p *planner) view(rule *placement, hops []topology.Hop, rooms []int64, at int) RouteView {
	own := hops[at].Node
	view := RouteView{Position: int32(at), Room: rooms[at], NextBelow: -1, MostCentral: true}
	for position, hop := range hops {
		if rooms[position] == 0 {
			continue
		}
		if position <= at+1 && view.Room > 0 {
			view.PathRoom += p.siteObjects(hop.Node, rooms[position]) / p.siteObjects(own, view.Room)
		}
		view.CacheAbove = position > at
		if position >= at {
			continue
		}
		node := &p.network.Nodes[hop.Node]
		if view.CachesBelow == 0 || rule.moves == toNext {
			view.LargestMove = p.limits.at(hop.Node)
			if node.Capacity.InBytes {
				view.LargestMove = min(view.LargestMove, rooms[position])
			}
		}
		view.CachesBelow++
		view.NextBelow = int32(position)
		// Equal betweennesses may differ in their last bits, as they are sums of fractions.
		view.MostCentral = view.MostCentral && p.network.Nodes[own].Betweenness > node.Betweenness*(1+1e-9)
	}
	return view
}
