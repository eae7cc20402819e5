package sim

import (
	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/sys/hugepage"
	"github.com/cachenet/cachenet/internal/sys/prefetch"
)

// cells counts the hit matrix, or one for each edge. Requests fall on it at random, so it is laid
// out for the processor's caches: a byte for each cell, which carries into the matrix itself, and
// column by column, since a rare object is only ever served by the origin.
type cells struct {
	objects, columns int
	low              []uint8
	matrices         []*matrix.Matrix
	// pending has the cells that are still to be counted.
	pending []uint32
}

// backlog is how many updates of a table wait, to be made in one go. So a large table and the nodes'
// take turns in the processor's caches, and do not keep driving each other out.
func backlog(cells int) int { return min(max(cells/16, batchSize), 1<<17) }

func newCells(e *experiment.Experiment) *cells {
	c := &cells{objects: e.Workload.Objects(), columns: e.Network.Layers + 1, matrices: make([]*matrix.Matrix, 1)}
	if e.KeepsEdgeMatrices() {
		c.matrices = make([]*matrix.Matrix, len(e.Network.Routes))
	}
	for i := range c.matrices {
		c.matrices[i] = matrix.New(c.objects, c.columns)
	}
	c.low = hugepage.Make[uint8](len(c.matrices) * c.columns * c.objects)
	c.pending = hugepage.Make[uint32](backlog(len(c.low)))[:0]
	return c
}

// first returns the cell of object 0. The other objects' follow it.
func (c *cells) first(route, column int) uint32 {
	return uint32((route%len(c.matrices)*c.columns + column) * c.objects)
}

// next returns room for up to batchSize cells, each of which will be counted once. Nil has none.
func (c *cells) next(count int) []uint32 {
	if c == nil {
		return nil
	}
	if len(c.pending)+count > cap(c.pending) {
		c.settle()
	}
	c.pending = c.pending[:len(c.pending)+count]
	return c.pending[len(c.pending)-count:]
}

func (c *cells) settle() {
	prefetch.Count(c.low, c.pending, func(cell uint32) {
		run, object := int(cell)/c.objects, int(cell)%c.objects
		c.matrices[run/c.columns].Row(object)[run%c.columns] += 1 << 8
	})
	c.pending = c.pending[:0]
}

// report needs the measurement's Requests and Routes.
func (c *cells) report(m *result.Measurement, network *topology.Network) {
	c.settle()
	for route, counts := range c.matrices {
		for column := range c.columns {
			for object, count := range c.low[c.first(route, column):][:c.objects] {
				counts.Cells[object*c.columns+column] += float64(count)
			}
		}
	}
	m.Matrix = c.matrices[0]
	if len(c.matrices) > 1 {
		m.Matrix, m.Edges = matrix.New(c.objects, c.columns), c.matrices
	}
	served := make([]float64, len(network.Routes))
	for path, counts := range m.Routes {
		served[network.EdgeOf(path)] += floats.Sum(counts.Served)
	}
	for edge, counts := range m.Edges {
		floats.Add(m.Matrix.Cells, counts.Cells)
		toShares(counts, int64(served[edge]))
	}
	toShares(m.Matrix, m.Requests)
}

// toShares divides as matrix.FromCounts does, to the last bit, but in place.
func toShares(counts *matrix.Matrix, requests int64) {
	counts.Requests = requests
	for i := range counts.Cells {
		counts.Cells[i] /= float64(max(1, requests))
	}
}
