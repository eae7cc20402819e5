package sim

import (
	"math"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/sys/hugepage"
)

// content measures how long each object stays in each layer.
type content struct {
	// log.Now counts ticks from the start of the measured phase, and is 0 before it.
	log cache.Stays
	// low sums the stays of each layer's objects, layer after layer, and carries into occupancy.
	low       []uint32
	occupancy *matrix.Matrix
	byNode    []nodeStays
	objects   int
	// caches counts each layer's.
	caches []int
}

type nodeStays struct {
	column int
	ticks  int64
}

func newContent(e *experiment.Experiment) *content {
	c := &content{objects: e.Workload.Objects()}
	for _, node := range e.Network.Nodes {
		for len(c.caches) < node.Layer {
			c.caches = append(c.caches, 0)
		}
		if node.Capacity.Amount > 0 {
			c.caches[node.Layer-1]++
		}
		c.byNode = append(c.byNode, nodeStays{column: node.Layer - 1})
	}
	c.low, c.occupancy = hugepage.Make[uint32](c.objects*len(c.caches)), newMatrix(c.objects, len(c.caches))
	return c
}

// clock returns the log's or, where the stays do not count, one that nothing reads.
func (c *content) clock(measured bool) *int64 {
	if c == nil || !measured {
		return new(int64)
	}
	return &c.log.Now
}

// settle sums up the log. In one go, the processor can wait for many objects' sums at once.
func (c *content) settle() {
	if c == nil {
		return
	}
	if low, byNode, objects := c.low, c.byNode, c.objects; c.log.Now > 0 {
		for _, stay := range c.log.Ended {
			node := &byNode[stay.Tag]
			node.ticks += stay.Length
			cell := &low[node.column*objects+int(stay.Object)]
			sum := int64(*cell) + stay.Length
			*cell = uint32(sum)
			if sum > math.MaxUint32 {
				c.occupancy.Row(int(stay.Object))[node.column] += float64(sum &^ math.MaxUint32)
			}
		}
	}
	c.log.Ended = c.log.Ended[:0]
}

// report fills in what the caches held, and empties them.
func (c *content) report(m *result.Measurement, nodes []*cache.Node) {
	c.log.Now = max(c.log.Now, 1)
	span, held := float64(c.log.Now), make([]bool, c.objects)
	for i, node := range nodes {
		node.Each(func(object uint32, _ int64) {
			m.Copies++
			if !held[object] {
				held[object] = true
				m.Distinct++
			}
		})
		node.Flush()
		c.settle()
		m.Nodes[i].Held = float64(c.byNode[i].ticks) / span
	}
	for column, caches := range c.caches {
		for object, ticks := range c.low[column*c.objects:][:c.objects] {
			cell := &c.occupancy.Cells[object*len(c.caches)+column]
			*cell = (*cell + float64(ticks)) / (span * float64(max(1, caches)))
		}
	}
	m.Occupancy = c.occupancy
}
