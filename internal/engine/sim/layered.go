package sim

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// chunkSize gives each of a thousand edges a few hundred requests at a time.
const chunkSize = 1 << 19

// layered gives the very results of direct, several times sooner on a network that is too large for
// the processor's caches. It takes many requests through a whole layer, node by node, before the
// next layer. That needs nodes which ignore where a reply comes from, each at one position only.
type layered struct {
	*caches
	feed *feed
	// alone holds each node as a path of its own, and nodeAt the nodes by position and route, or -1.
	alone  []cache.Path
	nodeAt [][]int32

	chunk   []workload.Request
	sources []int32
	// arrivals holds a layer's requests, node after node, and ends says where each node's end.
	arrivals []arrival
	ends     []int32
}

type arrival struct {
	object uint32
	index  int32
	size   int64
}

// newLayered reports false if the experiment does not allow it.
func newLayered(e *experiment.Experiment, c *caches, f *feed) (*layered, bool) {
	if needs := cache.Needs(e.Policies); needs != (cache.Need{}) {
		return nil, false
	}
	l := &layered{caches: c, feed: f, ends: make([]int32, len(c.nodes))}
	positions := map[int]int{}
	for route, path := range c.network.Routes {
		for position, hop := range path.Hops {
			if other, seen := positions[hop.Node]; seen && other != position {
				return nil, false
			}
			positions[hop.Node] = position
			if position == len(l.nodeAt) {
				l.nodeAt = append(l.nodeAt, slices.Repeat([]int32{-1}, len(c.network.Routes)))
			}
			l.nodeAt[position][route] = int32(hop.Node)
		}
	}
	for _, node := range c.nodes {
		l.alone = append(l.alone, cache.NewPath(0, []*cache.Node{node}))
	}
	l.sources, l.arrivals = make([]int32, min(chunkSize, f.length)), make([]arrival, min(chunkSize, f.length))
	return l, true
}

func (l *layered) drive(requests int64, t *tally) error {
	for done := int64(0); done < requests; done += int64(len(l.chunk)) {
		most := requests - done
		if t != nil {
			most = t.restOfBatch(done)
		}
		if err := l.read(min(most, chunkSize)); err != nil {
			return err
		}
		clock := l.content.clock(t != nil)
		start := *clock
		clear(l.sources[:len(l.chunk)])
		for position := range l.nodeAt {
			l.sort(position)
			l.serve(clock, start)
		}
		*clock = start + int64(len(l.chunk))
		for first := 0; t != nil && first < len(l.chunk); first += batchSize {
			end := min(first+batchSize, len(l.chunk))
			t.countWhole(done+int64(first), l.chunk[first:end], l.sources[first:end])
		}
	}
	return nil
}

func (l *layered) read(requests int64) error {
	for l.chunk = l.chunk[:0]; int64(len(l.chunk)) < requests; {
		batch, err := l.feed.next(requests - int64(len(l.chunk)))
		if err != nil {
			return err
		}
		l.chunk = append(l.chunk, batch...)
	}
	return nil
}

// sort deals the requests that have got as far as a position out to the nodes there, in order.
// It takes each for a miss, until serve finds otherwise.
func (l *layered) sort(position int) {
	nodeOf, here := l.nodeAt[position], int32(position)
	clear(l.ends)
	for i := range l.chunk {
		if node := nodeOf[l.chunk[i].Route]; l.sources[i] == here && node >= 0 {
			l.ends[node]++
		}
	}
	var total int32
	for node, count := range l.ends {
		l.ends[node], total = total, total+count
	}
	for i := range l.chunk {
		if r := &l.chunk[i]; l.sources[i] == here && nodeOf[r.Route] >= 0 {
			end := &l.ends[nodeOf[r.Route]]
			l.arrivals[*end] = arrival{r.Object, int32(i), r.Size}
			*end++
			l.sources[i]++
		}
	}
}

func (l *layered) serve(clock *int64, start int64) {
	request, reply := new(cache.Request), new(cache.Reply)
	var first int32
	for node, end := range l.ends {
		for _, a := range l.arrivals[first:end] {
			*clock, request.Object, reply.Size, reply.Flags = start+int64(a.index)+1, a.object, a.size, 0
			if l.alone[node].Serve(request, reply) == 0 {
				l.sources[a.index]--
			}
		}
		l.content.settle()
		first = end
	}
}
