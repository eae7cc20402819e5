package topology

import (
	"math/bits"
	"time"
)

// Shortcut is the way of the origin's reply where that does not go back through the owner.
type Shortcut struct {
	// Fork is the position at which the reply leaves the request's path, and Route leads from the edge to there.
	Fork int
	Route
	// Copied is set where a copy goes on from the fork to the owner.
	Copied bool
}

// shortcutOf takes a path through an owner, and the edge's direct way, which does not meet it.
func shortcutOf(path, direct []Hop, copied bool) *Shortcut {
	shared := 0
	for shared < len(direct) && direct[len(direct)-1-shared].Node == path[len(path)-1-shared].Node {
		shared++
	}
	return &Shortcut{Fork: len(path) - shared, Route: Route{Hops: direct[:len(direct)-shared]}, Copied: copied}
}

// ShortcutFrom is the one that a reply takes from a position of a path, or nil.
func (n *Network) ShortcutFrom(path, source int) *Shortcut {
	if detour := n.Detour(path); detour != nil && source == len(detour.Hops) {
		return detour.Shortcut
	}
	return nil
}

// Saving is how much less delay a reply from a position has than its request had.
func (n *Network) Saving(path, source int) time.Duration {
	if s := n.ShortcutFrom(path, source); s != nil {
		return n.Path(path).Delay(0, s.Fork) - s.Delay(0, len(s.Hops))
	}
	return 0
}

// Transit is the delay to charge each way between a sender and whom it asks. Replies go back from
// sender to sender in every engine, so the last leg makes up for a shortcut.
func (n *Network) Transit(path, from, to int) time.Duration {
	if path < len(n.Routes) {
		return n.Routes[path].Delay(from, to)
	}
	return n.Path(path).Delay(from, to) - n.Saving(path, to)/2
}

// SeesReply reports whether the node at a position is shown the reply to a request that it sent on.
func (n *Network) SeesReply(path, position int) bool {
	detour := n.Detour(path)
	if detour == nil {
		return true
	}
	bypassed := detour.Shortcut != nil && !detour.Shortcut.Copied && position == detour.Target
	return !bypassed && !detour.Hops[position].Passes
}

// Looks reports whether whoever is at a position of a path looks for the object, as the origin does.
func (n *Network) Looks(path, position int) bool {
	hops := n.Path(path).Hops
	return position == len(hops) || !hops[position].Passes
}

// MaxMaskHops is the longest path whose positions, and the origin's, fit a mask. That bounds a live
// lab's routes, and in every engine a detour, and a route whose revalidations are followed.
const MaxMaskHops = 63

// Positions lists those that have a bit in a mask.
func Positions(mask uint64) []int32 {
	positions := make([]int32, 0, 8) // on the caller's stack
	for ; mask != 0; mask &= mask - 1 {
		positions = append(positions, int32(bits.TrailingZeros64(mask)))
	}
	return positions
}

// Carriers calls carry for each link that carries the reply to a request which reached some positions.
// A link goes by the first nodes of its two sites, the one that asks first.
func (n *Network) Carriers(path int, reached []int32, carry func(from, to int)) {
	if n.Lookup == OnPath {
		for i := 1; i < len(reached); i++ {
			from, _ := n.Shards(n.MemberAt(path, int(reached[i-1])))
			to, _ := n.Shards(n.MemberAt(path, int(reached[i])))
			carry(from, to)
		}
		return
	}
	first, last := 0, int(reached[len(reached)-1])
	if s := n.ShortcutFrom(path, last); s != nil {
		above := n.MemberAt(path, s.Fork)
		for i := len(s.Hops) - 1; i >= 0; i-- {
			carry(s.Hops[i].Node, above)
			above = s.Hops[i].Node
		}
		first = s.Fork
		if s.Copied {
			first = n.Detour(path).Target
		}
	}
	for position := first; position < last; position++ {
		carry(n.MemberAt(path, position), n.MemberAt(path, position+1))
	}
}
