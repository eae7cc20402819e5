package cache

// lru evicts the object that was asked for longest ago.
type lru struct{ fifo }

func newLRU(s *store) eviction { return &lru{fifo{s}} }

func (q *lru) hit(s slot, _ *Request) { q.renew(mainList, s) }
