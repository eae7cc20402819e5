package model

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"
)

func refuseSmall(l *layout) string {
	if reason := cmp.Or(l.refuseTandem(), l.refuseUnlessCopying("lru", "fifo", "random"), l.refuseRenewal()); reason != "" {
		return reason
	}
	for _, s := range l.sites {
		staged, thinned := s.policy.K > 1, s.policy.Q != 1
		if staged && thinned || (staged || thinned) && s.policy.Eviction != "lru" {
			return "the small-cache forms cover LRU, q-LRU, k-LRU, FIFO and RANDOM, but no mixture of them"
		}
	}
	return ""
}

// solveSmall uses the Taylor forms of Garetto et al., §4.7.
func solveSmall(_ context.Context, l *layout) (*state, error) {
	s, err := newState(l, fine)
	if err != nil {
		return nil, err
	}
	for at, c := range s.lones() {
		flows := c.site.flows()
		rates := s.sumRates(flows)
		if s.held[at], err = c.small(rates, s.offered(at, flows)); err != nil {
			return nil, err
		}
		var beyond float64
		miss := s.vector()
		for class, rate := range rates {
			miss[class] = 1 - s.held[at][class]
			if rate*c.time() > 1 {
				beyond += rate * s.count[class]
			}
		}
		for _, f := range flows {
			s.update(f, miss)
		}
		if beyond > 0 {
			s.note("The forms need λT well below 1, but it is above 1 for %.1f%% of the requests at %s: prefer che.",
				100*beyond/floats.Dot(rates, s.count), c.site.name)
		}
	}
	return s, nil
}

func (c *lone) small(rates, offered []float64) ([]float64, error) {
	held, passed := c.vector(), c.constant(1)
	for stage := range c.times {
		capacity, room := c.stageSize(stage)
		time, err := fillTime(func(time float64) float64 {
			for class, rate := range rates {
				held[class] = min(1, c.smallForm(rate*time, offered[class]*passed[class]))
			}
			return floats.Dot(room, held)
		}, capacity, 0)
		if err != nil {
			return nil, err
		}
		if time == forever {
			return nil, &NotApplicable{Reason: c.site.name + " is too large for the small-cache forms: use che"}
		}
		c.times[stage] = time
		copy(passed, held)
	}
	return held, nil
}

// smallForm is the hit probability for x = λT. A parabola is held at its peak, past which it falls.
func (c *lone) smallForm(x, q float64) float64 {
	if len(c.times) > 1 {
		return q * x
	}
	square := 0.5 - q
	if c.site.policy.Eviction != "lru" {
		square = -1
	}
	if square < 0 {
		x = min(x, -1/(2*square))
	}
	return q * x * (1 + square*x)
}
