package model

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// feed is count independent streams that are alike. Its lists are by class, and for one stream.
type feed struct {
	count int
	// poisson marks clients whose requests see the cache as it is on average.
	poisson             bool
	rate, miss, offered []float64
	// own writes the laws of the stream's gap after a request that hit here, and one that missed.
	// It also writes the law after a miss that its sender did not store.
	own func(class int, afterHit, afterMiss, unstored survival)
	// before is the law of the time since the last request of any stream, as one of these sees it.
	// alone is the same for this stream only.
	before, alone []survival

	// exclusive marks a placement that leaves one copy, so that a sender never stores what this cache does.
	exclusive bool
	// tilted marks a sender under LCD that is not the only one.
	tilted bool

	// The rest is for the class at hand. silent and others, by the outcome of the last request,
	// are the chances that one of these streams sends nothing, and that no other stream does.
	afterHit, afterMiss, unstored survival
	silent, others                [2]survival
}

// The outcomes of a request.
const (
	onHit = iota
	onMiss
)

func (r *refinement) newFeed(at int, in inlet, knots []float64) *feed {
	scratch := survivals(7, len(knots))
	f := &feed{
		count: in.count, rate: r.sumRates(in.flows), offered: r.offered(at, in.flows),
		miss:   r.meanMiss(in.flows),
		before: survivals(r.classes(), len(knots)), alone: survivals(r.classes(), len(knots)),
		afterHit: scratch[0], afterMiss: scratch[1], unstored: scratch[6],
		silent: [2]survival(scratch[2:]), others: [2]survival(scratch[4:]),
	}
	if in.from != none && r.relays[in.from].stored != nil {
		f.own = r.missStream(in, f.rate, knots)
		f.exclusive = r.sites[in.from].policy.Placement == "random-one"
		f.tilted = r.sites[in.from].policy.Placement == "lcd" && r.sites[at].shared()
		return f
	}
	// Poisson stands in for a ring's sender that has yet to be solved.
	law := poissonGaps
	if in.from == none {
		law = r.gapsOf(in.flows[0].path)
	}
	f.poisson = law == poissonGaps && in.from == none
	f.own = func(class int, afterHit, afterMiss, _ survival) {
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
			missed[class] += rate * s.miss[f.path][f.tier][class]
		}
	}
	for class := range missed {
		missed[class] = ratio(missed[class], all[class])
	}
	return missed
}

// missStream gives the laws of what a sender forwards to one cache.
func (r *refinement) missStream(in inlet, rate, knots []float64) func(int, survival, survival, survival) {
	sender, relay := &r.sites[in.from], &r.relays[in.from]
	places := make([]place, len(knots))
	for k, time := range knots {
		places[k] = locate(relay.knots, time)
	}
	ifHit, ifMiss := r.senderStores(in)
	thin := r.newThinning(in, rate, ifHit, ifMiss)
	stored := make(survival, len(knots))
	return func(class int, afterHit, afterMiss, unstored survival) {
		for k, p := range places {
			stored[k], unstored[k] = relay.stored[class].at(p), relay.unstored[class].at(p)
		}
		if !r.fits(sender, class) {
			copy(stored, unstored)
		}
		thin.apply(class, knots, stored, unstored)
		afterHit.blend(ifHit[class], stored, unstored)
		afterMiss.blend(ifMiss[class], stored, unstored)
	}
}

// senderStores gives the chances that a sender stores an object which the receiver had, or lacked.
func (r *refinement) senderStores(in inlet) (ifHit, ifMiss []float64) {
	ifHit, ifMiss = r.vector(), r.vector()
	all := r.vector()
	for _, f := range in.flows {
		previous := flow{path: f.path, tier: f.tier - 1}
		hit, missed := r.storeChance(previous, f.tier), r.storeChanceBeyond(previous, f.tier+1)
		for class, rate := range r.rates(f) {
			all[class] += rate
			ifHit[class] += rate * hit
			ifMiss[class] += rate * missed[class]
		}
	}
	for class, rate := range all {
		ifHit[class], ifMiss[class] = ratio(ifHit[class], rate), ratio(ifMiss[class], rate)
	}
	return ifHit, ifMiss
}

// thinning takes out the misses that a sender forwards elsewhere, as a ring's does when a request
// has tried enough caches. Its lists are by class.
type thinning struct {
	// forwarded is the share of the misses that stay in the stream, and stores the chance that
	// the sender stores one of the others. wait is the mean gap while it lacks the object.
	forwarded, stores, wait []float64
	scratch                 survival
}

func (r *refinement) newThinning(in inlet, rate, ifHit, ifMiss []float64) *thinning {
	t := &thinning{forwarded: r.vector(), stores: r.vector(), wait: r.vector()}
	flows := r.sites[in.from].flows()
	all, offered := r.vector(), r.offered(in.from, flows)
	for _, f := range flows {
		floats.Add(all, r.rates(flow{path: f.path, tier: f.tier + 1, count: f.count}))
	}
	for class, miss := range r.meanMiss(in.flows) {
		forwarded := min(1, ratio(rate[class], all[class]))
		t.forwarded[class], t.wait[class] = forwarded, ratio(1-r.held[in.from][class], all[class])
		others := offered[class] - forwarded*(miss*ifMiss[class]+(1-miss)*ifHit[class])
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
