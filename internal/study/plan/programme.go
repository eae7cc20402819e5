package plan

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// linear is a function of a move: its value for none, and its slope along each axis.
type linear struct {
	value  float64
	slopes []float64
}

// programme asks for the move, between low and high, that makes the greatest of the terms least while
// no bound is above 0. Where they cannot all be met, it misses them by as little as it can.
type programme struct {
	low, high     []float64
	terms, bounds []linear
	// budget, if set, is a bound that comes before the others. With spend it must be exactly 0.
	budget *linear
	spend  bool
}

// What it costs to pass a bound, against an objective whose steepest slope is 1.
const (
	boundPrice  = 1e3
	budgetPrice = 1e5
)

// row says that a function, less the epigraph if it is a term, is 0. It has a price for being under that, and over it.
type row struct {
	linear
	epigraph    bool
	under, over float64
}

// solve gives nil where the solver fails.
func (p *programme) solve() []float64 {
	axes := len(p.low)
	if axes == 0 {
		return nil
	}
	rows := p.rows()
	// The columns are the axes, the epigraph of the terms, and each row's under and over.
	columns := axes + 1 + 2*len(rows)
	a, b, prices := mat.NewDense(len(rows), columns, nil), make([]float64, len(rows)), make([]float64, columns)
	basis := make([]int, len(rows))
	prices[axes] = 1
	for i, r := range rows {
		cells, under := a.RawRowView(i), axes+1+2*i
		copy(cells, r.slopes)
		if r.epigraph {
			cells[axes] = -1
		}
		cells[under], cells[under+1], prices[under], prices[under+1] = 1, -1, r.under, r.over
		b[i], basis[i] = -r.value, under
		if b[i] < 0 {
			basis[i]++
		}
	}
	_, x, err := lp.Simplex(prices, a, b, 1e-8, basis)
	if err != nil {
		return nil
	}
	move := make([]float64, axes)
	for i := range move {
		move[i] = p.low[i] + min(max(x[i], 0), 1)*(p.high[i]-p.low[i])
	}
	return move
}

// rows has each axis go from 0 to 1 and each function's steepest slope be 1, as the solver needs it.
// It leaves out what cannot come to matter.
func (p *programme) rows() (rows []row) {
	axes := float64(len(p.low))
	for i := range p.low {
		slopes := make([]float64, len(p.low))
		slopes[i] = 1
		rows = append(rows, row{linear: linear{-1, slopes}, over: budgetPrice * axes * 10})
	}
	terms, steepest := p.inUnits(p.terms)
	top := slices.MaxFunc(terms, func(a, b linear) int { return cmp.Compare(a.value, b.value) }).value
	for _, term := range terms {
		term.value -= top
		if term = term.over(steepest); term.highest() >= -axes {
			term.value += axes + 1 // which keeps the epigraph above 0
			rows = append(rows, row{linear: term, epigraph: true, over: boundPrice})
		}
	}
	bounds, steepest := p.inUnits(p.bounds)
	for _, bound := range bounds {
		const flat = 1e-9
		if own := floats.Norm(bound.slopes, math.Inf(1)); own > flat && bound.highest() > 0 {
			bound = bound.over(own)
			bound.value = min(bound.value, axes+1)
			rows = append(rows, row{linear: bound, over: boundPrice * max(own/steepest, 0.05)})
		}
	}
	if p.budget != nil {
		budget, steepest := p.inUnits([]linear{*p.budget})
		r := row{linear: budget[0].over(steepest), over: budgetPrice}
		if p.spend {
			r.under = budgetPrice
		}
		rows = append(rows, r)
	}
	return rows
}

// inUnits restates functions for axes that go from 0 at low to 1 at high.
func (p *programme) inUnits(functions []linear) (restated []linear, steepest float64) {
	widths := floats.SubTo(make([]float64, len(p.low)), p.high, p.low)
	steepest = math.SmallestNonzeroFloat32
	for _, f := range functions {
		slopes := floats.MulTo(make([]float64, len(widths)), f.slopes, widths)
		restated = append(restated, linear{f.value + floats.Dot(f.slopes, p.low), slopes})
		steepest = max(steepest, floats.Norm(slopes, math.Inf(1)))
	}
	return restated, steepest
}

func (l linear) over(divisor float64) linear {
	return linear{l.value / divisor, floats.ScaleTo(make([]float64, len(l.slopes)), 1/divisor, l.slopes)}
}

// highest is the most that the function can be, on axes from 0 to 1.
func (l linear) highest() float64 {
	highest := l.value
	for _, slope := range l.slopes {
		highest += max(0, slope)
	}
	return highest
}
