package sim

import (
	"github.com/cachenet/cachenet/internal/cache"
	"github.com/cachenet/cachenet/internal/experiment"
	"github.com/cachenet/cachenet/internal/matrix"
	"github.com/cachenet/cachenet/internal/result"
)

// content measures how long each object stays in each layer. A stay adds its end to a sum and
// takes away its start, so nothing has to be remembered in between.
type content struct {
	// now counts ticks from the start of the measured phase, and is 0 before it.
	now int64
	// stays has a row for each object and a column for each layer, and caches counts each layer's.
	stays    []int64
	caches   []int
	watchers []watcher
	// pending holds what is still to be added to stays, which is too large to touch on a request's way.
	pending []change
}

type change struct {
	cell  int
	ticks int64
}

type watcher struct {
	content *content
	column  int
	stays   int64
}

func newContent(e *experiment.Experiment) *content {
	c := &content{}
	for _, node := range e.Network.Nodes {
		for len(c.caches) < node.Layer {
			c.caches = append(c.caches, 0)
		}
		if node.Capacity.Amount > 0 {
			c.caches[node.Layer-1]++
		}
		c.watchers = append(c.watchers, watcher{content: c, column: node.Layer - 1})
	}
	c.stays = make([]int64, e.Workload.Objects()*len(c.caches))
	return c
}

func (c *content) watcher(node int) cache.Watcher {
	if c == nil {
		return nil
	}
	return &c.watchers[node]
}

// Stored implements cache.Watcher.
func (w *watcher) Stored(object, _ uint32) { w.add(object, -w.content.now) }

// Dropped implements cache.Watcher.
func (w *watcher) Dropped(object uint32) { w.add(object, w.content.now) }

func (w *watcher) add(object uint32, ticks int64) {
	c := w.content
	w.stays += ticks
	c.pending = append(c.pending, change{int(object)*len(c.caches) + w.column, ticks})
}

// settle enters the pending changes.
func (c *content) settle() {
	if c == nil {
		return
	}
	if c.now > 0 {
		for _, change := range c.pending {
			c.stays[change.cell] += change.ticks
		}
	}
	c.pending = c.pending[:0]
}

// report ends every stay, and fills in what the caches held.
func (c *content) report(m *result.Measurement, nodes []*cache.Node) {
	c.now = max(c.now, 1)
	objects := len(c.stays) / len(c.caches)
	held := make([]bool, objects)
	for i, node := range nodes {
		node.Each(func(object, _ uint32) {
			c.watchers[i].Dropped(object)
			if m.Copies++; !held[object] {
				held[object] = true
				m.Distinct++
			}
		})
		c.settle()
		m.Nodes[i].Held = float64(c.watchers[i].stays) / float64(c.now)
	}
	m.Occupancy = matrix.New(objects, len(c.caches))
	for row := 0; row < len(c.stays); row += len(c.caches) {
		for column, caches := range c.caches {
			if ticks := c.stays[row+column]; ticks != 0 {
				m.Occupancy.Cells[row+column] = float64(ticks) / (float64(c.now) * float64(caches))
			}
		}
	}
}
