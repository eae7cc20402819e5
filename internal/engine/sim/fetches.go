package sim

import (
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
	// followers has a key for each fetch under way.
	followers map[fetchKey][]*journey
}

// fetchKey has 8 bytes, with which Go's maps are quickest. Its way is a tail's number or, below 0, a variant's.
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
	return &fetches{policies: policies, atlas: atlas, numbers: map[tail]int32{}, variants: map[variant]int32{}, followers: map[fetchKey][]*journey{}}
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
	followers, pending := f.followers[key]
	if pending {
		followers = append(followers, j)
	}
	f.followers[key] = followers
	return pending
}

// land ends a journey's fetch at a node, and returns those that waited for it.
func (f *fetches) land(j *journey, node int) []*journey {
	if !f.merges(j, node) {
		return nil
	}
	key := f.key(j, node)
	followers := f.followers[key]
	delete(f.followers, key)
	return followers
}
