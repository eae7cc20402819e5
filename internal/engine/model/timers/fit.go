package timers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/cache"
)

// kind is the stores that are alike, and so share their timers.
type kind struct {
	*chart
	site, stores int
	// real is false for a virtual cache.
	real, pushes bool
	// room is what the queues of one store hold together, on average, and split is ARC's p as a share of it.
	room, split float64
	queues      []*queue
	// moved counts the objects that a hit took away in this round.
	moved float64
	// filling is nil unless the stores have segments, and start from cold.
	filling *filling
}

type queue struct {
	index int
	// timers has one for each step of the calendar, or one for all time, or none if given has them all.
	timers []timer
	given  *cache.Timers
	// perByte is the share of its time that an object loses for each byte of its own, since the
	// others need only fill what it leaves.
	perByte float64
	// wander is the standard deviation of a timer's logarithm.
	wander                      float64
	holds, inBytes, exponential bool
	// cleared marks a queue that a fault empties at the start of every period.
	cleared bool
	// pause is how long its timers stand still then.
	pause float64
	load  load
	// These count, in this round, the objects whose time ran out, and the ghosts that were stored again.
	expired, recalled float64
	// overfull is the mean share of its limit by which it exceeded that in the last round.
	overfull float64
	// erratic marks a segment. Few objects climb to it and they stay long, so one round may find it
	// empty and the next many times too full. Its search goes gently, and weighs both in full.
	erratic bool
}

// timer is a length of time, and the search for it.
type timer struct {
	length float64
	// gain turns the share of its room that a queue lacks into a change of the length's logarithm.
	gain, lacked float64
	// stride is the latest such change.
	stride float64
}

// forever is the timer of a cache that never fills.
const forever = 1e100

// addKinds gives a node's virtual caches, and last the real one.
func (n *network) addKinds(node int, placer *cache.Placer, room int64, classes []Class) []*kind {
	config := &n.Configs[node]
	policy, inBytes := &config.Policy, config.Capacity.InBytes
	var kinds []*kind
	for range policy.K - 1 {
		share := float64(room) / float64(config.Capacity.Amount)
		ids := max(1, math.Round(share*float64(config.Filter)))
		kinds = append(kinds, n.addKind(node, chartOf(policy, int64(ids), nil), ids, 1))
	}
	chart, size := chartOf(policy, room, nil), 1.0
	if inBytes {
		classes = slices.DeleteFunc(slices.Clone(classes), func(c Class) bool { return math.Round(c.Size) > float64(policy.LargestObject()) })
		chart, size = chartOf(policy, room, classes), meanSize(classes, float64(room))
	}
	if placer.Pins() {
		chart = charts["fifo"]
	}
	k := n.addKind(node, chart, float64(room), size)
	k.real, k.pushes = true, placer.Pushes()
	for _, q := range k.queues {
		q.inBytes = inBytes
	}
	switch q := k.queues[0]; {
	case placer.Pins():
		q.timers = nil
	case policy.Eviction == "ttl":
		q.given, q.exponential, q.timers = &policy.Timers, policy.Timers.Exponential, q.timers[:1]
		q.load = undivided(n.period()).newLoad()
		if !n.Unset[node] {
			q.timers = nil
		}
	case inBytes:
		k.room -= slack(classes, k.room)
		for _, q := range k.queues {
			if !q.exponential {
				q.perByte = 1 / (float64(room) + size)
			}
		}
		for i, quota := range k.quotas {
			k.queues[i+1].perByte = 1 / (quota + size)
		}
	}
	if policy.Eviction == "fifo" && n.Topology.Nodes[node].Group != "" {
		k.queues[0].wander = wander(classes, float64(room), inBytes)
	}
	return append(kinds, k)
}

// wander is for a FIFO shard, in which a stay lasts until so many other objects have come. Whole caches in a
// line see the same ones come, and stay in step. A shard sees its own, and so drifts from the caches beside it.
func wander(classes []Class, room float64, inBytes bool) float64 {
	if inBytes {
		_, sizes, squares := moments(classes, room)
		room /= squares / sizes
	}
	return math.Sqrt(math.Log1p(1 / room))
}

// addKind starts each timer at what its queue would take to fill with objects of a size, if every request were for a new one.
func (n *network) addKind(node int, c *chart, room, size float64) *kind {
	k := &kind{chart: c, site: n.Sites[node], room: room, split: 0.2}
	for i, limit := range c.limits(room, k.split) {
		first := timer{length: limit / size, gain: 1}
		q := &queue{index: len(n.queues), timers: slices.Repeat([]timer{first}, len(n.ends)), exponential: c.exponential, load: n.newLoad()}
		q.erratic = c.quotas != nil
		q.holds = slices.ContainsFunc(c.states, func(s state) bool { return s.holds && int(s.queue) == i })
		k.queues, n.queues = append(k.queues, q), append(n.queues, q)
	}
	n.kinds = append(n.kinds, k)
	return k
}

