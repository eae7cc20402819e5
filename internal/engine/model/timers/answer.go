package timers

import "math"

// Answer is the state of a network.
type Answer struct {
	// Fates is by class.
	Fates []Fate
	// Timers has, by site, the timer that was found for a ttl cache, in requests.
	Timers []float64
	// Noise is how far sampling may have moved a share of all requests: its standard error.
	Noise float64
	// Left is what the caches hold when a trace ends, and nil for a steady state.
	Left *Content
	// Overfull and Sensitivity are signs that timers do not suit a trace. One is the mean share of its
	// room by which the worst cache exceeds that, and the other how far a share moves if the timers are 5% off.
	Overfull, Sensitivity float64
}

// Content counts the objects in all caches, with and without repeats.
type Content struct{ Copies, Distinct float64 }

// Fate is what becomes of an object of a class.
type Fate struct {
	// Served and Pushed count, by path and position or stop, the requests that were followed to there, and
	// the pushes from there in the same time. The origin is last.
	Served, Pushed [][]float64
	// Held is, by site, the chance that one of its caches holds the object, and Anywhere that any cache does.
	Held     []float64
	Anywhere float64
	// Stored is, by site, how often one of its caches takes the object in, for each request to the network.
	Stored []float64
	Freshness
}

func (n *network) answer(tallies []*tally) *Answer {
	a := &Answer{Timers: make([]float64, n.sites)}
	nodes := make([]float64, n.sites)
	for _, site := range n.Sites {
		if site >= 0 {
			nodes[site]++
		}
	}
	for _, t := range tallies {
		fate := Fate{Served: n.byPath(t.served), Pushed: n.byPath(t.pushed), Held: n.held(t, nodes), Anywhere: ratio(t.anywhere, t.elapsed), Freshness: t.Freshness}
		for site, count := range t.stored {
			fate.Stored = append(fate.Stored, ratio(count, t.elapsed*nodes[site]))
		}
		a.Fates = append(a.Fates, fate)
	}
	for _, k := range n.kinds {
		if q := k.queues[0]; q.given != nil && q.timers != nil {
			a.Timers[k.site] = max(a.Timers[k.site], q.timers[0].length)
		}
	}
	return a
}

func (n *network) byPath(cells []float64) [][]float64 {
	rows := make([][]float64, len(n.firstCell))
	for path, first := range n.firstCell {
		rows[path] = cells[first:][:n.steps[path]]
	}
	return rows
}

// held takes the parts of a node as independent, since each has a route's requests to itself.
func (n *network) held(t *tally, nodes []float64) []float64 {
	held := make([]float64, n.sites)
	for _, k := range n.kinds {
		var own float64
		for _, q := range k.queues {
			if k.real && q.holds {
				own += ratio(t.held[q.index], t.elapsed*float64(k.stores))
			}
		}
		some := -math.Expm1(math.Log1p(-min(own, 1)) * float64(k.stores) / nodes[k.site])
		held[k.site] += (1 - held[k.site]) * some
	}
	return held
}

// ratio divides, with 0 for 0/0.
func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}
