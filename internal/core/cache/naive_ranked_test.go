package cache

import (
	"cmp"
	"slices"
)

// More second implementations, for evictions whose rules go by weights.

type naiveSLRU struct {
	segments [4]queue
	capacity int64
	full     bool
}

func (n *naiveSLRU) request(it item) bool {
	quota := n.capacity / 4
	for i := range n.segments {
		if !n.segments[i].drop(it.object) {
			continue
		}
		if it.weight <= quota {
			i = min(i+1, 3)
		}
		n.segments[i] = append(n.segments[i], it)
		for ; i > 0; i-- {
			for n.segments[i].weight() > quota {
				n.segments[i-1] = append(n.segments[i-1], n.segments[i].take(0))
			}
		}
		return true
	}
	if it.weight > n.capacity {
		return false
	}
	for slices.Concat(n.segments[:]...).weight()+it.weight > n.capacity {
		n.full = true
		n.remove(n.objects()[0])
	}
	i := max(0, slices.IndexFunc(n.segments[:], func(q queue) bool { return !n.full && q.weight()+it.weight <= quota }))
	n.segments[i] = append(n.segments[i], it)
	return false
}

func (n *naiveSLRU) remove(object uint32) {
	for i := range n.segments {
		n.segments[i].drop(object)
	}
}

func (n *naiveSLRU) objects() []uint32 { return slices.Concat(n.segments[:]...).objects() }

type naiveTwoQueue struct {
	in, out, main queue
	capacity      int64
}

func (n *naiveTwoQueue) request(it item) bool {
	switch {
	case n.in.index(it.object) >= 0:
		return true
	case n.main.drop(it.object):
		n.main = append(n.main, it)
		return true
	case it.weight > n.capacity:
		return false
	}
	known := n.out.drop(it.object)
	for n.in.weight()+n.main.weight()+it.weight > n.capacity {
		if n.in.weight() <= n.capacity/4 && len(n.main) > 0 {
			n.main.take(0)
			continue
		}
		n.out = append(n.out, n.in.take(0))
		for n.out.weight() > n.capacity/2 {
			n.out.take(0)
		}
	}
	if known {
		n.main = append(n.main, it)
	} else {
		n.in = append(n.in, it)
	}
	return false
}

func (n *naiveTwoQueue) remove(object uint32) { _ = n.in.drop(object) || n.main.drop(object) }

func (n *naiveTwoQueue) objects() []uint32 { return slices.Concat(n.in, n.main).objects() }

// naiveAgeing is gdsf if bySize, and else lfu-da. Its queue is in the order of the last requests.
type naiveAgeing struct {
	queue
	capacity   int64
	bySize     bool
	age        float64
	priorities map[uint32]float64
}

func ageingTwin(bySize bool) twin {
	return twin{build: func(capacity int64) naive {
		return &naiveAgeing{capacity: capacity, bySize: bySize, priorities: map[uint32]float64{}}
	}}
}

func (n *naiveAgeing) request(it item) bool {
	i := n.index(it.object)
	if i >= 0 {
		it = n.take(i)
	} else if it.weight > n.capacity {
		return false
	}
	for n.weight()+it.weight > n.capacity {
		victim := slices.MinFunc(n.queue, func(a, b item) int { return cmp.Compare(n.priorities[a.object], n.priorities[b.object]) })
		n.age = n.priorities[victim.object]
		n.drop(victim.object)
	}
	it.hits++
	worth := float64(it.hits)
	if n.bySize {
		worth = worth * 1e6 / float64(it.weight)
	}
	n.queue, n.priorities[it.object] = append(n.queue, it), n.age+worth
	return i >= 0
}

func (n *naiveAgeing) remove(object uint32) { n.drop(object) }
