package cache

// ghosts remembers evicted objects without their bytes, in up to two queues.
// An entry's size is its weight, and its mark is its queue.
type ghosts struct {
	table
	weight [firstLists]int64
}

func (g *ghosts) remember(queue slot, object uint32, weight int64) {
	s := g.add(object, weight)
	g.entries[s].mark = queue
	g.linkBefore(queue, s)
	g.weight[queue] += weight
}

func (g *ghosts) forget(s slot) {
	g.weight[g.entries[s].mark] -= g.sizeOf(s)
	g.unlink(s)
	g.remove(s)
}

// trim forgets the oldest of a queue until it weighs no more than a limit.
func (g *ghosts) trim(queue slot, limit int64) {
	for g.weight[queue] > max(0, limit) {
		g.forget(g.oldest(queue))
	}
}
