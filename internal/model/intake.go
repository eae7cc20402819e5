package model

import (
	"math"

	"gonum.org/v1/gonum/floats"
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

// feed is count independent streams that are alike. Its lists are by class, and for one stream.
type feed struct {
	count               int
	// poisson marks clients whose requests see the cache as it is on average.
	poisson bool
	rate, miss, offered []float64
	// own writes the laws of the stream's gap after a request that hit here, and one that missed.
	own func(class int, afterHit, afterMiss survival)
	// before is the law of the time since the last request of any stream, as one of these sees it.
	// alone is the same for this stream only.
	before, alone []survival

	afterHit, afterMiss, silent survival
	others                      survival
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
			f.load(class, knots, areas)
		}
		in.superpose(class)
	}
	return in
}

// load works out one class's laws. A stream is silent, from a random instant, as long as the
// residue of its gap lasts.
func (f *feed) load(class int, knots, areas []float64) {
	f.own(class, f.afterHit, f.afterMiss)
	f.alone[class].blend(f.miss[class], f.afterMiss, f.afterHit)
	f.alone[class].integrate(knots, areas)
	for k, area := range areas {
		f.silent[k] = max(1-f.rate[class]*area, vanishing)
	}
}

// superpose uses that a gap outlasts a time if the stream that opened it and all others are silent.
func (in *intake) superpose(class int) {
	for k := range in.knots {
		silent := 1.0
		for _, f := range in.feeds {
			f.others[k] = silent * power(f.silent[k], f.count-1)
			silent = f.others[k] * f.silent[k]
		}
		silent = 1
		for i := len(in.feeds) - 1; i > 0; i-- {
			silent *= power(in.feeds[i].silent[k], in.feeds[i].count)
			in.feeds[i-1].others[k] *= silent
		}
	}
	// rare keeps a law defined for an outcome that never happens.
	const rare = 1e-12
	var hits, insertions, refusals, misses float64
	hit, insertion, refusal := in.afterHit[class], in.afterInsertion[class], in.afterRefusal[class]
	for _, f := range in.feeds {
		rate := f.rate[class] * float64(f.count)
		missed := rate * max(f.miss[class], rare)
		h, i, r := rate*max(1-f.miss[class], rare), missed*f.offered[class], missed*max(1-f.offered[class], rare)
		floats.MulTo(f.before[class], f.alone[class], f.others)
		for k, others := range f.others {
			hit.survival[k] += h * f.afterHit[k] * others
			insertion.survival[k] += i * f.afterMiss[k] * others
			refusal[k] += r * f.afterMiss[k] * others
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

func (r *refinement) newFeed(at int, in inlet, knots []float64) *feed {
	scratch := survivals(4, len(knots))
	f := &feed{
		count: in.count, rate: r.sumRates(in.flows), offered: r.offered(at, in.flows),
		miss:   r.meanMiss(in.flows),
		before: survivals(r.classes(), len(knots)), alone: survivals(r.classes(), len(knots)),
afterHit: scratch[0], afterMiss: scratch[1], silent: scratch[2], others: scratch[3],
	}
	if in.from != none && r.relays[in.from].stored != nil {
		f.own = r.missStream(in, f.rate, knots)
		return f
	}
	// Poisson stands in for a ring's sender that has yet to be solved, and for merged clients.
	law := poissonGaps
	if in.from == none && len(in.flows) == 1 && in.flows[0].count == 1 {
		law = r.gapsOf(in.flows[0].path)
	}
	f.poisson = law == poissonGaps && in.from == none
	f.own = func(class int, afterHit, afterMiss survival) {
		for k, time := range knots {
			afterHit[k] = max(law.exceeds(f.rate[class]*time), vanishing)
		}
		copy(afterMiss, afterHit)
	}
	return f
}

func (s *state) meanMiss(flows []flow) []float64 {
	all, missed := s.vector(), s.vector()
	for _, f := range flows {
		for class, rate := range s.rates(f) {
			all[class] += rate
			missed[class] += rate * s.miss[f.path][f.stop][class]
		}
	}
	for class := range missed {
		missed[class] = ratio(missed[class], all[class])
	}
	return missed
}

// missStream gives the laws of what a sender forwards to one cache.
func (r *refinement) missStream(in inlet, rate, knots []float64) func(int, survival, survival) {
	sender, relay := &r.sites[in.from], &r.relays[in.from]
	places := make([]place, len(knots))
	for k, time := range knots {
		places[k] = locate(relay.knots, time)
	}
	onHit, onMiss := r.senderStores(in)
	thin := r.newThinning(in, rate, onHit, onMiss)
	stored, unstored := make(survival, len(knots)), make(survival, len(knots))
	return func(class int, afterHit, afterMiss survival) {
		for k, p := range places {
			stored[k], unstored[k] = relay.stored[class].at(p), relay.unstored[class].at(p)
		}
		if !r.fits(sender, class) {
			copy(stored, unstored)
		}
		thin.apply(class, knots, stored, unstored)
		afterHit.blend(onHit[class], stored, unstored)
		afterMiss.blend(onMiss[class], stored, unstored)
	}
}

// senderStores gives the chances that a sender stores an object which the receiver had, or lacked.
func (r *refinement) senderStores(in inlet) (onHit, onMiss []float64) {
	onHit, onMiss = r.vector(), r.vector()
	all := r.vector()
	for _, f := range in.flows {
		previous := flow{path: f.path, stop: f.stop - 1}
		hit, missed := r.storeChance(previous, f.stop), r.storeChanceBeyond(previous, f.stop+1)
		for class, rate := range r.rates(f) {
			all[class] += rate
			onHit[class] += rate * hit
			onMiss[class] += rate * missed[class]
		}
	}
	for class, rate := range all {
		onHit[class], onMiss[class] = ratio(onHit[class], rate), ratio(onMiss[class], rate)
	}
	return onHit, onMiss
}

// thinning takes out the misses that a sender forwards elsewhere, as a ring's does when a request
// has tried enough caches. Its lists are by class.
type thinning struct {
	// forwarded is the share of the misses that stay in the stream, and stores the chance that
	// the sender stores one of the others. wait is the mean gap while it lacks the object.
	forwarded, stores, wait []float64
	scratch                 survival
}

func (r *refinement) newThinning(in inlet, rate, onHit, onMiss []float64) *thinning {
	t := &thinning{forwarded: r.vector(), stores: r.vector(), wait: r.vector()}
	flows := r.sites[in.from].flows()
	all, offered := r.vector(), r.offered(in.from, flows)
	for _, f := range flows {
		floats.Add(all, r.rates(flow{path: f.path, stop: f.stop + 1, count: f.count}))
	}
	for class, miss := range r.meanMiss(in.flows) {
		forwarded := min(1, ratio(rate[class], all[class]))
		t.forwarded[class], t.wait[class] = forwarded, ratio(1-r.held[in.from][class], all[class])
		others := offered[class] - forwarded*(miss*onMiss[class]+(1-miss)*onHit[class])
		t.stores[class] = min(1, max(0, ratio(others, 1-forwarded)))
	}
	return t
}

// apply uses that thinning scales a gap's hazard, which is exact for Poisson and keeps a dead time.
func (t *thinning) apply(class int, knots []float64, stored, unstored survival) {
	forwarded := t.forwarded[class]
	if forwarded > 1-1e-9 || forwarded == 0 {
		return
	}
	// ends is the chance that a miss is forwarded here or else stored.
	ends := forwarded + (1-forwarded)*t.stores[class]
	for k := range stored {
		stored[k], unstored[k] = math.Pow(stored[k], forwarded), math.Pow(unstored[k], ends)
	}
	t.scratch = append(t.scratch[:0], stored...)
	t.scratch.delay(knots, t.wait[class]/ends)
	unstored.blend(forwarded/ends, unstored, t.scratch)
}
