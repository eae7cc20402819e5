package sim

import (
	"slices"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// caches is the state machines of a network, and the pushes between them.
type caches struct {
	// network is the run's own copy, which gains the detours that it needs.
	network  *topology.Network
	meanSize float64
	configs  []cache.Config
	nodes    []*cache.Node
	// content is nil where occupancy is not measured.
	content *content
	aging   *aging
	// pushed counts the pushes that left each position of each path.
	pushed [][]volume
	// disks has an entry for each node if the experiment is metered, and is else nil.
	disks []disk
	// carries, if set, says whether a push gets from one node to another, and received follows its arrival.
	carries  func(from, to int) bool
	received func(node int)
}

// volume is a number of messages and the sum of their objects' sizes.
type volume struct {
	count int64
	// The sum takes two words: 200 million objects of 100 GB overflow one.
	low, high uint64
}

func (v *volume) add(size int64) {
	v.count++
	v.low += uint64(size)
	if v.low < uint64(size) {
		v.high++
	}
}

func (v *volume) bytes() float64 { return float64(v.high)*(1<<64) + float64(v.low) }

// disk counts the bytes that a node stores. It is its cache.Watcher.
type disk struct{ written float64 }

func (d *disk) Stored(_ uint32, size int64) { d.written += float64(size) }
func (*disk) Dropped(uint32)                {}

func newCaches(e *experiment.Experiment, content *content) (*caches, error) {
	configs, err := cache.Plan(e.Network, e.Policies, e.Workload, e.Seed)
	if err != nil {
		return nil, err
	}
	c := &caches{network: e.Network.WithDetours(nil), meanSize: e.Workload.MeanSize(), configs: configs, content: content, aging: newAging(e)}
	if e.IsMetered() {
		c.disks = make([]disk, len(configs))
	}
	for i := range configs {
		c.nodes = append(c.nodes, c.start(i))
	}
	for _, route := range e.Network.Routes {
		c.pushed = append(c.pushed, make([]volume, len(route.Hops)))
	}
	return c, nil
}

func (c *caches) start(node int) *cache.Node {
	var watcher cache.Watcher
	if c.disks != nil {
		watcher = &c.disks[node]
	}
	n := cache.New(c.configs[node], watcher)
	if c.content != nil {
		n.LogStays(&c.content.log, uint32(node))
	}
	return n
}

func (c *caches) startCounting() {
	clear(c.disks)
	c.aging.startCounting()
	for _, route := range c.pushed {
		clear(route)
	}
}

// restart replaces a node with a new one, whose random draws start over as a new process's do.
func (c *caches) restart(node int) {
	c.nodes[node].Flush()
	c.nodes[node] = c.start(node)
	for path := len(c.network.Routes); path < c.network.Paths(); path++ {
		if position := slices.IndexFunc(c.network.Path(path).Hops, func(hop topology.Hop) bool { return hop.Node == node }); position >= 0 {
			c.nodes[node].Follow(c.network, path, position, c.meanSize)
		}
	}
}

// openDetours gets the nodes ready for the detours that are new.
func (c *caches) openDetours() {
	for path := len(c.pushed); path < c.network.Paths(); path++ {
		hops := c.network.Path(path).Hops
		c.pushed = append(c.pushed, make([]volume, len(hops)))
		for position, hop := range hops {
			c.nodes[hop.Node].Follow(c.network, path, position, c.meanSize)
		}
	}
}

// sendPushes delivers a node's pushes in order, each with all that it causes before the next.
func (c *caches) sendPushes(sender *cache.Node, now time.Duration) {
	for push, ok := sender.NextPush(); ok; push, ok = sender.NextPush() {
		hops := c.network.Path(int(push.Route)).Hops
		if c.carries != nil && !c.carries(hops[push.Position-1].Node, hops[push.Position].Node) {
			continue
		}
		c.pushed[push.Route][push.Position-1].add(push.Size)
		receiver := c.nodes[hops[push.Position].Node]
		receiver.Receive(push, now)
		if c.received != nil {
			c.received(hops[push.Position].Node)
		}
		c.sendPushes(receiver, now)
	}
}

func (c *caches) copies() (copies int) {
	for _, node := range c.nodes {
		copies += node.Len()
	}
	return copies
}
