package plan

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A descent is sequential linear programming with move limits. It measures what a little more room in
// each group does to the objective and to every bound, and takes the best step by those slopes. That
// can follow a bound, such as a full link, on which a search along the axes would stop.
type descent struct {
	*search
	here point
	// reach is how far each group's size may move in a step. It shrinks where the steps go to and fro.
	reach, last shape
}

// descend gives the best layout on the way down. Unless it opens groups, those with no cache get none.
func (s *search) descend(ctx context.Context, from point, opens bool) point {
	const mostSteps, patience = 40, 4
	d := &descent{search: s, here: from, reach: make(shape, len(s.groups)), last: make(shape, len(s.groups))}
	fairShare := float64(s.grains(from.sizes)) / float64(len(s.groups))
	for g, size := range from.sizes {
		if size > 0 || opens {
			d.reach[g] = max(1, 0.4*float64(size)+0.3*fairShare/float64(s.count(g)))
		}
	}
	found, idle := from, 0
	for range mostSteps {
		if !from.usable() || idle == patience || s.spent(ctx) || !d.step(ctx) {
			break
		}
		idle++
		gained := d.here.lead(found.score) > negligible/10 || found.violation()-d.here.violation() > negligible/10
		if d.here.compare(found.score) < 0 && gained {
			idle = 0
		}
		found = better(found, d.here)
	}
	return found
}

// step reports whether it is worth going on.
func (d *descent) step(ctx context.Context) bool {
	const attempts = 3
	slopes := d.probe(ctx)
	for range attempts {
		move := d.bestMove(slopes)
		wanted := floats.AddTo(make(shape, len(move)), d.here.shape(), move)
		next := d.try(ctx, d.legal(wanted))
		if slices.Equal(next.sizes, d.here.sizes) {
			return false
		}
		// A step along a curved bound ends a little beyond it, which the next one mends.
		const overshoot = 0.02
		if next.compare(d.here.score) < 0 || next.loss() < d.here.loss() && next.violation() < d.here.violation()+overshoot*d.stride(move) {
			d.take(next)
			break
		}
		floats.Scale(0.5, d.reach)
	}
	return slices.Max(d.reach) >= 0.5 && d.stride(d.reach) > 2*d.precision()
}

// stride is the capacity that a move shifts, as a share of the total.
func (d *descent) stride(move shape) (share float64) {
	for g, by := range move {
		share += math.Abs(by) * float64(d.count(g)) / float64(max(1, d.grains(d.here.sizes)))
	}
	return share
}

func (d *descent) take(next point) {
	for g := range d.reach {
		by := float64(next.sizes[g] - d.here.sizes[g])
		switch {
		case next.sizes[g] == 0 && by == 0 && d.last[g] == 0: // it has had its chance to open
			d.reach[g] = 0
		case by*d.last[g] < 0:
			d.reach[g] *= 0.5
		case by*d.last[g] > 0 && math.Abs(by) > 0.8*d.reach[g]:
			d.reach[g] *= 1.4
		}
		d.last[g] = by
	}
	d.here = next
}

// slope is what one more grain in each cache of a group adds to a score.
type slope struct {
	group int
	score
}

// probe measures over a good part of the reach, which looks past a judge's noise and the price of a node.
func (d *descent) probe(ctx context.Context) (slopes []slope) {
	var groups []int
	var layouts []sizes
	for g, reach := range d.reach {
		if reach == 0 {
			continue
		}
		layout := slices.Clone(d.here.sizes)
		if layout[g] > 0 && !d.judge.isNoisy() {
			reach /= 8
		}
		by := max(1, int64(reach))
		if layout[g]+by > d.whole && layout[g] > by { // more would be of no use
			by = -by
		}
		layout[g] += by
		groups, layouts = append(groups, g), append(layouts, layout)
	}
	for i, p := range d.tryAll(ctx, layouts) {
		if !p.usable() {
			continue
		}
		rise := func(to, from []float64) []float64 {
			rise := floats.SubTo(make([]float64, len(to)), to, from)
			floats.Scale(1/float64(p.sizes[groups[i]]-d.here.sizes[groups[i]]), rise)
			return rise
		}
		slopes = append(slopes, slope{groups[i], score{rise(p.terms, d.here.terms), rise(p.excess, d.here.excess)}})
	}
	return slopes
}

// bestMove solves the linear programme. It moves nothing where that has no answer.
func (d *descent) bestMove(slopes []slope) shape {
	var p programme
	for _, s := range slopes {
		size, reach := float64(d.here.sizes[s.group]), max(d.reach[s.group], 0.5)
		p.low, p.high = append(p.low, -min(size, reach)), append(p.high, reach)
	}
	along := func(value float64, rise func(slope) float64) linear {
		l := linear{value: value}
		for _, s := range slopes {
			l.slopes = append(l.slopes, rise(s))
		}
		return l
	}
	for i, term := range d.here.terms {
		p.terms = append(p.terms, along(term, func(s slope) float64 { return s.terms[i] }))
	}
	for i, excess := range d.here.excess {
		const inside = 2e-5 // so that the way ends on the right side of a bound
		p.bounds = append(p.bounds, along(excess+inside, func(s slope) float64 { return s.excess[i] }))
	}
	if d.budget > 0 {
		p.budget = new(along(float64(d.grains(d.here.sizes)-d.allowed()), func(s slope) float64 { return float64(d.count(s.group)) }))
		p.spend = d.spend
	}
	move := make(shape, len(d.groups))
	for i, by := range p.solve() {
		move[slopes[i].group] = by
	}
	return move
}
