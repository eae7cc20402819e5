package model

import (
	"math"
)

// intake is the superposition of the streams that reach a cache. Its lists are by class.
type intake struct {
	knots         []float64
	feeds         []*feed
	rate, offered []float64
	// These are the laws of the gap that follows a hit, a miss that is stored, and one that is not.
	afterHit, afterInsertion []gapTable
	afterRefusal             []survival
}

func (r *refinement) gather(at int, knots []float64) *intake {
	classes := r.classes()
	in := &intake{knots: knots, rate: r.vector(), offered: r.vector(), afterRefusal: survivals(classes, len(knots))}
	for _, inlet := range r.sites[at].inlets {
		in.feeds = append(in.feeds, r.newFeed(at, inlet, knots))
	}
	laws := survivals(4*classes+1, len(knots))
	areas := laws[4*classes]
	for class := range classes {
		in.afterHit = append(in.afterHit, gapTable{laws[4*class], laws[4*class+1]})
		in.afterInsertion = append(in.afterInsertion, gapTable{laws[4*class+2], laws[4*class+3]})
		for _, f := range in.feeds {
			f.load(class, r.held[at][class], knots, areas)
		}
		in.superpose(class)
	}
	return in
}

// load works out one class's laws. A stream is silent, from a random instant, as long as the
// residue of its gap lasts.
func (f *feed) load(class int, held float64, knots, areas []float64) {
	f.own(class, f.afterHit, f.afterMiss, f.unstored)
	f.alone[class].blend(f.miss[class], f.afterMiss, f.afterHit)
	f.alone[class].integrate(knots, areas)
	for k, area := range areas {
		f.silent[onHit][k] = max(1-f.rate[class]*area, vanishing)
	}
	copy(f.silent[onMiss], f.silent[onHit])
	if f.tilted {
		f.tilt(f.miss[class], held)
	}
}

// tilt accounts for a sender that stores only what this cache has, as under LCD: its rate is then
// not the same while this cache holds the object as while it does not. A gap starts at that rate and
// relaxes to the mean one. Their geometric mean stands for both, which fits simulated trees best.
func (f *feed) tilt(miss, held float64) {
	const most = 4
	exponent := func(requests, time float64) float64 {
		return math.Sqrt(min(most, max(1.0/most, ratio(requests, time))))
	}
	ifHit, ifMiss := exponent(1-miss, held), exponent(miss, 1-held)
	for k, chance := range f.silent[onHit] {
		hazard := math.Log(chance)
		f.silent[onHit][k], f.silent[onMiss][k] = math.Exp(ifHit*hazard), math.Exp(ifMiss*hazard)
	}
}

// findOthers gives each feed the chance that all other streams are silent after an outcome.
func (in *intake) findOthers(outcome int) {
	for k := range in.knots {
		silent := 1.0
		for _, f := range in.feeds {
			f.others[outcome][k] = silent * power(f.silent[outcome][k], f.count-1)
			silent = f.others[outcome][k] * f.silent[outcome][k]
		}
		silent = 1
		for i := len(in.feeds) - 1; i > 0; i-- {
			silent *= power(in.feeds[i].silent[outcome][k], in.feeds[i].count)
			in.feeds[i-1].others[outcome][k] *= silent
		}
	}
}

// superpose uses that a gap outlasts a time if the stream that opened it and all others are silent.
func (in *intake) superpose(class int) {
	in.findOthers(onHit)
	in.findOthers(onMiss)
	// rare keeps a law defined for an outcome that never happens.
	const rare = 1e-12
	var hits, insertions, refusals, misses float64
	hit, insertion, refusal := in.afterHit[class], in.afterInsertion[class], in.afterRefusal[class]
	for _, f := range in.feeds {
		rate := f.rate[class] * float64(f.count)
		missed := rate * max(f.miss[class], rare)
		h, i, r := rate*max(1-f.miss[class], rare), missed*f.offered[class], missed*max(1-f.offered[class], rare)
		for k := range in.knots {
			afterHit, afterMiss := f.afterHit[k]*f.others[onHit][k], f.afterMiss[k]*f.others[onMiss][k]
			hit.survival[k] += h * afterHit
			inserted := afterMiss
			if f.exclusive {
				inserted = f.unstored[k] * f.others[onMiss][k]
			}
			insertion.survival[k] += i * inserted
			refusal[k] += r*afterMiss + i*(afterMiss-inserted)
			f.before[class][k] = max(vanishing, afterHit+f.miss[class]*(afterMiss-afterHit))
		}
		in.rate[class] += rate
		hits, insertions, refusals, misses = hits+h, insertions+i, refusals+r, misses+missed
	}
	in.offered[class] = ratio(insertions, misses)
	for k := range in.knots {
		hit.survival[k] = max(ratio(hit.survival[k], hits), vanishing)
		insertion.survival[k] = max(ratio(insertion.survival[k], insertions), vanishing)
		refusal[k] = max(ratio(refusal[k], refusals), vanishing)
	}
	hit.integrate(in.knots, hit.areas)
	insertion.integrate(in.knots, insertion.areas)
}

// inletMisses divides the misses among the inlets. A request misses if the one before it lies
// further back than the time, which depends on its inlet, or else if that one left nothing.
func (in *intake) inletMisses(cycles []cycle, time float64) [][]float64 {
	misses, p := table(len(in.feeds), len(cycles)), locate(in.knots, time)
	for class, c := range cycles {
		// The shares are of all requests, and cover the inlets that are not Poisson.
		var share, lost float64
		missed := c.miss
		for i, f := range in.feeds {
			own := ratio(f.rate[class]*float64(f.count), in.rate[class])
			if f.poisson && len(in.feeds) > 1 {
				misses[i][class] = 1 - c.held
				missed -= own * misses[i][class]
			} else {
				misses[i][class] = min(1, f.before[class].at(p))
				share, lost = share+own, lost+own*misses[i][class]
			}
		}
		missed = max(0, min(missed, share))
		for i, f := range in.feeds {
			switch miss := &misses[i][class]; {
			case f.poisson && len(in.feeds) > 1:
			case lost > missed:
				*miss *= missed / lost
			default:
				*miss = 1 - (1-*miss)*ratio(share-missed, share-lost)
			}
		}
	}
	return misses
}
