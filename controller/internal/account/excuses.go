package account

import "github.com/cachenet/cachenet/internal/live/wire"

// hop is a position on a route.
type hop struct{ route, position int32 }

// excuses holds the abandoned attempts at one object that may have been served, by where they went.
// Each can explain one reply that a server counted and nobody received.
type excuses map[hop]*excuse

type excuse struct {
	spare int
	// taken counts the attempts that explain a reply of each cell.
	taken map[cell]int
}

// excusesOf sorts attempts by their object.
func excusesOf(attempts map[wire.Attempt]bool) map[uint32]excuses {
	all := map[uint32]excuses{}
	for attempt := range attempts {
		if !attempt.Delivered {
			continue
		}
		if all[attempt.Object] == nil {
			all[attempt.Object] = excuses{}
		}
		own, at := all[attempt.Object], hop{attempt.Route, attempt.Position}
		if own[at] == nil {
			own[at] = &excuse{taken: map[cell]int{}}
		}
		own[at].spare++
	}
	return all
}

// take finds an attempt for one more lost reply of a cell. If all that lead there are taken, it
// looks for another for one of their replies (an augmenting path, as in bipartite matching), so
// the order of the calls does not change how many succeed.
func (e excuses) take(wanting cell, leadsTo func(hop, cell) bool) bool {
	tried := map[hop]bool{}
	var find func(cell) bool
	find = func(c cell) bool {
		for at, attempts := range e {
			if tried[at] || !leadsTo(at, c) {
				continue
			}
			tried[at] = true
			if attempts.spare > 0 || attempts.free(find) {
				attempts.spare--
				attempts.taken[c]++
				return true
			}
		}
		return false
	}
	return find(wanting)
}

// free makes an attempt spare, if another can be found for its reply.
func (e *excuse) free(find func(cell) bool) bool {
	for c, taken := range e.taken {
		if taken > 0 && find(c) {
			e.taken[c]--
			e.spare++
			return true
		}
	}
	return false
}
