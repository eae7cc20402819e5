package model

import (
	"fmt"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// lone is one cache on its own, with any virtual caches in front of it: Garetto et al., §4.
type lone struct {
	*catalogue
	site *site
	// capacity is the site's, or that of the several caches which it stands for.
	capacity float64
	gaps     *gaps
	// times holds each stage's characteristic time, the real cache's last. They start the next solve.
	times []float64
	// timers, by class, are those that a ttl policy gives in place of a characteristic time, or nil.
	timers []float64
}

// maxJointStages bounds the stages for which k-RANDOM's chain of 2^k states is solved.
const maxJointStages = 4

func (s *state) newLone(at *site, g *gaps) *lone {
	return &lone{catalogue: s.catalogue, site: at, capacity: float64(at.capacity.Amount), gaps: g,
		times: make([]float64, max(at.policy.K, 1)), timers: s.timersOf(at)}
}

// timer is a class's given timer, or else the characteristic time.
func (c *lone) timer(class int, time float64) float64 {
	if c.timers == nil || c.timers[class] == unset {
		return time
	}
	return c.timers[class]
}

// fit is fillTime for the real cache. It returns 0 if every object has a given timer.
func (c *lone) fit(held func(time float64) float64, capacity, guess float64) (float64, error) {
	if c.timers != nil && !slices.Contains(c.timers, unset) {
		held(0)
		return 0, nil
	}
	if c.timers != nil && held(0) >= capacity {
		return 0, fmt.Errorf("the objects with their own timers fill %s, and leave no room for the rest", c.site.name)
	}
	return fillTime(held, capacity, guess)
}

// time is the real cache's characteristic time.
func (c *lone) time() float64 { return c.times[len(c.times)-1] }

// stageSize gives a stage's capacity, and what each class takes of it.
func (c *lone) stageSize(stage int) (float64, []float64) {
	if stage < len(c.times)-1 && c.site.policy.Filter > 0 {
		return float64(c.site.policy.Filter) * c.capacity / float64(c.site.capacity.Amount), c.count
	}
	return c.capacity, c.room(c.site)
}

// solve gives each class's miss probability and occupancy, from its rate and from the probability
// that the placement offers it to the cache after a miss.
func (c *lone) solve(rates, offered []float64) (miss, held []float64, err error) {
	if c.site.policy.Eviction == "lfu" {
		miss, held = c.mostRequested(rates, offered)
		return miss, held, nil
	}
	miss, held = c.vector(), c.vector()
	// passed is the hit probability of the stage before.
	passed := c.constant(1)
	for stage := range c.times {
		capacity, room := c.stageSize(stage)
		law, last, fill := c.lawOf(stage), stage == len(c.times)-1, fillTime
		if last {
			fill = c.fit
		}
		c.times[stage], err = fill(func(time float64) float64 {
			c.times[stage] = time
			for class, rate := range rates {
				q := 1.0
				if last {
					q, c.times[stage] = offered[class], c.timer(class, time)
				}
				miss[class], held[class] = 1, 0
				if rate > 0 && q > 0 {
					miss[class], held[class] = law(rate, q, passed[class])
				}
			}
			return floats.Dot(room, held)
		}, capacity, c.times[stage])
		if err != nil {
			return nil, nil, err
		}
		for class := range passed {
			passed[class] = 1 - miss[class]
		}
	}
	return miss, held, nil
}

// stageLaw gives one object's steady state in one stage.
type stageLaw func(rate, offered, passed float64) (miss, held float64)

func (c *lone) lawOf(stage int) stageLaw {
	policy, stages := c.site.policy, len(c.times)
	if policy.Eviction == "ttl" && (stage < stages-1 || !policy.Timers.Exponential) {
		policy.Eviction = "lru" // as ttl's virtual caches are, and as a fixed timer acts
	}
	eviction := policy.Eviction
	switch {
	case eviction == "lru" && stages == 2 && stage == 1:
		return c.twoLRU
	case eviction == "random" && stages <= maxJointStages && stage > 0:
		return func(rate, offered, _ float64) (float64, float64) { return c.jointRandom(stage+1, rate, offered) }
	}
	// Equation (11) takes the stages as independent.
	under := c.gaps.stayUnder(policy)
	return func(rate, offered, passed float64) (float64, float64) {
		return under(rate * c.times[stage]).admitted(offered * passed)
	}
}

// twoLRU is equation (10) of Garetto et al., with the occupancy of their Appendix C. It also
// covers a filter that outlasts the cache, and a placement that offers only some objects.
func (c *lone) twoLRU(rate, offered, _ float64) (miss, held float64) {
	filter, main := c.gaps.fixed(rate*c.times[0]), c.gaps.fixed(rate*c.times[1])
	enters := offered * filter.kept
	leaves := main.lost - offered*max(0, main.lost-filter.lost)
	// after is the chance that the cache holds the object just after a request.
	after := enters / (enters + leaves)
	return leaves/(enters+leaves) + after*main.lost, after * main.time
}

// jointRandom solves k-RANDOM's chain (Garetto et al., §4.6) for its first stages. A state is the
// set of stages that hold the object just after a request, so renewal traffic is covered too.
func (c *lone) jointRandom(stages int, rate, offered float64) (miss, held float64) {
	states, last := 1<<stages, 1<<(stages-1)
	// survives is the chance that each stage of a set keeps the object through a gap.
	survives := make([]float64, states)
	for set := range survives {
		var speed float64
		for stage := range stages {
			speed += float64(set>>stage&1) / (rate * c.times[stage])
		}
		survives[set] = c.gaps.exponential(min(1/speed, forever)).kept
	}
	// The first stage always holds the object after a request, so only odd states occur.
	chain := mat.NewDense(states/2, states/2, nil)
	for from := 1; from < states; from += 2 {
		for found := range states {
			p := exactly(survives, found, from)
			to := (found | found<<1 | 1) & (states - 1)
			refused := to&^last | found&last
			chain.Set(from/2, to/2, chain.At(from/2, to/2)+p*offered)
			chain.Set(from/2, refused/2, chain.At(from/2, refused/2)+p*(1-offered))
		}
	}
	after := floats.Sum(stationary(chain)[states/4:])
	s := c.gaps.exponential(rate * c.times[stages-1])
	return 1 - after + after*s.lost, after * s.time
}

// exactly gives the chance that of a set just the given part survives, by inclusion and exclusion.
func exactly(survives []float64, part, set int) float64 {
	var p float64
	for other, all := range survives {
		if other&part == part && other&^set == 0 {
			p += all * float64(1-2*(bits.OnesCount(uint(other^part))&1))
		}
	}
	return max(p, 0)
}

// stationary solves a Markov chain, given as probabilities or rates, and destroys it. The
// elimination of Grassmann, Taksar and Heyman never subtracts, so rare states keep their digits.
func stationary(chain *mat.Dense) []float64 {
	n, _ := chain.Dims()
	for k := n - 1; k > 0; k-- {
		row := chain.RawRowView(k)[:k]
		leaving := max(floats.Sum(row), 1e-100)
		for i := range k {
			other := chain.RawRowView(i)
			other[k] /= leaving
			if other[k] != 0 {
				floats.AddScaled(other[:k], other[k], row)
			}
		}
	}
	weights := make([]float64, n)
	weights[0] = 1
	for k := 1; k < n; k++ {
		for i := range k {
			weights[k] += weights[i] * chain.At(i, k)
		}
		floats.Scale(1/(1+weights[k]), weights[:k+1])
	}
	return weights
}