// moments sums the objects that fit into a room, their sizes and the squares of those.
func moments(classes []Class, room float64) (objects, sizes, squares float64) {
	for _, c := range classes {
		if c.Size <= room {
			objects, sizes, squares = objects+c.Objects, sizes+c.Objects*c.Size, squares+c.Objects*c.SquaredSize
		}
	}
	return max(objects, 1), max(sizes, 1), max(squares, 1)
}

func meanSize(classes []Class, room float64) float64 {
	objects, sizes, _ := moments(classes, room)
	return sizes / objects
}

// slack is the bytes that a full cache leaves free: what is left over of the object evicted last.
func slack(classes []Class, room float64) float64 {
	objects, sizes, squares := moments(classes, room)
	if mean := sizes / objects; squares/sizes < mean*(1+1e-9) {
		return math.Mod(room, math.Round(mean))
	}
	return min(squares/sizes, room) / 2
}

// holes is the places that moves leave free, in a cache that nothing is pushed into. Objects come
// and go like the customers of a queue, and it evicts only when that is full.
func (k *kind) holes() float64 {
	if k.pushes || k.moved == 0 || k.queues[0].given != nil || k.queues[0].inBytes {
		return 0
	}
	var evicted float64
	for _, q := range k.queues {
		if q.holds {
			evicted += q.expired
		}
	}
	return min(k.moved/evicted, math.Sqrt(k.room)) * (1 - 1/k.room)
}

// The search for a timer takes longer strides for as long as they go one way, and shorter ones when it has gone too far.
const (
	faster, slower      = 1.4, 0.5
	leastGain, mostGain = 0.3, 30
	longestStride       = 1.2
)

// adjust scales every timer by what its queue lacked in a round. Once the search is over the gains
// stay as they are, and the pace is the part of each stride that is taken. It returns the share of
// their room that the queues of the real caches lacked, on average, leaving out those that never fill.
func (n *network) adjust(searching bool, pace float64) (lacking float64) {
	var counted float64
	if searching {
		pace = 1
	}
	for _, k := range n.kinds {
		limits := k.limits(k.room-k.holes(), k.split)
		var above []float64
		for i, q := range slices.Backward(k.queues) {
			held := q.load.take()
			if k.within(i+1) && above != nil {
				floats.Add(held, above)
			}
			if i == 0 && k.isDrained() {
				floats.Add(held, above)
				limits[0] = k.room - k.holes()
			}
			above = held
			lacked := q.adjust(held, limits[i]*float64(k.stores), pace)
			switch {
			case !q.holds, k.within(i):
			case q.expired == 0: // the first queue takes up the room that another never needs
				limits[0] += max(0, lacked) * limits[i]
			case k.real:
				weight := float64(k.stores) * limits[i] / k.room
				lacking, counted = lacking+weight*lacked, counted+weight
			}
			q.expired = 0
		}
		if k.filling != nil {
			k.settleFilling(n.calendar)
		}
		if k.chart == charts["arc"] {
			k.shiftSplit(pace)
		}
		k.moved = 0
	}
	n.weighCauses()
	return ratio(lacking, counted)
}

// adjust returns the mean share of its limit that the queue lacked.
func (q *queue) adjust(held []float64, limit, pace float64) (lacked float64) {
	c, highestGain, leastLack := q.load.calendar, float64(mostGain), -1.0
	if q.erratic {
		highestGain, leastLack = 1, math.Inf(-1)
	}
	q.overfull = 0
	for _, own := range held {
		q.overfull += max(0, own/limit-1) / float64(len(held))
	}
	for step := range q.timers {
		t := &q.timers[step]
		// The timers that start in a step decide what is held when they run out.
		from, to := c.start(step)+t.length, c.ends[step]+t.length
		if q.cleared && to > c.period() { // they are cut short, however long they are
			continue
		} else if to > c.period() {
			from, to = from+q.pause, to+q.pause
		}
		lacks := max(leastLack, 1-c.mean(held, from, to)/limit)
		if lacks > 0 && q.expired == 0 { // a longer timer would change nothing, and be hard to take back
			lacked += lacks / float64(len(q.timers))
			continue
		}
		switch {
		case pace < 1:
		case lacks*t.lacked > 0:
			t.gain = min(t.gain*faster, highestGain)
		case lacks*t.lacked < 0:
			t.gain = max(t.gain*slower, leastGain)
		}
		t.stride = max(-longestStride, min(pace*t.gain*lacks, longestStride))
		t.length = min(forever, t.length*math.Exp(t.stride))
		t.lacked, lacked = lacks, lacked+lacks/float64(len(q.timers))
	}
	return lacked
}

// shiftSplit moves ARC's p toward where the hits in its two lists of ghosts cancel out.
func (k *kind) shiftSplit(pace float64) {
	odds := k.split / (1 - k.split)
	up, down := k.queues[b1].recalled*max(1, odds), k.queues[b2].recalled*max(1, 1/odds)
	k.queues[b1].recalled, k.queues[b2].recalled = 0, 0
	if up+down > 0 {
		odds = min(max(odds*math.Exp(pace*(up-down)/(up+down)), 1e-3), 1e3)
		k.split = odds / (1 + odds)
	}
}
