// Package topology describes where the caches are and which way requests go.
package topology

import "time"

// Kind names the shape of a network.
type Kind string

// The shapes that a scenario can ask for.
const (
	KindLine  Kind = "line"
	KindTree  Kind = "tree"
	KindRing  Kind = "ring"
	KindGraph Kind = "graph"
)

// Origin is the name of the server that holds every object. No cache may take it.
const Origin = "origin"

// Network is a set of caches and the routes that cross them.
type Network struct {
	Kind Kind `json:"kind"`
	// Layers is the number of cache columns in the hit matrix; the origin's comes after them.
	Layers int    `json:"layers"`
	Nodes  []Node `json:"nodes"`
	// Routes has one entry for each node that clients are attached to, called an edge.
	Routes []Route `json:"routes"`
	// Links lists a graph's physical links, routed over or not. Other kinds leave it empty.
	Links []Link `json:"links,omitempty"`

	Failover Failover `json:"failover,omitempty"`
	// Lookup is that of the experiment's policy. Local is the share of each cache that hashing leaves to the node's own clients.
	Lookup Lookup  `json:"lookup,omitempty"`
	Local  float64 `json:"local,omitempty"`
	// Origins and ByHops are those of the Routing, in a graph whose requests may leave their routes.
	Origins []Attachment `json:"origins,omitempty"`
	ByHops  bool         `json:"by_hops,omitempty"`
	// Detours lists the other paths that a run has needed so far. An experiment's network has none.
	Detours []Detour `json:"-"`
}

// Node is one cache, or a plain router if its capacity is zero.
type Node struct {
	Name string `json:"name"`
	// Group names the node of the scenario that this one is a shard of.
	Group string `json:"group,omitempty"`
	// Layer is the lowest layer at which any route meets the node. NumberLayers gives one to a node on no route.
	Layer    int      `json:"layer"`
	Capacity Capacity `json:"capacity"`
	// Degree counts the node's links to other nodes and to the origin.
	Degree int `json:"degree,omitempty"`
	// Betweenness is the share of all shortest paths that cross the node, with clients and origins as nodes.
	Betweenness float64      `json:"betweenness,omitempty"`
	Place       *Coordinates `json:"place,omitempty"`
}

// Capacity is the size of a cache, in objects or in bytes.
type Capacity struct {
	Amount  int64 `json:"amount"`
	InBytes bool  `json:"in_bytes,omitempty"`
}

// MaxCapacityObjects and MaxCapacityBytes are the most that one cache may hold.
const MaxCapacityObjects, MaxCapacityBytes = 1 << 48, 100e15

// Coordinates is a position on the globe, in degrees.
type Coordinates struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
}

// Link joins two nodes, by index.
type Link struct {
	A     int           `json:"a"`
	B     int           `json:"b"`
	Delay time.Duration `json:"delay_ns,omitempty"`
	// Bandwidth is in bits a second, each way. It is 0 where the map gives none.
	Bandwidth int64 `json:"bandwidth_bps,omitempty"`
}

// Route is the nodes that a request tries, edge first. An index into Hops is a position,
// and the origin is at position len(Hops). A route meets no node twice.
type Route struct {
	Hops []Hop `json:"hops"`
}

// Hop is one step of a route.
type Hop struct {
	Node int `json:"node"`
	// Layer, from 1, is the matrix column that a hit here counts in.
	Layer int `json:"layer"`
	// Delay is one way, on the link to the next hop or to the origin.
	Delay time.Duration `json:"delay_ns,omitempty"`
	// Bandwidth is that link's, in bits a second each way. 0 is unlimited.
	Bandwidth int64 `json:"bandwidth_bps,omitempty"`
	// Passes marks a node that a lookup's requests merely cross. None is sent to it, unless it is the edge.
	Passes bool `json:"-"`
}

// Column is the matrix column, from 0, of a request that was served at a position of a path.
func (n *Network) Column(path, position int) int {
	hops := n.Path(path).Hops
	if position == len(hops) {
		return n.Layers
	}
	return hops[position].Layer - 1
}

// NameAt names whoever stands at a position of a path.
func (n *Network) NameAt(path, position int) string {
	hops := n.Path(path).Hops
	if position == len(hops) {
		return Origin
	}
	return n.Nodes[hops[position].Node].Name
}

// MemberAt is the index of the node at a position of a path. The origin's follows the last node's.
func (n *Network) MemberAt(path, position int) int {
	if hops := n.Path(path).Hops; position < len(hops) {
		return hops[position].Node
	}
	return len(n.Nodes)
}

// Index finds a node by name.
func (n *Network) Index(name string) (int, bool) {
	for i := range n.Nodes {
		if n.Nodes[i].Name == name {
			return i, true
		}
	}
	return 0, false
}

// Delay is the one-way delay between two positions of a route. A request that skips a hop still crosses every link.
func (r Route) Delay(from, to int) time.Duration {
	var sum time.Duration
	for _, hop := range r.Hops[from:to] {
		sum += hop.Delay
	}
	return sum
}
