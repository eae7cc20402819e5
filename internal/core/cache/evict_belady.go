package cache

// belady evicts the object whose next request is furthest away. It always stores the new one.
type belady struct{ heap }

func newBelady(s *store) eviction { return &belady{heap{store: s}} }

func (q *belady) insert(s slot, r *Request) { q.push(s, -r.Next) }

func (q *belady) hit(s slot, r *Request) { q.rekey(s, -r.Next) }
