package cache

import "github.com/cachenet/cachenet/internal/core/topology"

// store is a bounded set of objects under one eviction: a cache, a partition of one, or a virtual cache.
type store struct {
	table
	order eviction
	// limit and used are weights: bytes if inBytes, else objects.
	limit, used int64
	// fullAt is the limit where that bounds the number of objects, and else -1.
	fullAt  int
	inBytes bool
	// plain says that nothing but the eviction has a say in a hit, and reports that the node has
	// something to do when an object comes or goes. A virtual cache has no node.
	plain, reports bool
	node           *Node
	// anticipator and expirer are order again, or nil.
	anticipator anticipator
	expirer     expirer
	// filters are the virtual caches in front, the first stage first.
	filters []store
	config  *Config
	rng     *rng
}

func (s *store) init(kind *evictionKind, capacity topology.Capacity, config *Config, random *rng) {
	*s = store{table: newTable(), limit: capacity.Amount, inBytes: capacity.InBytes, config: config, rng: random}
	s.order = kind.build(s)
	s.anticipator, _ = s.order.(anticipator)
	s.expirer, _ = s.order.(expirer)
	s.fullAt = int(s.limit)
	if s.inBytes || s.expirer != nil {
		s.fullAt = -1
	}
}

// addFilters gives the virtual caches the cache's own eviction, or lru where that has no bound.
func (s *store) addFilters(kind *evictionKind, count int, objects int64) {
	if s.expirer != nil {
		kind = &evictions[0]
	}
	s.filters = make([]store, count)
	for i := range s.filters {
		s.filters[i].init(kind, topology.Capacity{Amount: objects}, s.config, s.rng)
	}
}

// weigh counts an empty object as one byte, so that their number is bounded too.
func weigh(size int64, inBytes bool) int64 {
	if inBytes {
		return max(1, size)
	}
	return 1
}

func (s *store) weight(size int64) int64 { return weigh(size, s.inBytes) }

func (s *store) weightOf(at slot) int64 { return s.weight(s.sizeOf(at)) }

// release takes out an entry that the eviction has forgotten. It stays readable until the next put.
func (s *store) release(at slot) slot {
	s.used -= s.weightOf(at)
	s.remove(at)
	return at
}

// put stores an object that is absent and fits.
func (s *store) put(r *Request, size int64) (at slot) {
	if s.anticipator != nil {
		s.anticipator.expect(r.Object, size)
	}
	if s.count == s.fullAt {
		// In the steady state the new object takes over its victim's entry.
		at = s.order.evict()
		e := &s.entries[at]
		s.unchain(at, e)
		s.endStay(e)
		if s.reports {
			s.node.evicted(s, at, r.Route)
		}
		s.fill(at, e, r.Object)
		s.setSize(at, e, size)
	} else {
		s.makeRoom(s.weight(size), r.Route)
		at = s.add(r.Object, size)
	}
	s.order.insert(at, r)
	if s.reports {
		s.node.stored(r.Object, size)
	}
	return at
}

func (s *store) makeRoom(weight int64, route int32) {
	for s.used+weight > s.limit && s.expirer == nil {
		victim := s.release(s.order.evict())
		if s.reports {
			s.node.evicted(s, victim, route)
		}
	}
	s.used += weight
}

// screen shows a request to every virtual cache, each of which inserts only if the one before it
// hit (Garetto et al., k-LRU). It reports whether the last one hit.
func (s *store) screen(r *Request) bool {
	admitted := true
	for i := range s.filters {
		filter := &s.filters[i]
		at := filter.find(r.Object)
		if at != 0 {
			filter.order.hit(at, r)
		} else if admitted {
			filter.put(r, 0)
		}
		admitted = at != 0
	}
	return admitted
}
