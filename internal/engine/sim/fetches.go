package sim

import (
	"math/bits"
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
)

// fetches is the pending-interest tables of the nodes that coalesce. As on a live node, a miss joins
// only a fetch that has the same way ahead, so that no wait can go round a ring.
type fetches struct {
	policies []cache.Policy
	atlas    *topology.Atlas
	// tails numbers the distinct ways to the origin, by course and position, for the courses taken so far.
	tails    [][]int32
	numbers  map[tail]int32
	variants map[variant]int32
	// pending is a hash table of the fetches under way. A map would take a quarter of the run.
	pending []*fetch
	count   int
	spare   *fetch
}

type fetch struct {
	fetchKey
	followers []*journey
	// next is in the same bucket, or spare too.
	next *fetch
}

// A fetchKey's way is a tail's number or, below 0, a variant's.
type fetchKey struct {
	object uint32
	way    int32
}

// variant tells apart the fetches along one tail: by the shard of its first site, and by the object's purges, so
// that no request joins a fetch that began before the last.
type variant struct {
	tail, node int32
	purges     uint32
}

// tail is a way to the origin: a node, and the number of the way on from there.
type tail struct {
	node int
	rest int32
}

func newFetches(atlas *topology.Atlas, policies []cache.Policy) *fetches {
	return &fetches{policies: policies, atlas: atlas, numbers: map[tail]int32{}, variants: map[variant]int32{}, pending: make([]*fetch, 8)}
}

func (f *fetches) numberTails(hops []topology.Hop) []int32 {
	tails := make([]int32, len(hops)+1)
	for position, hop := range slices.Backward(hops) {
		t := tail{hop.Node, tails[position+1]}
		if f.numbers[t] == 0 {
			f.numbers[t] = int32(len(f.numbers) + 1)
		}
		tails[position] = f.numbers[t]
	}
	return tails
}

func (f *fetches) key(j *journey, node int) fetchKey {
	course := f.atlas.CourseOf(int(j.wanted.Route))
	for len(f.tails) <= course {
		f.tails = append(f.tails, f.numberTails(f.atlas.Courses.Path(len(f.tails)).Hops))
	}
	v := variant{f.tails[course][j.reached[j.at]], int32(node), j.purges}
	if f.atlas.IsPlain() && j.purges == 0 {
		return fetchKey{j.wanted.Object, v.tail}
	}
	if f.variants[v] == 0 {
		f.variants[v] = -int32(len(f.variants) + 1)
	}
	return fetchKey{j.wanted.Object, f.variants[v]}
}

// merges reports whether a journey's miss may be coalesced at a node.
func (f *fetches) merges(j *journey, node int) bool {
	return f.policies[node].Coalesce && !j.request.Background && f.atlas.Merges(int(j.wanted.Route), int(j.reached[j.at]))
}

// join reports whether a miss waits for another's fetch. If not, it is to fetch, and then to land.
func (f *fetches) join(j *journey, node int) bool {
	if !f.merges(j, node) {
		return false
	}
	key := f.key(j, node)
	link := f.find(key)
	if known := *link; known != nil {
		known.followers = append(known.followers, j)
		return true
	}
	if f.spare == nil {
		f.spare = new(fetch)
	}
	own := f.spare
	f.spare, *link = own.next, own
	*own = fetch{fetchKey: key, followers: own.followers[:0]}
	f.count++
	if 8*f.count > len(f.pending) {
		f.grow()
	}
	return false
}

// land ends a journey's fetch at a node, and returns those that waited for it. The list lasts until the next join.
func (f *fetches) land(j *journey, node int) []*journey {
	if !f.merges(j, node) {
		return nil
	}
	link := f.find(f.key(j, node))
	ended := *link
	if ended == nil {
		return nil
	}
	*link, ended.next, f.spare = ended.next, f.spare, ended
	f.count--
	return ended.followers
}

// find returns the link to a key's fetch, or the nil one where that belongs.
func (f *fetches) find(key fetchKey) **fetch {
	const golden = 0x9e3779b97f4a7c15
	bucket, _ := bits.Mul64((uint64(key.way)<<32|uint64(key.object))*golden, uint64(len(f.pending)))
	link := &f.pending[bucket]
	for *link != nil && (*link).fetchKey != key {
		link = &(*link).next
	}
	return link
}

func (f *fetches) grow() {
	old := f.pending
	f.pending = make([]*fetch, 2*len(old))
	for _, next := range old {
		for next != nil {
			moved := next
			next, moved.next = moved.next, nil
			*f.find(moved.fetchKey) = moved
		}
	}
}
