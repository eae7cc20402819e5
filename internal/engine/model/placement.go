package model

import "gonum.org/v1/gonum/floats"

// copying lists the placements that leave a served object where it is, and only copy it down.
var copying = []string{"lce", "lcd", "mtf", "random-one", "cl4m", "prob-cache"}

// storeChance is the chance that a flow's cache stores an object which a later tier served.
// The tier past the last is the origin.
func (l *layout) storeChance(f flow, source int) float64 {
	tiers := l.paths[f.path].tiers
	policy := l.sites[tiers[f.tier].site].policy
	chosen := true
	switch policy.Placement {
	case "lcd":
		chosen = source == f.tier+1
	case "mtf":
		chosen = f.tier == 0
	case "cl4m":
		chosen = f.tier == l.mostCentral(tiers[:source])
	case "random-one":
		return policy.Q / float64(source)
	case "prob-cache":
		return policy.Q * l.probCache(tiers, f.tier, source)
	}
	return policy.Q * float64(bit(chosen))
}

// mostCentral gives the first tier of the highest betweenness.
func (l *layout) mostCentral(tiers []tier) int {
	best := 0
	for i, s := range tiers {
		if l.sites[s.site].betweenness > l.sites[tiers[best].site].betweenness*(1+1e-9) {
			best = i
		}
	}
	return best
}

// probCache is the storing probability of Psaras et al., with a target window of 10.
func (l *layout) probCache(tiers []tier, at, source int) float64 {
	const window = 10
	caches := min(source+1, len(tiers))
	var below float64
	for _, s := range tiers {
		if s.position <= tiers[at].position+1 {
			below += l.inObjects(s.site)
		}
	}
	return min(1, below/(window*l.inObjects(tiers[at].site))*power(float64(source-at)/float64(caches), caches))
}

// inObjects is a site's capacity in objects of the mean size.
func (l *layout) inObjects(at int) float64 {
	capacity := l.sites[at].capacity
	if capacity.InBytes {
		return float64(capacity.Amount) / max(1, l.e.Workload.MeanSize())
	}
	return float64(capacity.Amount)
}

// storeChanceBeyond gives storeChance by class, for a request that reaches a later tier.
func (s *state) storeChanceBeyond(f flow, reached int) []float64 {
	misses := s.miss[f.path]
	last := s.storeChance(f, len(misses))
	chance, constant := s.constant(last), true
	for source := len(misses) - 1; source >= reached; source-- {
		here := s.storeChance(f, source)
		constant = constant && here == last
		if constant {
			continue
		}
		for class, miss := range misses[source] {
			// A hit is never quite ruled out, so that a fixed point can start from empty caches.
			miss = min(miss, 1-1e-12)
			chance[class] = (1-miss)*here + miss*chance[class]
		}
	}
	return chance
}

// offered gives the chance, by class, that a site is to store what some of its flows missed.
// Under LCD that is the chance of a hit at the next cache: MACS, equation (12).
func (s *state) offered(at int, flows []flow) []float64 {
	all, offered := s.vector(), s.vector()
	for _, f := range flows {
		rates := s.rates(f)
		floats.Add(all, rates)
		floats.Mul(rates, s.storeChanceBeyond(f, f.tier+1))
		floats.Add(offered, rates)
	}
	for class := range offered {
		offered[class] = min(1, ratio(offered[class], all[class])) * float64(bit(s.fits(&s.sites[at], class)))
	}
	return offered
}

// ratio divides, with 0 for 0/0.
func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}
