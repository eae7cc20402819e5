package model

import (
	"math"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
)

// gaps is the law of the time between two requests for an object, as a mixture of exponentials.
// Its unit is the mean gap, so a time T of the cache is x = λT here.
type gaps struct {
	phases []phase
	// modes are the decaying terms of the renewal function, which FIFO needs.
	modes []phase
	mean  float64
}

type phase struct{ weight, rate float64 }

var poissonGaps = newGaps(workload.Arrivals{})

func newGaps(a workload.Arrivals) *gaps {
	g := &gaps{phases: []phase{{1, 1}}}
	switch a.Kind {
	case workload.Hyper: // Garetto et al., §4.8
		z := max(a.Z, 1/a.Z)
		g.phases = []phase{{1 / (z + 1), 1 / z}, {z / (z + 1), z}}
	case workload.Pareto:
		g.phases = lomaxPhases(a.Shape)
	}
	for _, p := range g.phases {
		g.mean += p.weight / p.rate
	}
	g.findModes()
	return g
}

// lomaxPhases uses that a Lomax gap is exponential with a rate drawn from a gamma law. The
// trapezoid rule over the rate's logarithm converges geometrically.
func lomaxPhases(shape float64) []phase {
	const slowest, negligible = 1e-14, 1e-10
	step := 0.7 / math.Sqrt(shape)
	logGamma, _ := math.Lgamma(shape)
	var phases []phase
	var total float64
	for u := math.Log(slowest); u < math.Log(40*shape); u += step {
		p := phase{step * math.Exp(shape*u-math.Exp(u)-logGamma), math.Exp(u) / (shape - 1)}
		if p.weight/min(p.rate, 1) > negligible {
			phases = append(phases, p)
			total += p.weight
		}
	}
	for i := range phases {
		phases[i].weight /= total
	}
	return phases
}

// findModes inverts the renewal function's Laplace transform. Its poles are the zeros of
// Σ weight/(rate − θ), of which one lies between each two neighbouring rates.
func (g *gaps) findModes() {
	for i := 1; i < len(g.phases); i++ {
		low, high := g.phases[i-1].rate, g.phases[i].rate
		var theta, slope float64
		for range 64 {
			var sum float64
			theta, slope = (low+high)/2, 0
			for _, p := range g.phases {
				sum += p.weight / (p.rate - theta)
				slope += p.weight / ((p.rate - theta) * (p.rate - theta))
			}
			if sum < 0 {
				low = theta
			} else {
				high = theta
			}
		}
		g.modes = append(g.modes, phase{1 / (theta * theta * slope), theta})
	}
}

// stay is the fate of a cached object from one request to the next: the chances that it is kept
// and lost, and the mean time for which it is held, in gaps.
type stay struct{ kept, lost, time float64 }

// decay returns 1 − e⁻ˣ and e⁻ˣ, each with full precision.
func decay(x float64) (gone, left float64) {
	if x < 0.5 {
		gone = -math.Expm1(-x)
		return gone, 1 - gone
	}
	left = math.Exp(-x)
	return 1 - left, left
}

// exceeds is the chance that a gap is longer than x.
func (g *gaps) exceeds(x float64) (chance float64) {
	for _, p := range g.phases {
		chance += p.weight * math.Exp(-p.rate*x)
	}
	return chance
}

// fixed is for a constant timer that each request resets, which is LRU: Garetto et al., §4.1.
func (g *gaps) fixed(x float64) stay {
	var s stay
	for _, p := range g.phases {
		gone, left := decay(p.rate * x)
		s.kept += p.weight * gone
		s.lost += p.weight * left
		s.time += p.weight * gone / p.rate
	}
	return g.bounded(s, x)
}

// exponential is for a memoryless timer, which is RANDOM: Garetto et al., equation (8).
func (g *gaps) exponential(x float64) stay {
	var s stay
	for _, p := range g.phases {
		lost := p.weight / (1 + p.rate*x)
		s.kept += lost * p.rate * x
		s.lost += lost
	}
	s.time = x * s.lost
	return g.bounded(s, x)
}

// unrefreshed is for a constant timer that no hit resets, which is FIFO: the G/D/1/0 queue of
// Garetto et al., §4.3. A stay has as many hits as the renewal function counts.
func (g *gaps) unrefreshed(x float64) stay {
	hits := x / g.mean
	for _, m := range g.modes {
		hits -= m.weight * math.Expm1(-m.rate*x)
	}
	return g.bounded(stay{kept: hits / (1 + hits), lost: 1 / (1 + hits), time: x / (1 + hits)}, x)
}

// bounded makes up for the longest gaps of a heavy tail, which the phases leave out.
func (g *gaps) bounded(s stay, x float64) stay {
	if x > 1e30 {
		s.time = 1
	}
	return s
}

// stayUnder picks the timer that stands for an eviction policy.
func (g *gaps) stayUnder(p cache.Policy) func(x float64) stay {
	switch {
	case p.Eviction == "fifo":
		return g.unrefreshed
	case p.Eviction == "random", p.Eviction == "ttl" && p.Timers.Exponential:
		return g.exponential
	}
	return g.fixed
}

// admitted gives the steady state where a miss stores the object with some probability:
// equations (6) and (7) of Garetto et al., which also yield (5), (9) and (11).
func (s stay) admitted(probability float64) (miss, held float64) {
	if probability == 0 {
		return 1, 0
	}
	cycle := s.lost + probability*s.kept
	return s.lost / cycle, s.time * probability / cycle
}
