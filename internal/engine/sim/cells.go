package sim

import (
	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/sys/hugepage"
)

// cells counts the hit matrix, or one for each edge. Requests fall on it at random, so it is laid
// out for the processor's caches: a byte for each cell, which carries into the matrix itself, and
// column by column, since a rare object is only ever served by the origin.
type cells struct {
	objects, columns int
	low              []uint8
	matrices         []*matrix.Matrix
}

func newCells(e *experiment.Experiment) *cells {
	c := &cells{objects: e.Workload.Objects(), columns: e.Network.Layers + 1, matrices: make([]*matrix.Matrix, 1)}
	if e.KeepsEdgeMatrices() {
		c.matrices = make([]*matrix.Matrix, len(e.Network.Routes))
	}
	for i := range c.matrices {
		c.matrices[i] = newMatrix(c.objects, c.columns)
	}
	c.low = hugepage.Make[uint8](len(c.matrices) * c.columns * c.objects)
	return c
}

func newMatrix(rows, columns int) *matrix.Matrix {
	return &matrix.Matrix{Columns: columns, Cells: hugepage.Make[float64](rows * columns)}
}

// first returns the cell of object 0. The other objects' follow it.
func (c *cells) first(route, column int) int {
	return (route%len(c.matrices)*c.columns + column) * c.objects
}

func (c *cells) count(cells []int) {
	low := c.low
	for _, cell := range cells {
		low[cell]++
		if low[cell] == 0 {
			run := cell / c.objects
			c.matrices[run/c.columns].Cells[cell%c.objects*c.columns+run%c.columns] += 1 << 8
		}
	}
}

// report needs the measurement's Requests and Routes.
func (c *cells) report(m *result.Measurement, network *topology.Network) {
	for route, counts := range c.matrices {
		for column := range c.columns {
			for object, count := range c.low[c.first(route, column):][:c.objects] {
				counts.Cells[object*c.columns+column] += float64(count)
			}
		}
	}
	m.Matrix = c.matrices[0]
	if len(c.matrices) > 1 {
		m.Matrix, m.Edges = newMatrix(c.objects, c.columns), c.matrices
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
