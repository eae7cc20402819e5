package sim

import (
	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// fetches is the pending-interest tables of the nodes that coalesce. As on a live node, a miss joins
// only a fetch that has the same way ahead, so that no wait can go round a ring.
type fetches struct {
	policies []cache.Policy
	// tails numbers the distinct ways to the origin, by route and position.
	tails [][]int32
	// followers has a key for each fetch under way.
	followers map[fetchKey][]*journey
}

type fetchKey struct {
	object uint32
	tail   int32
}

func newFetches(e *experiment.Experiment) *fetches {
	type way struct {
		node int
		rest int32
	}
	f := &fetches{policies: e.Policies, followers: map[fetchKey][]*journey{}}
	numbers := map[way]int32{}
	for _, route := range e.Network.Routes {
		tails := make([]int32, len(route.Hops)+1)
		for position := len(route.Hops) - 1; position >= 0; position-- {
			w := way{route.Hops[position].Node, tails[position+1]}
			if numbers[w] == 0 {
				numbers[w] = int32(len(numbers) + 1)
			}
			tails[position] = numbers[w]
		}
		f.tails = append(f.tails, tails)
	}
	return f
}

func (f *fetches) key(j *journey) fetchKey {
	return fetchKey{j.wanted.Object, f.tails[j.wanted.Route][j.reached[j.at]]}
}

// join reports whether a miss waits for another's fetch. If not, it is to fetch, and then to land.
func (f *fetches) join(j *journey, node int) bool {
	if !f.policies[node].Coalesce {
		return false
	}
	key := f.key(j)
	followers, pending := f.followers[key]
	if pending {
		followers = append(followers, j)
	}
	f.followers[key] = followers
	return pending
}

// land ends a journey's fetch at a node, and returns those that waited for it.
func (f *fetches) land(j *journey, node int) []*journey {
	if !f.policies[node].Coalesce {
		return nil
	}
	key := f.key(j)
	followers := f.followers[key]
	delete(f.followers, key)
	return followers
}
