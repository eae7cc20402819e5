package cache

import (
	"fmt"
	"math"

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
	// Stops is in order of route, and never empty.
	Stops []Stop
	// Pinned lists the objects of a static cache, in ascending order.
	Pinned []uint32
}

// Stop is what a node knows of the routes from Route up to the next stop's, which all look alike
// from the node. A cache, here, is a node that has room for the route's objects.
type Stop struct {
	Route, Position int32
	// Room is the node's capacity, or the route's partition of it.
	Room        int64
	CachesBelow int32
	// NextBelow is the position of the nearest cache below, or -1.
	NextBelow  int32
	CacheAbove bool
	// LargestMove is the size of the largest object that fits where the placement moves it.
	LargestMove int64
	// MostCentral says that the node's betweenness exceeds that of every cache below.
	MostCentral bool
	// PathRoom sums the room from the next hop down to the client, in units of the node's own.
	PathRoom float64
}

// isLowest reports whether the request met no cache before this one.
func (s *Stop) isLowest(r *Request) bool { return s.NextBelow < r.Entry }

func (c *Config) stopIndex(route int32) int {
	if len(c.Stops) == 1 {
		return 0
	}
	// The routes through a node of a tree are consecutive, which spares the search.
	if i := int(route - c.Stops[0].Route); uint(i) < uint(len(c.Stops)) && c.Stops[i].Route == route {
		return i
	}
	low, high := 0, len(c.Stops)
	for high-low > 1 {
		if middle := (low + high) >> 1; c.Stops[middle].Route <= route {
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
	Size(object uint32) uint32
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
	p := planner{network: network, meanSize: max(1, demand.MeanSize()), rooms: make([][]int64, len(network.Routes))}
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
		p.allot(&policy, node.Capacity.Amount, visits[i])
	}
	for i := range configs {
		configs[i].Stops = p.stops(findPlacement(policies[i].Placement), visits[i])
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
	divided := findPlacement(policy.Placement).partitions && len(visits) > 1
	total := policy.totalWeight(visits)
	var sum float64
	var given int64
	for _, v := range visits {
		room := capacity
		if divided {
			if sum += policy.weightOf(v.route); sum < total {
				room = int64(math.Round(float64(capacity) * (sum / total)))
			}
			room, given = room-given, room
		}
		p.rooms[v.route][v.position] = room
	}
}

func (p *planner) stops(rule *placement, visits []visit) []Stop {
	if len(visits) == 0 {
		return []Stop{{NextBelow: -1}}
	}
	var stops []Stop
	for _, v := range visits {
		stop := p.stop(rule, v)
		if len(stops) > 0 && !rule.partitions {
			if stop.Route = stops[len(stops)-1].Route; stop == stops[len(stops)-1] {
				continue
			}
		}
		stop.Route = int32(v.route)
		stops = append(stops, stop)
	}
	return stops
}

func (p *planner) stop(rule *placement, v visit) Stop {
	hops, rooms := p.network.Routes[v.route].Hops, p.rooms[v.route]
	own := hops[v.position].Node
	stop := Stop{Position: int32(v.position), Room: rooms[v.position], NextBelow: -1, MostCentral: true}
	for position, hop := range hops {
		if rooms[position] == 0 {
			continue
		}
		if position <= v.position+1 && stop.Room > 0 {
			stop.PathRoom += p.inObjects(hop.Node, rooms[position]) / p.inObjects(own, stop.Room)
		}
		stop.CacheAbove = position > v.position
		if position >= v.position {
			continue
		}
		node := &p.network.Nodes[hop.Node]
		if stop.CachesBelow == 0 || rule.moves == toNext {
			if stop.LargestMove = math.MaxUint32; node.Capacity.InBytes {
				stop.LargestMove = rooms[position]
			}
		}
		stop.CachesBelow++
		stop.NextBelow = int32(position)
		// Equal betweennesses may differ in their last bits, as they are sums of fractions.
		stop.MostCentral = stop.MostCentral && p.network.Nodes[own].Betweenness > node.Betweenness*(1+1e-9)
	}
	return stop
}
