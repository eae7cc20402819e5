package result

import (
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/core/topology"
)

// rival moves parts of cells to other layers: mostly nearer, so that both verdicts are common.
func rival(t *rapid.T, q *matrix.Matrix) *matrix.Matrix {
	p := &matrix.Matrix{Columns: q.Columns, Cells: slices.Clone(q.Cells)}
	for range rapid.IntRange(1, 8).Draw(t, "moves") {
		row := p.Row(rapid.IntRange(0, q.Rows()-1).Draw(t, "object"))
		from, to := rapid.IntRange(0, q.Columns-1).Draw(t, "from"), rapid.IntRange(0, q.Columns-1).Draw(t, "to")
		if from < to && rapid.IntRange(0, 3).Draw(t, "keep the direction") < 3 {
			from, to = to, from
		}
		moved := row[from] * float64(rapid.IntRange(1, 4).Draw(t, "quarters")) / 4
		row[from] -= moved
		row[to] += moved
	}
	return p
}

// Theorems 1 and 2 of Ramadan et al., with the product's own verdict and metrics.
func TestDominanceImpliesNoMoreLatencyAndOriginLoad(t *testing.T) {
	e := smallTree(t)
	seen := map[matrix.Verdict]int{}
	rapid.Check(t, func(t *rapid.T) {
		layers, objects := rapid.IntRange(1, 5).Draw(t, "layers"), rapid.IntRange(1, 12).Draw(t, "objects")
		delays, total := make([]time.Duration, layers), 0.0
		for i := range delays {
			delays[i] = time.Duration(rapid.IntRange(0, 50).Draw(t, "delay")) * time.Millisecond
			total += 2 * float64(delays[i].Milliseconds())
		}
		e.Network = topology.Tree(layers, 1).WithDelays(delays...)
		q := matrix.New(objects, layers+1)
		for i := range q.Cells {
			q.Cells[i] = float64(rapid.IntRange(1, 20).Draw(t, "cell"))
		}
		floats.Scale(1/floats.Sum(q.Cells), q.Cells)
		outcome := func(m *matrix.Matrix) *Outcome {
			pool := NewPool(Model, e, 0)
			pool.Add(&Measurement{Matrix: m, Routes: []RouteCounts{{Served: m.Shares(), Bytes: m.Shares()}}})
			return pool.Outcome()
		}
		better, worse := outcome(rival(t, q)), outcome(q)
		d, _ := Compare(better, worse, matrix.Terms{})
		seen[d.Verdict]++
		if d.Verdict == matrix.Incomparable {
			return
		}
		if d.Verdict == matrix.Dominated {
			better, worse = worse, better
		}
		slack := 1.01 * d.Allowance
		if better.Run.Latency.Mean > worse.Run.Latency.Mean+slack*total {
			t.Errorf("Theorem 1: latency %v against %v", better.Run.Latency.Mean, worse.Run.Latency.Mean)
		}
		if better.Run.OriginLoad > worse.Run.OriginLoad+slack {
			t.Errorf("Theorem 2: origin load %v against %v", better.Run.OriginLoad, worse.Run.OriginLoad)
		}
	})
	if seen[matrix.Dominates] < 10 {
		t.Errorf("too few cases had a dominance to test: %v", seen)
	}
}
