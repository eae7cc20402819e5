package plan

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// These are the moves that no slope leads to.

// trim scales a layout to the least that meets the goal. A descent ends near that border, on either side of it.
func (s *search) trim(ctx context.Context, p point) point {
	if s.spend || p.met() && s.objective != nil {
		return p
	}
	at := func(factor float64) point {
		wanted := p.shape()
		floats.Scale(factor, wanted)
		return s.try(ctx, s.legal(wanted))
	}
	low, high, found := 1.0, 1.0, p
	for stride := 1 + s.precision(); stride < 100 && at(low).met() == at(high).met() && (!s.spent(ctx) || !found.met()); stride *= stride * stride {
		if p.met() {
			low, high = low/stride, low
		} else {
			low, high = high, high*stride
		}
		found = best([]point{found, at(low), at(high)})
	}
	for at(high).met() && !at(low).met() && high/low > 1+1.5*s.precision() {
		middle := math.Sqrt(low * high)
		if at(middle).met() {
			high, found = middle, better(found, at(middle))
		} else {
			low = middle
		}
	}
	return found
}

// nudge moves single grains, where they are so coarse that rounding matters.
func (s *search) nudge(ctx context.Context, p point) point {
	for len(s.groups) <= 2*fewGroups && !s.spent(ctx) {
		var layouts []sizes
		for g := range s.groups {
			if float64(s.count(g)) < s.precision()*float64(s.grains(p.sizes)) {
				continue
			}
			for _, by := range []int64{-1, 0, 1} {
				layouts = append(layouts, s.nudged(p.sizes, g, by)...)
			}
		}
		next := best(append([]point{p}, s.tryAll(ctx, layouts)...))
		if slices.Equal(next.sizes, p.sizes) {
			break
		}
		p = next
	}
	return p
}

// nudged changes one group's size, and has each other group in turn make up for it.
func (s *search) nudged(from sizes, g int, by int64) (layouts []sizes) {
	total := s.grains(from) - 1
	if s.spend {
		total = s.allowed()
	}
	for other := range from {
		layout := slices.Clone(from)
		layout[g] += by
		if other != g {
			layout[other] += int64(math.Floor(float64(total-s.grains(layout)) / float64(s.count(other))))
		}
		if slices.Min(layout) >= 0 && s.grains(layout) <= s.allowed() {
			layouts = append(layouts, layout)
		}
	}
	return layouts
}

// prune closes the groups that are not worth their place. No slope shows that where a node has a price.
func (s *search) prune(ctx context.Context, p point) point {
	bar := p
	for !s.spent(ctx) {
		var layouts []sizes
		for g, size := range p.sizes {
			rest := p.shape()
			rest[g] = 0
			if size > 0 && slices.Max(rest) > 0 {
				layouts = append(layouts, s.fit(rest, s.grains(p.sizes)+s.unspent(p.sizes)))
			}
			if size > 0 && !s.spend {
				layouts = append(layouts, s.legal(rest))
			}
		}
		if layouts == nil {
			break
		}
		next := best(s.tryAll(ctx, layouts))
		if next.compare(bar.score) > 0 && (next.violation() > bar.violation() || bar.lead(next.score) > negligible) {
			break
		}
		p, bar = next, better(bar, next)
	}
	return p
}

func (s *search) unspent(layout sizes) int64 {
	if s.spend {
		return s.allowed() - s.grains(layout)
	}
	return 0
}
