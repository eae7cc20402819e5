package node

import (
	"errors"
	"math/rand/v2"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// mostChanges keeps a bulletin within one message of the bus.
const mostChanges = 50_000

// journal collects the next bulletin, under the store's lock. It is nil unless the lookup is nearest.
type journal struct {
	next wire.Bulletin
	// news gets a signal when there is something to publish.
	news chan struct{}
}

func newJournal() *journal {
	return &journal{next: wire.Bulletin{Series: rand.Uint64(), Number: 1}, news: make(chan struct{}, 1)}
}

func (j *journal) note(object uint32, held bool) {
	if j == nil {
		return
	}
	if len(j.next.Changes) == mostChanges { // the gap has the listeners ask for everything
		j.next.Number, j.next.Changes = j.next.Number+1, nil
	}
	j.next.Changes = append(j.next.Changes, wire.Change{Object: object, Held: held})
	select {
	case j.news <- struct{}{}:
	default:
	}
}

func (s *store) keepJournal(j *journal) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.bodies.journal = j
}

func (s *store) bulletin(j *journal) wire.Bulletin {
	s.mu.Lock()
	defer s.mu.Unlock()
	due := j.next
	j.next.Number, j.next.Changes = due.Number+1, nil
	return due
}

// holdings has the number of the last bulletin. The next may repeat some of it, which does no harm.
func (s *store) holdings(bool) (wire.Bulletin, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	j := s.bodies.journal
	if j == nil {
		return wire.Bulletin{}, errors.New("the node does not publish what it holds")
	}
	whole := wire.Bulletin{Series: j.next.Series, Number: j.next.Number - 1}
	s.cache.Each(func(object uint32, _ int64) {
		whole.Changes = append(whole.Changes, wire.Change{Object: object, Held: true})
	})
	return whole, nil
}

func (s *store) holds(q wire.Question) (bool, error) {
	s.ring(q.Stamp) // nothing is pushed under this lookup
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.cache != nil && s.cache.Holds(q.Object), nil
}
