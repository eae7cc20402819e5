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

// descend goes down for as long as that gains anything. Unless it opens groups, those with no cache get none.
func (s *search) descend(ctx context.Context, from point, opens bool) point {
	const mostSteps, patience = 40, 3
	d := &descent{search: s, here: from, reach: make(shape, len(s.groups)), last: make(shape, len(s.groups))}
	fairShare := float64(s.grains(from.sizes)) / float64(len(s.groups))
	for g, size := range from.sizes {
		if size > 0 || opens {
			d.reach[g] = max(1, 0.4*float64(size)+0.3*fairShare/float64(s.count(g)))
		}
	}
	for steps, idle := 0, 0; from.usable() && steps < mostSteps && idle < patience && d.canMove() && !s.spent(ctx); steps++ {
		before := d.here
		d.step(ctx)
		idle++
		if d.here.gainsOn(before.score) {
			idle = 0
		}
	}
	return d.here
}

func (d *descent) canMove() bool {
	return slices.Max(d.reach) >= 0.5 && d.stride(d.reach) > 2*d.precision()
}

// step moves to a better layout, with less and less reach, or stays.
func (d *descent) step(ctx context.Context) {
	const attempts = 3
	slopes := d.probe(ctx)
	for range attempts {
		next := d.attempt(ctx, slopes)
		switch {
		case slices.Equal(next.sizes, d.here.sizes):
			clear(d.reach)
			return
		case next.compare(d.here.score) < 0:
			d.take(next)
			return
		}
		floats.Scale(0.5, d.reach)
	}
}

// attempt takes the best move. One along a curved bound ends beyond it, and is made again with that much more clearance.
func (d *descent) attempt(ctx context.Context, slopes []slope) (next point) {
	const corrections, least = 2, 2e-5
	clearance := slices.Repeat([]float64{least}, len(d.here.excess))
	for range 1 + corrections {
		next = d.try(ctx, d.legal(floats.AddTo(make(shape, len(d.groups)), d.here.shape(), d.bestMove(slopes, clearance))))
		if next.met() || !next.usable() || next.compare(d.here.score) < 0 {
			break
		}
		for i, excess := range next.excess {
			clearance[i] += 1.3 * max(0, excess)
		}
	}
	return next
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
func (d *descent) bestMove(slopes []slope, clearance []float64) shape {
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
		p.bounds = append(p.bounds, along(excess+clearance[i], func(s slope) float64 { return s.excess[i] }))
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
