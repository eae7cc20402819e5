package sim

import (
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/sys/hugepage"
	"github.com/cachenet/cachenet/internal/sys/prefetch"
)

// content measures how long each object stays in each layer.
type content struct {
	// log.Now counts ticks from the start of the measured phase, and is 0 before it.
	log cache.Stays
	// low sums the stays of each layer's objects, layer after layer, and carries into occupancy. Both are
	// nil where that is not wanted. cells has the place in low of each stay of the log.
	low, cells []uint32
	occupancy  *matrix.Matrix
	byNode     []nodeStays
	objects    int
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
	c.log.Anonymous = e.NoOccupancy
	if !e.NoOccupancy {
		c.low, c.occupancy = hugepage.Make[uint32](c.objects*len(c.caches)), matrix.New(c.objects, len(c.caches))
		c.log.Ended = hugepage.Make[cache.Stay](2 * backlog(len(c.low)))[:0]
	}
	return c
}

// clock returns the log's or, where the stays do not count, one that nothing reads.
func (c *content) clock(measured bool) *int64 {
	if c == nil || !measured {
		return new(int64)
	}
	return &c.log.Now
}

// settle is called between requests, and keeps the log short.
func (c *content) settle() {
	if c != nil && len(c.log.Ended) >= backlog(len(c.low)) {
		c.sumUp()
	}
}

func (c *content) sumUp() {
	if byNode := c.byNode; c.log.Now > 0 {
		for _, stay := range c.log.Ended {
			byNode[stay.Tag].ticks += stay.Length
		}
		if c.occupancy != nil {
			c.occupy(c.log.Ended)
		}
	}
	c.log.Ended = c.log.Ended[:0]
}

func (c *content) occupy(stays []cache.Stay) {
	c.cells = slices.Grow(c.cells[:0], len(stays))
	low, cells := c.low, c.cells[:len(stays)]
	for i, stay := range stays {
		cells[i] = uint32(c.byNode[stay.Tag].column*c.objects) + stay.Object
	}
	for i, cell := range cells {
		if i%prefetch.Stride == 0 {
			prefetch.Ahead(low, cells, i)
		}
		sum := int64(low[cell]) + stays[i].Length
		low[cell] = uint32(sum)
		if sum > math.MaxUint32 {
			c.occupancy.Row(int(stays[i].Object))[c.byNode[stays[i].Tag].column] += float64(sum &^ math.MaxUint32)
		}
	}
}

// report fills in what the caches held, and empties them.
func (c *content) report(m *result.Measurement, nodes []*cache.Node) {
	c.log.Now = max(c.log.Now, 1)
	span, held := float64(c.log.Now), hugepage.Make[bool](c.objects)
	for i, node := range nodes {
		node.Each(func(object uint32, _ int64) {
			m.Copies++
			if !held[object] {
				held[object] = true
				m.Distinct++
			}
		})
		node.Flush()
		c.sumUp()
		m.Nodes[i].Held = float64(c.byNode[i].ticks) / span
	}
	if c.occupancy == nil {
		return
	}
	for column, caches := range c.caches {
		for object, ticks := range c.low[column*c.objects:][:c.objects] {
			cell := &c.occupancy.Cells[object*len(c.caches)+column]
			*cell = (*cell + float64(ticks)) / (span * float64(max(1, caches)))
		}
	}
	m.Occupancy = c.occupancy
}
