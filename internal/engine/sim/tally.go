package sim

import (
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
)

// tally counts a stretch of requests, of a length that is known in advance.
type tally struct {
	network          *topology.Network
	requests, failed int64
	batches          [][]int64
	// whole counts, by route and source, the requests that tried every node from the edge up.
	// The others go straight to traffic. A route has room for as many sources as the longest.
	whole     []ending
	positions int
	traffic   *traffic
	// cells is nil where only the batches matter.
	cells *cells
	heat  result.Heat
}

type ending struct {
	volume
	// batched is how many of the requests are in the batches.
	batched int64
	column  int
	// firstCell is that of object 0.
	firstCell uint32
}

// newTally returns a tally that keeps no matrix if cells is nil.
func newTally(network *topology.Network, requests int64, cells *cells) *tally {
	t := &tally{network: network, requests: requests, traffic: newTraffic(network), cells: cells}
	for range result.Batches {
		t.batches = append(t.batches, make([]int64, network.Layers+1))
	}
	for _, route := range network.Routes {
		t.positions = max(t.positions, len(route.Hops)+1)
	}
	t.whole = make([]ending, len(network.Routes)*t.positions)
	for route, path := range network.Routes {
		for source := range len(path.Hops) + 1 {
			t.whole[route*t.positions+source] = t.endingAt(route, source)
		}
	}
	return t
}

// endingAt is for the requests that a position of a path serves. A detour counts in the cells of its edge.
func (t *tally) endingAt(path, source int) ending {
	end := ending{column: t.network.Column(path, source)}
	if t.cells != nil {
		end.firstCell = t.cells.first(t.network.EdgeOf(path), end.column)
	}
	return end
}

func (t *tally) batchOf(index int64) int64 { return index * result.Batches / t.requests }

// restOfBatch counts the requests from an index to the end of its batch.
func (t *tally) restOfBatch(index int64) int64 {
	return ((t.batchOf(index)+1)*t.requests+result.Batches-1)/result.Batches - index
}

// countWhole counts requests of one batch, from an index on, that tried every node up to their source.
// A tally takes all its requests through countWhole, or all through count and mark.
func (t *tally) countWhole(index int64, requests []workload.Request, sources []int32) {
	whole, positions := t.whole, t.positions
	sources = sources[:len(requests)]
	cells := t.cells.next(len(requests))
	for i := range requests {
		r := &requests[i]
		end := &whole[int(r.Route)*positions+int(sources[i])]
		end.add(r.Size)
		if i < len(cells) {
			cells[i] = end.firstCell + r.Object
		}
	}
	if t.restOfBatch(index) > int64(len(requests)) {
		return
	}
	batch := t.batches[t.batchOf(index)]
	for i := range whole {
		batch[whole[i].column] += whole[i].count - whole[i].batched
		whole[i].batched = whole[i].count
	}
}

// count counts requests of an index's batch that reached only some positions of the path that they entered.
// Unless the last is their source, they joined another's fetch there. It returns where they ended.
func (t *tally) count(index int64, path int, reached []int32, source int32, v volume) (column int, firstCell uint32) {
	var end *ending
	own := path < len(t.network.Routes)
	if own {
		end = &t.whole[path*t.positions+int(source)]
	} else {
		end = new(t.endingAt(path, int(source)))
	}
	if own && len(reached) == int(source)+1 {
		end.merge(v)
	} else {
		t.traffic.follow(path, reached, source, v)
	}
	t.batches[t.batchOf(index)][end.column] += v.count
	return end.column, end.firstCell
}

// mark counts a request in the matrix.
func (t *tally) mark(firstCell, object uint32) {
	if t.cells != nil {
		t.cells.next(1)[0] = firstCell + object
	}
}

func (t *tally) report(m *result.Measurement, atlas *topology.Atlas, pushed [][]volume) {
	m.Requests, m.Failed, m.Batches = t.requests, t.failed, t.batches
	var reached []int32
	for route, path := range t.network.Routes {
		reached = reached[:0]
		for source := range len(path.Hops) + 1 {
			reached = append(reached, int32(source))
			t.traffic.follow(route, reached, int32(source), t.whole[route*t.positions+source].volume)
		}
	}
	t.traffic.report(m, atlas.Courses, pushed)
	t.heat.Report(m.Nodes)
	t.cells.report(m, t.network)
}
