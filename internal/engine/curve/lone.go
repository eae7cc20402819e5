package curve

import (
	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
)

// Network is the one cache of a curve.
func Network(capacity topology.Capacity) *topology.Network {
	network := topology.Tree(1, 1)
	network.Nodes[0].Capacity = capacity
	return network
}

// lone is one cache with the nodes' own state machine.
type lone struct {
	path    cache.Path
	request cache.Request
	reply   cache.Reply
}

func (q *Question) newLone(policy cache.Policy, capacity int64) (*lone, error) {
	network := Network(topology.Capacity{Amount: capacity, InBytes: q.InBytes})
	configs, err := cache.Plan(network, []cache.Policy{policy}, q.Workload, q.Seed)
	if err != nil {
		return nil, err
	}
	nodes := []*cache.Node{cache.New(configs[0], nil)}
	cache.Reserve(nodes, min(q.Warmup+q.Requests, int64(q.Workload.Objects())))
	return &lone{path: cache.NewPath(0, nodes)}, nil
}

func (c *lone) serve(batch []workload.Request, missing []int32) {
	if c.path.IsLone() {
		c.path.ServeLone(batch, missing, &c.request, new(int64))
		return
	}
	for i := range batch {
		r := &batch[i]
		c.request.Object, c.request.Next, c.reply.Size, c.reply.Flags = r.Object, r.Next, r.Size, 0
		missing[i] = int32(c.path.Serve(&c.request, &c.reply))
	}
}

// limitless is a cache that never evicts.
type limitless struct {
	// held has a bit for each object, and largest is the size of the largest.
	held    []uint64
	largest int64
}

func newLimitless(objects int) *limitless { return &limitless{held: make([]uint64, objects/64+1)} }

func (c *limitless) serve(batch []workload.Request, missing []int32) {
	for i := range batch {
		word, bit := &c.held[batch[i].Object/64], batch[i].Object%64
		missing[i] = int32(^*word >> bit & 1)
		*word |= 1 << bit
		c.largest = max(c.largest, batch[i].Size)
	}
}
