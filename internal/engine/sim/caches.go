package sim

import (
	"math/bits"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// caches is the state machines of a network, and the pushes between them.
type caches struct {
	// atlas is the run's own, and gains the detours that it needs. network has its paths.
	atlas    *topology.Atlas
	network  *topology.Network
	meanSize float64
	configs  []cache.Config
	nodes    []*cache.Node
	// large is set where the nodes' tables outgrow the processor's caches.
	large bool
	// content is nil where occupancy is not measured.
	content *content
	aging   *aging
	// pushed counts the pushes that left each position of each course.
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

func (v *volume) merge(other volume) {
	low, carry := bits.Add64(v.low, other.low, 0)
	*v = volume{v.count + other.count, low, v.high + other.high + carry}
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
	atlas := topology.NewAtlas(e.Network)
	c := &caches{atlas: atlas, network: atlas.Network, meanSize: e.Workload.MeanSize(), configs: configs, content: content, aging: newAging(e)}
	if e.IsMetered() {
		c.disks = make([]disk, len(configs))
	}
	for i := range configs {
		c.nodes = append(c.nodes, c.start(i))
	}
	for _, route := range e.Network.Routes {
		c.pushed = append(c.pushed, make([]volume, len(route.Hops)))
	}
	c.openDetours()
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
	for course := len(c.network.Routes); course < c.atlas.Courses.Paths(); course++ {
		c.nodes[node].FollowCourse(c.atlas, course, node, c.meanSize)
	}
}

// openDetours gets the nodes ready for the courses that are new.
func (c *caches) openDetours() {
	c.atlas.Extend()
	for course := len(c.pushed); course < c.atlas.Courses.Paths(); course++ {
		hops := c.atlas.Courses.Path(course).Hops
		c.pushed = append(c.pushed, make([]volume, len(hops)))
		for _, hop := range hops {
			for node, end := c.network.Shards(hop.Node); node < end; node++ {
				c.nodes[node].FollowCourse(c.atlas, course, node, c.meanSize)
			}
		}
	}
}

// sendPushes delivers a node's pushes in order, each with all that it causes before the next.
func (c *caches) sendPushes(sender int, now time.Duration) {
	from := c.nodes[sender]
	for push, ok := from.NextPush(); ok; push, ok = from.NextPush() {
		receiver, arrives := c.receiverOf(sender, push)
		if !arrives {
			continue
		}
		c.pushed[push.Route][push.Position-1].add(push.Size)
		if c.aging != nil {
			c.nodes[receiver].ReceiveDated(push, from.PushedCopy(), now)
		} else {
			c.nodes[receiver].Receive(push, now)
		}
		if c.received != nil {
			c.received(receiver)
		}
		if c.nodes[receiver].HasPushes() {
			c.sendPushes(receiver, now)
		}
	}
}

func (c *caches) receiverOf(sender int, push cache.Push) (receiver int, arrives bool) {
	if c.atlas.IsPlain() {
		receiver = c.network.MemberAt(int(push.Route), int(push.Position))
		return receiver, c.carries == nil || c.carries(sender, receiver)
	}
	above := topology.Entry{Route: c.atlas.PathOf(int(push.Route)), Position: int(push.Position)}
	arrives = c.atlas.Reach(above, push.Object, func(to topology.Entry) bool {
		receiver = c.network.MemberAt(to.Route, to.Position)
		return c.carries(sender, receiver)
	})
	return receiver, arrives
}

func (c *caches) copies() (copies int) {
	for _, node := range c.nodes {
		copies += node.Len()
	}
	return copies
}
