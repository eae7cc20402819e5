package timers

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/cachenet/cachenet/internal/core/workload"
)

// The search for the timers goes in short rounds, which grow. Then Turns full ones give the answer.
const (
	searchRounds          = 40
	firstRound, lastRound = 0.1, 0.6
	// An answer with more than tolerableNoise is sampled again, until each request that was planned has cost mostWork.
	tolerableNoise, mostWork = 0.0006, 4
)

// steady follows each class for a time of its own, in which it is asked for often enough.
type steady struct {
	*follower
	Demand
	clients *clients
	objects []object
	// parts has each class's part of a round's requests.
	parts []float64
}

// Steady works out the steady state. It follows about so many requests on a small network.
func Steady(ctx context.Context, given *Network, demand Demand, requests float64) (*Answer, error) {
	return newSteady(given, demand, undivided(1)).solve(ctx, requests)
}

func newSteady(given *Network, demand Demand, c *calendar) *steady {
	n := newNetwork(given, demand.Classes, c)
	return &steady{follower: n.newFollower(), Demand: demand, clients: n.newClients(), objects: n.newObjects(len(demand.Classes))}
}

func (s *steady) solve(ctx context.Context, requests float64) (*Answer, error) {
	requests *= s.effort()
	perRound := requests / (Turns + searchRounds*(firstRound+lastRound)/2)
	s.allot(nil)
	for round := range searchRounds {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		tallies := s.newTallies(len(s.Classes))
		s.round(round, perRound*(firstRound+(lastRound-firstRound)*float64(round)/searchRounds), tallies)
		s.adjust(true, 0)
		s.allot(tallies)
		if round == searchRounds/3 {
			s.scatter()
		}
	}
	a, err := s.measure(ctx, perRound)
	// Where objects seldom enter or leave a cache they settle slowly, but cost little to follow for longer.
	if spare := mostWork*requests/s.work - 1; err == nil && a.Noise > tolerableNoise && spare > 1 {
		return s.measure(ctx, spare*requests/Turns)
	}
	return a, err
}

// measure takes every class through its Turns.
func (s *steady) measure(ctx context.Context, perRound float64) (*Answer, error) {
	tallies := s.newTallies(len(s.Classes))
	var shares [][]float64
	var lacking float64
	for round := range Turns {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		shares = append(shares, s.round(round, perRound, tallies))
		lacking += s.adjust(false, 4/float64(8+round)) / Turns // ever smaller strides, for the timers to come to rest
	}
	s.allot(tallies)
	a := s.answer(tallies)
	// Caches that were 1% short of full, or over it, move a share by up to about this much.
	const perPercent = 0.0004
	a.Noise = math.Hypot(noise(shares), 100*lacking*perPercent)
	return a, nil
}

// effort is how many times the requests of a small network with independent requests this one needs.
func (n *network) effort() float64 {
	effort := max(1, math.Cbrt(float64(len(n.Arrivals))/64))
	if slices.ContainsFunc(n.Arrivals, workload.Arrivals.Bursty) {
		effort *= 1.5
	}
	return effort
}

// round follows about so many requests, and returns the share that each column of the matrix served.
func (s *steady) round(round int, requests float64, tallies []*tally) []float64 {
	shares := make([]float64, s.Topology.Layers+1)
	before := make([]float64, s.cells)
	for class, c := range s.Classes {
		if c.Share == 0 {
			continue
		}
		s.tally, s.traffic = tallies[class], s.trafficOf(&c)
		copy(before, s.tally.served)
		duration := requests * s.parts[class] * c.Objects / c.Share
		s.weight, s.size = c.Objects/duration, c.Size
		object, size := s.Member(class, turnOf(class, round), s.clients.rates)
		s.resume(s.objects[class].slots, object, size)
		s.clients.resume(&s.objects[class])
		if s.Lives != nil {
			s.resumeAging(&s.objects[class].history)
		}
		for s.clients.next.dueBy(duration) {
			at, edge := s.clients.take()
			s.advance(at)
			s.ask(edge, 1)
		}
		s.advance(duration)
		s.putAside()
		s.clients.putAside(duration)
		if s.Lives != nil {
			s.putAsideAging()
		}
		floats.SubTo(before, s.tally.served, before)
		floats.AddScaled(shares, ratio(c.Share, floats.Sum(before)), s.byColumn(&c, before))
	}
	return shares
}

func (n *network) byColumn(c *Class, cells []float64) []float64 {
	columns := make([]float64, n.Topology.Layers+1)
	for cell, column := range n.trafficOf(c).columns {
		columns[column] += cells[cell]
	}
	return columns
}

// allot divides the next round among the classes, by what the last one showed. A class needs more
// requests the less certain their outcome is, and the more of the caches it fills without staying
// for good. In a large network it also needs enough for its timers to run out.
func (s *steady) allot(tallies []*tally) {
	needs := [3][]float64{}
	for i := range needs {
		needs[i] = make([]float64, len(s.Classes))
	}
	filled := make([]float64, len(s.queues))
	for class, t := range tallies {
		floats.AddScaled(filled, ratio(s.Classes[class].Objects, t.elapsed), t.held)
	}
	var longest float64
	for _, q := range s.queues {
		if q.timers != nil {
			longest = max(longest, q.timers[0].length)
		}
	}
	for class, c := range s.Classes {
		needs[0][class], needs[2][class] = c.Share, min(c.Share/c.Objects*longest, 10*float64(len(s.Arrivals)))
		if tallies == nil {
			continue
		}
		t := tallies[class]
		columns := s.byColumn(&c, t.served)
		usual := (floats.Max(columns) + 1) / (floats.Sum(columns) + 2)
		needs[0][class] *= math.Sqrt(usual * (1 - usual))
		for _, k := range s.kinds {
			for _, q := range k.queues {
				held := ratio(t.held[q.index], t.elapsed)
				needs[1][class] += ratio(c.Objects*held, filled[q.index]) * (1.15 - held/float64(k.stores))
			}
		}
	}
	parts := slices.Repeat([]float64{0.05 / float64(len(s.Classes))}, len(s.Classes))
	for i, weight := range []float64{0.45, 0.35, 0.15} {
		floats.AddScaled(parts, ratio(weight, floats.Sum(needs[i])), needs[i])
	}
	if s.parts != nil { // one round is too little to go by
		floats.AddScaled(parts, 2, s.parts)
	}
	floats.Scale(1/floats.Sum(parts), parts)
	s.parts = parts
}

// scatter puts out of step the timers that no hit renews. The first requests for a popular object
// start them all at about one time, and they would stay that way for far longer than a real cache's do.
// Those that run out at the very same time still do: equal FIFO caches in a line never part.
func (s *steady) scatter() {
	for _, o := range s.objects {
		drawn := map[float64]float64{}
		for id := range o.slots {
			if k, slot := s.stores[id].kind, &o.slots[id]; !k.exponential && slot.state != 0 && !k.states[slot.state].renews {
				if _, found := drawn[slot.due]; !found {
					drawn[slot.due] = s.rng.Float64()
				}
				slot.due = drawn[slot.due]
			}
		}
	}
}

// noise is the largest standard error of a column's mean over some rounds. It takes them four at a
// time, since one round's chance lingers into the next.
func noise(rounds [][]float64) (largest float64) {
	for column := range rounds[0] {
		var means []float64
		for batch := range slices.Chunk(rounds, 4) {
			var sum float64
			for _, shares := range batch {
				sum += shares[column]
			}
			means = append(means, sum/float64(len(batch)))
		}
		largest = max(largest, stat.StdErr(stat.StdDev(means, nil), float64(len(means))))
	}
	return largest
}
