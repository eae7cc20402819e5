package sim

import (
	"github.com/cachenet/cachenet/internal/experiment"
	"github.com/cachenet/cachenet/internal/matrix"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/topology"
	"github.com/cachenet/cachenet/internal/workload"
)

// tally counts a stretch of requests, of a length that is known in advance.
type tally struct {
	network          *topology.Network
	requests, failed int64
	batches          [][]int64
	// whole counts, by route and source, the requests that tried every node from the edge up.
	// The others go straight to traffic.
	whole   [][]ending
	traffic *traffic

	// cells holds one matrix of counts, or one for each route, stride apart. It is nil where only
	// the batches matter. carries counts the times that a cell has overflowed.
	cells           []uint32
	carries         map[int]int64
	columns, stride int
}

type ending struct {
	volume
	column int
}

// newBatchTally returns a tally that keeps no matrix.
func newBatchTally(network *topology.Network, requests int64) *tally {
	t := &tally{network: network, requests: requests, columns: network.Layers + 1, traffic: newTraffic(network)}
	for range result.Batches {
		t.batches = append(t.batches, make([]int64, t.columns))
	}
	for route, path := range network.Routes {
		endings := make([]ending, len(path.Hops)+1)
		for source := range endings {
			endings[source].column = network.Column(route, source)
		}
		t.whole = append(t.whole, endings)
	}
	return t
}

func newTally(e *experiment.Experiment) *tally {
	t := newBatchTally(e.Network, e.Requests)
	cells := e.Workload.Objects() * t.columns
	if e.KeepsEdgeMatrices() {
		t.stride = cells
		cells *= len(e.Network.Routes)
	}
	t.cells, t.carries = make([]uint32, cells), map[int]int64{}
	return t
}

func (t *tally) batchOf(index int64) int64 { return index * result.Batches / t.requests }

// restOfBatch counts the requests from an index to the end of its batch.
func (t *tally) restOfBatch(index int64) int64 {
	return ((t.batchOf(index)+1)*t.requests+result.Batches-1)/result.Batches - index
}

// countWhole counts requests of one batch, from an index on, that tried every node up to their source.
func (t *tally) countWhole(index int64, requests []workload.Request, sources []int32) {
	batch := t.batches[t.batchOf(index)]
	for i, source := range sources {
		r := &requests[i]
		end := &t.whole[r.Route][source]
		end.add(r.Size)
		batch[end.column]++
		t.countCell(r, end.column)
	}
}

func (t *tally) countCell(r *workload.Request, column int) {
	if t.cells == nil {
		return
	}
	cell := int(r.Route)*t.stride + int(r.Object)*t.columns + column
	if t.cells[cell]++; t.cells[cell] == 0 {
		t.carries[cell]++
	}
}

// count counts a request that reached only some positions of the route that it entered. Unless the
// last is its source, it joined another's fetch there. It returns the column.
func (t *tally) count(index int64, r *workload.Request, reached []int32, source int32) int {
	end := &t.whole[r.Route][source]
	if len(reached) == int(source)+1 {
		end.add(r.Size)
	} else {
		t.traffic.follow(int(r.Route), reached, source, volume{1, int64(r.Size)})
	}
	t.batches[t.batchOf(index)][end.column]++
	t.countCell(r, end.column)
	return end.column
}

func (t *tally) report(m *result.Measurement, pushed [][]volume) {
	m.Requests, m.Failed, m.Batches = t.requests, t.failed, t.batches
	var reached []int32
	for route, endings := range t.whole {
		reached = reached[:0]
		for source, end := range endings {
			reached = append(reached, int32(source))
			t.traffic.follow(route, reached, int32(source), end.volume)
		}
	}
	t.traffic.report(m, pushed)

	if t.stride == 0 {
		m.Matrix = t.matrix(0, len(t.cells), t.requests)
		return
	}
	sum := make([]int64, t.stride)
	for route, counts := range m.Routes {
		var served float64
		for _, count := range counts.Served {
			served += count
		}
		first := route * t.stride
		m.Edges = append(m.Edges, t.matrix(first, first+t.stride, int64(served)))
		for i, count := range t.cells[first : first+t.stride] {
			sum[i] += int64(count)
		}
	}
	for cell, carries := range t.carries {
		sum[cell%t.stride] += carries << 32
	}
	m.Matrix = matrix.FromCounts(sum, t.columns, t.requests)
}

func (t *tally) matrix(first, end int, requests int64) *matrix.Matrix {
	m := matrix.FromCounts(t.cells[first:end], t.columns, requests)
	for cell, carries := range t.carries {
		if first <= cell && cell < end {
			m.Cells[cell-first] = float64(carries<<32+int64(t.cells[cell])) / float64(requests)
		}
	}
	return m
}
