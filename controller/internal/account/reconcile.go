package account

import (
	"math/bits"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// reconcile holds the load generators' count of who served what against each server's own, cell by
// cell. Only a death or an abandoned attempt can explain a difference.
func reconcile(network *topology.Network, reports []wire.Report, faults []Fault) *result.Reconciliation {
	type cell struct {
		server uint32
		wire.Served
	}
	r := &result.Reconciliation{Client: make([]int64, network.Layers+1), Servers: make([]int64, network.Layers+1)}
	surplus := map[cell]int64{}
	reported := map[uint32]bool{}
	var seenByMembers, seenInReplies int64
	for _, report := range reports {
		reported[report.Incarnation] = true
		for _, served := range report.Served {
			surplus[cell{report.Incarnation, served.Served}] += served.Count
			r.Servers[served.Column] += served.Count
		}
		for _, link := range report.Links {
			seenByMembers += link.Abandoned
		}
		if report.Load == nil {
			continue
		}
		seenInReplies += report.Load.Abandoned
		for _, reply := range report.Load.Replies {
			column := network.Column(int(reply.Route), int(reply.Source))
			served := wire.Served{Object: reply.Object, Column: uint8(column), Joined: lastReached(reply.Reply) != int(reply.Source)}
			surplus[cell{reply.Server, served}] -= reply.Count
			r.Client[column] += reply.Count
		}
	}

	for c, difference := range surplus {
		switch {
		case difference == 0:
			continue
		case difference > 0:
			r.LostReplies += difference
		case !reported[c.server]:
			r.DiedWithNode -= difference
		default:
			r.Unexplained -= difference
		}
		r.CellsDiffering++
	}
	// A node that died took its count of abandoned attempts along, but the replies that it sent carry it.
	r.AbandonedAttempts = seenByMembers
	if slices.ContainsFunc(faults, func(f Fault) bool { return f.Do == fault.Kill }) || r.DiedWithNode > 0 {
		r.AbandonedAttempts += seenInReplies
	}
	if excess := r.LostReplies - r.AbandonedAttempts; excess > 0 {
		r.LostReplies, r.Unexplained = r.AbandonedAttempts, r.Unexplained+excess
	}
	r.Exact, r.Reconciled = r.CellsDiffering == 0, r.Unexplained == 0
	return r
}

// lastReached is the position of the server that counted a reply.
func lastReached(reply wire.Reply) int { return bits.Len64(reply.Path) - 1 }
