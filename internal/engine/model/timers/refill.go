package timers

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Outage is a fault.
type Outage struct {
	// Routing holds for Length requests, which may be none or infinitely many.
	Routing
	Length float64
	// Cleared lists the nodes that lose their content when it starts, and Paused those that keep it untouched.
	Cleared, Paused []int
}

// Stretch is a part of an outage's course. Extra is the share of its requests that the origin
// serves beyond its usual one.
type Stretch struct{ Length, Extra float64 }

// Course is what an outage does, while it lasts and after it.
type Course struct{ During, After []Stretch }

// ErrTooSlow is the error for caches that fill at paces too far apart to be followed together.
var ErrTooSlow = errors.New("some caches take thousands of times longer to refill than others")

const (
	// settling is how many of its longest timers a network is given to settle, in so many steps.
	settling, phaseSteps = 6, 24
	// An object that is asked for more than hottest times within the timer of the first cache fares
	// the same however often that is, so it is followed at that rate.
	hottest                    = 40
	refillSearch, refillRounds = 8, 20
)

// Refill predicts an outage's course. Each class's object meets the outage again and again, with time
// to recover in between, under timers that are fitted to each step of that period. The same requests
// then go through the healthy network, so that chance cancels out of the difference.
func Refill(ctx context.Context, given *Network, demand Demand, o Outage, requests float64) (*Course, error) {
	calm := newSteady(given, demand, undivided(1))
	usual, err := calm.solve(ctx, requests/4)
	if err != nil {
		return nil, err
	}
	recovery := settling * calm.slowest(usual)
	c := &calendar{repeats: true}
	length := o.Length
	o.Length = min(length, recovery)
	if length > 0 {
		c.addPhase(o.Length)
	}
	during := len(c.ends)
	c.addPhase(recovery)

	var misses [2][]float64
	for i, o := range []Outage{o, {Routing: given.Routing, Length: o.Length}} {
		if misses[i], err = newCycles(calm, c, o).run(ctx, requests*3/8); err != nil {
			return nil, err
		}
	}
	var all []Stretch
	for step, end := range c.ends {
		length := end - c.start(step)
		all = append(all, Stretch{length, (misses[0][step] - misses[1][step]) / length})
	}
	// The last steps of a phase feel the next one coming, through the timers that run on into it.
	const early = phaseSteps * 3 / 4
	course := &Course{During: all[:during:during], After: all[during:][:early]}
	if length > o.Length { // the rest of a long outage is as the settled part of this one
		from, to := c.start(phaseSteps/3), c.start(early)
		settled := (floats.Sum(misses[0][phaseSteps/3:early]) - floats.Sum(misses[1][phaseSteps/3:early])) / (to - from)
		course.During = append(all[:early:early], Stretch{length - to, settled})
	}
	return course, nil
}

// slowest is the longest time in which a cache that holds anything turns over or, if it never evicts, fills.
func (s *steady) slowest(a *Answer) float64 {
	longest, filled := 1.0, 0.0
	for _, c := range s.Classes {
		filled = max(filled, ratio(c.Objects, c.Share))
	}
	for _, k := range s.kinds {
		if slices.ContainsFunc(a.Fates, func(f Fate) bool { return f.Held[k.site] > 0 }) {
			for _, q := range k.queues {
				longest = max(longest, min(s.length(q), filled))
			}
		}
	}
	return longest
}

// addPhase adds steps that are shortest at both ends, where the routing changes.
func (c *calendar) addPhase(length float64) {
	start := c.start(len(c.ends))
	for step := range phaseSteps {
		x := float64(step+1) / phaseSteps
		c.ends = append(c.ends, start+length*x*x*(3-2*x))
	}
}

// cycles follows objects through an outage that repeats.
type cycles struct {
	*steady
	outage           Outage
	healthy, damaged *traffic
	// fastest bounds an object's rate, by edge.
	fastest []float64
}

func newCycles(calm *steady, c *calendar, o Outage) *cycles {
	s := newSteady(calm.Network, calm.Demand, c)
	s.parts = calm.parts
	for i, k := range s.kinds {
		k.split = calm.kinds[i].split
	}
	for i, q := range s.queues {
		for step := range q.timers {
			q.timers[step] = timer{length: calm.queues[i].timers[0].length, gain: 0.5}
		}
	}
	for i := range s.stores {
		for _, q := range s.stores[i].queues {
			q.cleared = q.cleared || slices.Contains(o.Cleared, s.stores[i].node)
			if q.given == nil && slices.Contains(o.Paused, s.stores[i].node) {
				q.pause = o.Length
			}
		}
	}
	y := &cycles{steady: s, outage: o, healthy: s.traffic, damaged: s.route(o.Routing)}
	for _, hops := range calm.hops {
		shortest, q := c.period()/settling, 1.0
		if at := slices.IndexFunc(hops, func(h hop) bool { return h.store != none }); at >= 0 {
			first := calm.stores[hops[at].store]
			shortest, q = min(shortest, calm.length(first.queues[0])), max(0.1, calm.Configs[first.node].Policy.Q)
		}
		y.fastest = append(y.fastest, hottest/(q*shortest))
	}
	return y
}

// run returns the requests that the origin serves in each step.
func (y *cycles) run(ctx context.Context, requests float64) ([]float64, error) {
	perRound := requests * y.effort() / refillRounds
	misses := make([]float64, len(y.ends))
	y.tally = y.newTallies(1)[0]
	for round := range refillRounds {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if round == refillSearch {
			clear(misses)
		}
		for class, c := range y.Classes {
			object, size := y.Member(class, turnOf(class, round), y.clients.rates)
			for edge, rate := range y.clients.rates {
				y.clients.rates[edge] = min(rate, y.fastest[edge])
			}
			perPeriod := floats.Sum(y.clients.rates) * y.period()
			if perPeriod > 2*perRound {
				return nil, ErrTooSlow
			} else if perPeriod == 0 {
				continue
			}
			periods := math.Ceil(perRound * y.parts[class] / perPeriod)
			y.weight, y.size = c.Objects/periods, c.Size
			y.resume(y.objects[class].slots, object, size)
			y.clients.resume(&y.objects[class])
			y.follow(periods*y.period(), misses)
		}
		y.adjust(round < refillSearch, 0.5)
	}
	floats.Scale(1.0/(refillRounds-refillSearch), misses)
	return misses, nil
}

func (y *cycles) follow(duration float64, misses []float64) {
	// The outage is due to start again at next, and the one before it ends at end.
	next, end := 0.0, math.Inf(1)
	reach := func(at float64) {
		for min(next, end) < at {
			if end <= next {
				y.advance(end)
				y.traffic, end = y.healthy, math.Inf(1)
				continue
			}
			y.advance(next)
			y.strike()
			if len(y.expiries.entries) == 0 { // the periods until the next request hold nothing for a fault to strike
				next = max(next, math.Floor(at/y.period())*y.period())
			}
			next, end = max(next+y.period(), math.Nextafter(next, math.Inf(1))), next+y.outage.Length
		}
		y.advance(at)
	}
	for y.clients.next.dueBy(duration) {
		at, edge := y.clients.take()
		reach(at)
		if y.ask(edge, 1) {
			_, step, _ := y.locate(at)
			misses[step] += y.weight
		}
	}
	reach(duration)
	y.putAside()
	y.clients.putAside(duration)
}

func (y *cycles) strike() {
	y.traffic = y.damaged
	for _, e := range y.expiries.entries {
		if q := y.stores[e.id].queues[0]; q.cleared {
			y.become(e.id, 0, false)
		} else {
			y.slots[e.id].due += q.pause
		}
	}
}
