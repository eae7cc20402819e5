package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// Compare gives the verdict on two runs, in aggregate and for each edge that both have a matrix for.
// To the terms it adds what the runs say of their own errors.
func Compare(p, q *Outcome, terms matrix.Terms) (Dominance, matrix.Comparison) {
	terms.ModelError = p.Run.modelError() + q.Run.modelError()
	terms.Certain = p.Run.Certain && q.Run.Certain
	c := matrix.Compare(p.Matrix, q.Matrix, terms)
	d := Dominance{
		Engine: p.Run.Engine, Point: p.Run.Point, P: p.Run.Policy, Q: q.Run.Policy, Decision: c.Decision, HitRatioLead: c.HitRatioLead,
		Margin: c.Worst.Value, Objects: c.Worst.Objects, Layers: c.Worst.Layers, Allowance: c.Worst.Allowance,
		ReverseMargin: c.Reverse.Value, Doubts: c.Doubts, Warnings: c.Warnings,
	}
	if p.Run.Method == q.Run.Method {
		d.Method = p.Run.Method
	}
	for i, own := range p.Edges {
		name := p.Run.Edges[i].Name
		other := slices.IndexFunc(q.Run.Edges, func(edge Edge) bool { return edge.Name == name })
		if other >= 0 && p.hasEdge(i) && q.hasEdge(other) {
			edge := matrix.Compare(own, q.Edges[other], terms)
			if own.Requests > 0 { // the edge gets only its share of a run's requests
				edge.RequestsToDecide = matrix.RoundRequests(float64(edge.RequestsToDecide) * float64(p.Run.Requests) / float64(own.Requests))
			}
			d.Edges = append(d.Edges, EdgeVerdict{Edge: name, Decision: edge.Decision, Margin: edge.Worst.Value, ReverseMargin: edge.Reverse.Value})
		}
	}
	return d, c
}

// InReplications advises how to get so many requests where, as for a run without an interval, a
// longer run would not help.
func (run *Run) InReplications(requests int64) string {
	each := max(1, run.Requests/int64(max(1, run.Replications)))
	return fmt.Sprintf("by `--set replications=%d`, not in one run", max(matrix.MinReplications, (requests+each-1)/each))
}

func (run *Run) modelError() float64 {
	switch {
	case run.Engine != Model:
		return 0
	case run.Error == nil:
		return math.Inf(1)
	}
	return *run.Error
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

// Standing words a policy's margin against a rival, as in "LCD trails LCE by 0.0033 of the requests,
// counting hits on the 100 most popular objects at the edge".
func Standing(policy, rival string, m matrix.Margin) string {
	const roundOff = 1e-9
	standing := "is level with " + rival
	switch {
	case m.Value < -roundOff:
		standing = fmt.Sprintf("trails %s by %.2g of the requests", rival, -m.Value)
	case m.Value > roundOff:
		standing = fmt.Sprintf("leads %s by %.2g of the requests", rival, m.Value)
	}
	if m.WithOrigin {
		return policy + " " + standing + ", counting all that were served of " + plain.Top(m.Objects)
	}
	return policy + " " + standing + ", counting hits on " + plain.Head(m.Objects, m.Layers)
}
