// Mru is all of cachenet, with one more eviction: the object that was asked for last goes first.
// That beats LRU on loops and scans.
//
//	go run ./examples/mru run examples/mru/mru.yaml
package main

import (
	"container/list"

	"github.com/cachenet/cachenet/testbed"
)

func main() { testbed.Main(withMRU) }

// A scenario writes {eviction: mru, spare: 2} to keep the two latest objects from eviction.
var withMRU = testbed.WithEviction("mru", newMRU, testbed.Parameter{Name: "spare", Whole: true})

type mru struct {
	// order has the ids, the latest first.
	order  *list.List
	places map[testbed.ID]*list.Element
	spare  int
}

func newMRU(cache testbed.Cache) testbed.Eviction {
	return &mru{order: list.New(), places: map[testbed.ID]*list.Element{}, spare: int(cache.Parameter("spare"))}
}

func (m *mru) Insert(object testbed.Object) { m.places[object.ID] = m.order.PushFront(object.ID) }

func (m *mru) Hit(object testbed.Object) { m.order.MoveToFront(m.places[object.ID]) }

func (m *mru) Evict() testbed.ID {
	victim := m.order.Front()
	for range min(m.spare, m.order.Len()-1) {
		victim = victim.Next()
	}
	id := victim.Value.(testbed.ID)
	m.forget(id)
	return id
}

func (m *mru) Remove(object testbed.Object) { m.forget(object.ID) }

func (m *mru) forget(id testbed.ID) {
	m.order.Remove(m.places[id])
	delete(m.places, id)
}
