package cache

import (
	"cmp"
	"slices"
)

// The second implementations: plain slices, oldest first, and a search for everything.

type item struct {
	object uint32
	weight int64
	hits   int
	next   int64
}

type queue []item

func (q queue) index(object uint32) int {
	return slices.IndexFunc(q, func(it item) bool { return it.object == object })
}

func (q queue) weight() (sum int64) {
	for _, it := range q {
		sum += it.weight
	}
	return sum
}

func (q queue) objects() (objects []uint32) {
	for _, it := range q {
		objects = append(objects, it.object)
	}
	return objects
}

func (q *queue) take(i int) item {
	it := (*q)[i]
	*q = slices.Delete(*q, i, i+1)
	return it
}

func (q *queue) drop(object uint32) bool {
	i := q.index(object)
	if i >= 0 {
		q.take(i)
	}
	return i >= 0
}

type naive interface {
	// request reports a hit, and stores the item after a miss.
	request(it item) bool
	remove(object uint32)
	objects() []uint32
}

// twins has the evictions that are held against a second implementation, besides random and ttl,
// which have tests of their own. Any other eviction is held to the invariants alone.
var twins = map[string]twin{
	"lru": queueTwin("lru"), "fifo": queueTwin("fifo"), "lfu": queueTwin("lfu"),
	"clock": queueTwin("clock"), "sieve": queueTwin("sieve"), "belady": queueTwin("belady"),
	"s3fifo": {build: func(capacity int64) naive { return &naiveS3FIFO{capacity: capacity} }},
	"arc":    {build: func(capacity int64) naive { return &naiveARC{c: int(capacity)} }, textbook: true},

	"slru":      {build: func(capacity int64) naive { return &naiveSLRU{capacity: capacity} }},
	"two-queue": {build: func(capacity int64) naive { return &naiveTwoQueue{capacity: capacity} }},
	"gdsf":      ageingTwin(true), "lfu-da": ageingTwin(false),
}

type twin struct {
	build func(capacity int64) naive
	// textbook marks a twin that knows no sizes and no removal.
	textbook bool
}

func queueTwin(eviction string) twin {
	return twin{build: func(capacity int64) naive { return &naiveQueue{eviction: eviction, capacity: capacity} }}
}

type naiveQueue struct {
	queue
	eviction string
	capacity int64
	hand     int
}

func (n *naiveQueue) request(it item) bool {
	if i := n.index(it.object); i >= 0 {
		n.queue[i].hits++
		n.queue[i].next = it.next
		if n.eviction == "lru" || n.eviction == "lfu" {
			n.queue = append(n.queue, n.take(i))
		}
		return true
	}
	if it.weight <= n.capacity {
		for n.weight()+it.weight > n.capacity {
			n.remove(n.victim().object)
		}
		n.queue = append(n.queue, it)
	}
	return false
}

func (n *naiveQueue) victim() item {
	switch n.eviction {
	case "lfu":
		return slices.MinFunc(n.queue, func(a, b item) int { return a.hits - b.hits })
	case "belady":
		return slices.MaxFunc(n.queue, func(a, b item) int { return cmp.Compare(a.next, b.next) })
	case "clock":
		for n.queue[0].hits > 0 {
			n.queue[0].hits = 0
			n.queue = append(n.queue, n.take(0))
		}
	case "sieve":
		for ; n.queue[n.hand].hits > 0; n.hand = (n.hand + 1) % len(n.queue) {
			n.queue[n.hand].hits = 0
		}
		return n.queue[n.hand]
	}
	return n.queue[0]
}

func (n *naiveQueue) remove(object uint32) {
	if i := n.index(object); i >= 0 {
		n.take(i)
		if i < n.hand {
			n.hand--
		}
		if n.hand == len(n.queue) {
			n.hand = 0
		}
	}
}

type naiveS3FIFO struct {
	small, main, ghost queue
	capacity           int64
	full               bool
}

func (n *naiveS3FIFO) request(it item) bool {
	for _, q := range []queue{n.small, n.main} {
		if i := q.index(it.object); i >= 0 {
			q[i].hits = min(3, q[i].hits+1)
			return true
		}
	}
	if it.weight > n.capacity {
		return false
	}
	known, tenth := n.ghost.drop(it.object), n.capacity/10
	for n.small.weight()+n.main.weight()+it.weight > n.capacity {
		n.full = true
		if n.main.weight() > n.capacity-tenth || !n.evictSmall() {
			n.evictMain()
		}
	}
	if known || !n.full && n.small.weight() >= tenth {
		n.main = append(n.main, it)
	} else {
		n.small = append(n.small, it)
	}
	return false
}

func (n *naiveS3FIFO) evictSmall() bool {
	for len(n.small) > 0 {
		it := n.small.take(0)
		if it.hits < 2 {
			for len(n.ghost) > 0 && n.ghost.weight()+it.weight > n.capacity-n.capacity/10 {
				n.ghost.take(0)
			}
			n.ghost = append(n.ghost, it)
			return true
		}
		it.hits = 0
		n.main = append(n.main, it)
	}
	return false
}

func (n *naiveS3FIFO) evictMain() {
	for it := n.main.take(0); it.hits > 0; it = n.main.take(0) {
		it.hits--
		n.main = append(n.main, it)
	}
}

func (n *naiveS3FIFO) remove(object uint32) { _ = n.small.drop(object) || n.main.drop(object) }

func (n *naiveS3FIFO) objects() []uint32 { return slices.Concat(n.small, n.main).objects() }

// naiveARC follows the four cases of Megiddo and Modha's Figure 4, which knows no sizes and no removal.
type naiveARC struct {
	t1, t2, b1, b2 queue
	c              int
	p              float64
}

func (n *naiveARC) request(it item) bool {
	b1, b2 := float64(len(n.b1)), float64(len(n.b2))
	switch total := len(n.t1) + len(n.t2) + len(n.b1) + len(n.b2); {
	case n.t1.drop(it.object) || n.t2.drop(it.object):
		n.t2 = append(n.t2, it)
		return true
	case n.b1.drop(it.object):
		n.p = min(float64(n.c), n.p+max(1, b2/b1))
		n.replace(false)
		n.t2 = append(n.t2, it)
		return false
	case n.b2.drop(it.object):
		n.p = max(0, n.p-max(1, b1/b2))
		n.replace(true)
		n.t2 = append(n.t2, it)
		return false
	case len(n.t1) == n.c:
		n.t1.take(0)
	case len(n.t1)+len(n.b1) == n.c:
		n.b1.take(0)
		n.replace(false)
	case total >= n.c:
		if total == 2*n.c {
			n.b2.take(0)
		}
		n.replace(false)
	}
	n.t1 = append(n.t1, it)
	return false
}

func (n *naiveARC) replace(inB2 bool) {
	if t1 := float64(len(n.t1)); t1 > 0 && (t1 > n.p || inB2 && t1 == n.p) {
		n.b1 = append(n.b1, n.t1.take(0))
	} else {
		n.b2 = append(n.b2, n.t2.take(0))
	}
}

func (n *naiveARC) remove(uint32) { panic("the paper's ARC removes nothing") }

func (n *naiveARC) objects() []uint32 { return slices.Concat(n.t1, n.t2).objects() }
