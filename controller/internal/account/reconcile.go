package account

import (
	"math/bits"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// cell is one count of one incarnation, which claims to be the member of that index.
type cell struct {
	server, member uint32
	wire.Served
}

// tally is what both sides say of a cell.
type tally struct {
	// received is the load generators' count, and counted the server's.
	received, counted int64
	// vouched is the highest count that the server wrote on a receipt which arrived.
	vouched int64
	// impossible is set if the server is not the one at that place, or cannot have held the object.
	impossible bool
}

// books holds the load generators' count of who served what against each server's own.
type books struct {
	experiment *experiment.Experiment
	// caches is nil where the policy changed during the run.
	caches []cache.Config
	// reports is by a member's index, the origin's last, and nil for one that gave none.
	reports []*wire.Report
	cells   map[cell]tally
	result.Reconciliation
}

// reconcile compares the counts cell by cell. Only a death or an abandoned attempt can explain a
// difference, and nothing explains a reply from a server that cannot have given it.
func reconcile(e *experiment.Experiment, c Collected) *result.Reconciliation {
	b := books{experiment: e, caches: c.Caches, reports: make([]*wire.Report, len(e.Network.Nodes)+1), cells: map[cell]tally{}}
	b.Client, b.Servers = make([]int64, e.Network.Layers+1), make([]int64, e.Network.Layers+1)
	attempts := map[wire.Attempt]bool{}
	for i := range c.Reports {
		report := &c.Reports[i]
		for _, attempt := range report.Abandoned {
			attempts[attempt] = true
		}
		if report.Load != nil {
			b.enterReplies(report.Load.Replies)
		} else {
			b.enterServer(report)
		}
	}
	b.AbandonedAttempts = int64(len(attempts))
	b.settle(excusesOf(attempts))
	b.Exact, b.Reconciled = b.CellsDiffering == 0, b.Unexplained == 0
	return new(b.Reconciliation)
}

func (b *books) enterServer(report *wire.Report) {
	member, isNode := b.experiment.Network.Index(report.Name)
	if report.Name == topology.Origin {
		member = len(b.experiment.Network.Nodes)
	} else if !isNode {
		return // this experiment does not use it
	}
	b.reports[member] = report
	for _, served := range report.Served {
		c := cell{report.Incarnation, uint32(member), served.Served}
		t := b.cells[c]
		t.counted += served.Count
		b.cells[c] = t
		b.Servers[served.Column] += served.Count
	}
}

func (b *books) enterReplies(replies []wire.ReplyCell) {
	network := b.experiment.Network
	for _, reply := range replies {
		route, last := int(reply.Route), lastReached(reply.Reply)
		column := network.Column(route, int(reply.Source))
		b.Client[column] += reply.Count
		joined := last != int(reply.Source)
		c := cell{reply.Server, reply.Member, wire.Served{Object: reply.Object, Column: uint8(column), Joined: joined}}
		t := b.cells[c]
		t.received, t.vouched = t.received+reply.Count, max(t.vouched, reply.Vouched)
		// A joined request's source is not checked: the fetch that it joined may be of an older policy.
		t.impossible = t.impossible || int(reply.Member) != network.MemberAt(route, last) || !network.Looks(route, last) ||
			!joined && !b.canHave(int(reply.Member), reply.Object)
		b.cells[c] = t
	}
}

// canHave reports whether a server can ever have held an object.
func (b *books) canHave(member int, object uint32) bool {
	return member >= len(b.caches) || b.caches[member].CanHold(object, b.experiment.Workload.Size(object))
}

// gone reports whether an incarnation's counts are out of reach: its member gave no report, or was restarted.
func (b *books) gone(c cell) bool {
	report := b.reports[c.member]
	return report == nil || report.Restarted && report.Incarnation != c.server
}

func (b *books) settle(excuses map[uint32]excuses) {
	for c, t := range b.cells {
		if t.counted == t.received && !t.impossible {
			continue
		}
		b.CellsDiffering++
		if t.impossible {
			b.Unexplained += max(t.received, t.counted)
			continue
		}
		var explained int64
		switch {
		case t.counted > t.received:
			for explained < t.counted-t.received && excuses[c.Object].take(c, b.leadsTo) {
				explained++
			}
			b.LostReplies += explained
		case b.gone(c):
			explained = min(t.received, t.vouched)
			b.DiedWithNode += explained
		}
		b.Unexplained += max(t.counted-t.received, t.received-t.counted) - explained
	}
}

// leadsTo reports whether a request that was sent to a hop can have ended in a cell.
func (b *books) leadsTo(from hop, c cell) bool {
	network, route := b.experiment.Network, int(from.route)
	if route >= network.Paths() {
		return false
	}
	if !network.Chooses(topology.Entry{Route: route, Position: int(from.position)}) {
		return b.leadsAlong(route, int(from.position), c)
	}
	for path := range network.Paths() {
		inUse := !network.Lookup.Hashes() || network.Detour(path) != nil
		if inUse && network.EdgeOf(path) == network.EdgeOf(route) && b.leadsAlong(path, 0, c) {
			return true
		}
	}
	return false
}

// leadsAlong is leadsTo for a request that stays on its course. Past the first hop, any shard may have got it.
func (b *books) leadsAlong(route, from int, c cell) bool {
	network, member, passed := b.experiment.Network, int(c.member), false
	for position := from; position <= len(network.Path(route).Hops); position++ {
		planned := network.MemberAt(route, position)
		first, end := network.Shards(planned)
		here := network.Looks(route, position) && (member == planned || position > from && member >= first && member < end)
		// A hit's source is its server. That of a joined request lies further up.
		isSource := !c.Joined && here || c.Joined && passed
		if isSource && network.Column(route, position) == int(c.Column) && (c.Joined || b.canHave(member, c.Object)) {
			return true
		}
		passed = passed || here
	}
	return false
}

// lastReached is the position of the server that counted a reply.
func lastReached(reply wire.Reply) int { return bits.Len64(reply.Path) - 1 }
