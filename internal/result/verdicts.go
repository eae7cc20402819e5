package result

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/matrix"
)

// Compare gives the verdict on two runs, in aggregate and for each edge that both have a matrix for.
// The tolerance adds to the allowance for noise.
func Compare(p, q *Outcome, tolerance float64) (Dominance, matrix.Comparison) {
	c := matrix.CompareWithin(p.Matrix, q.Matrix, tolerance)
	d := Dominance{
		Engine: p.Run.Engine, Point: p.Run.Point, P: p.Run.Policy, Q: q.Run.Policy, Verdict: c.Verdict,
		Margin: c.Worst.Value, Objects: c.Worst.Objects, Layers: c.Worst.Layers, Allowance: c.Worst.Allowance,
		ReverseMargin: c.Reverse.Value, Warnings: c.Warnings,
	}
	if p.Run.Method == q.Run.Method {
		d.Method = p.Run.Method
	}
	for i, own := range p.Edges {
		name := p.Run.Edges[i].Name
		other := slices.IndexFunc(q.Run.Edges, func(edge Edge) bool { return edge.Name == name })
		if other >= 0 && p.hasEdge(i) && q.hasEdge(other) {
			edge := matrix.CompareWithin(own, q.Edges[other], tolerance)
			d.Edges = append(d.Edges, EdgeVerdict{Edge: name, Verdict: edge.Verdict, Margin: edge.Worst.Value, ReverseMargin: edge.Reverse.Value})
		}
	}
	return d, c
}

// Agree holds one engine's run against another's.
func Agree(run, against *Outcome) Agreement {
	a := Agreement{
		Policy: run.Run.Policy, Point: run.Run.Point, Engine: run.Run.Engine, Against: against.Run.Engine, Method: against.Run.Method,
		Identical: run.digest != 0 && run.digest == against.digest && run.Run.Requests == against.Run.Requests,
	}
	a.ByLayer, a.ByBand = matrix.Gaps(run.Matrix, against.Matrix)
	return a
}

func (o *Outcome) hasEdge(i int) bool {
	return o.Edges != nil && o.Edges[i] != nil && o.Run.Edges[i].Requests > 0
}
