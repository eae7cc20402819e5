package account

import (
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

// ledgers is the reports of a run, for a test to falsify.
type ledgers struct {
	client, other, left, right, parent, origin *wire.Report
	// hits is the four replies that the parent served itself, for object 0 on route 1.
	hits *wire.ReplyCell
}

// restart has the parent's counts die with it. Its receipts vouch for all that arrived.
func (l ledgers) restart() {
	l.parent.Incarnation, l.parent.Restarted, l.parent.Served = 99, true, nil
	l.hits.Vouched, l.client.Load.Replies[2].Vouched = 4, 1
}

// abandon has the first load generator give up an attempt that was delivered.
func (l ledgers) abandon(object uint32, route, position int32) *wire.Attempt {
	id := uint64(len(l.client.Abandoned))
	l.client.Abandoned = append(l.client.Abandoned, wire.Attempt{ID: id, Object: object, Route: route, Position: position, Delivered: true})
	return &l.client.Abandoned[id]
}

type verdict struct{ died, lost, attempts, unexplained int64 }

func judge(t *testing.T, scenario string, falsify func(ledgers)) verdict {
	t.Helper()
	e, all := roletest.Experiment(t, scenario), reports()
	falsify(ledgers{&all[0], &all[1], &all[2], &all[3], &all[4], &all[5], &all[1].Load.Replies[1]})
	caches, err := cache.Plan(e.Network, e.Policies, e.Workload, e.Seed)
	if err != nil {
		t.Fatal(err)
	}
	r := reconcile(e, Collected{Reports: all, Caches: caches})
	if r.Reconciled != (r.Unexplained == 0) || r.Exact != (r.DiedWithNode+r.LostReplies+r.Unexplained == 0) {
		t.Errorf("the flags contradict the counts: %+v", r)
	}
	return verdict{r.DiedWithNode, r.LostReplies, r.AbandonedAttempts, r.Unexplained}
}

func TestOnlyADeathOrAnAbandonedAttemptExplainsADifference(t *testing.T) {
	for name, test := range map[string]struct {
		falsify func(ledgers)
		want    verdict
	}{
		"equal counts":                 {func(ledgers) {}, verdict{}},
		"a doubled count":              {func(l ledgers) { l.left.Served[0].Count++ }, verdict{unexplained: 1}},
		"a lost count":                 {func(l ledgers) { l.left.Served[0].Count--; l.abandon(0, 0, 0) }, verdict{attempts: 1, unexplained: 1}},
		"equal sums, of other objects": {func(l ledgers) { l.left.Served[0].Object = 1 }, verdict{unexplained: 8}},

		"a restart":                          {ledgers.restart, verdict{died: 5}},
		"a member that stays down":           {func(l ledgers) { l.restart(); *l.parent = wire.Report{} }, verdict{died: 5}},
		"more than the dead one had counted": {func(l ledgers) { l.restart(); l.hits.Count += 2 }, verdict{died: 5, unexplained: 2}},
		"a death, but no restart":            {func(l ledgers) { l.restart(); l.parent.Restarted = false }, verdict{unexplained: 5}},
		"counts lost after the restart":      {func(l ledgers) { l.restart(); l.hits.Server = 99 }, verdict{died: 1, unexplained: 4}},
		"a dead origin in a node's place": {func(l ledgers) {
			l.restart()
			l.origin.Restarted, l.hits.Server, l.hits.Member = true, 98, 3
		}, verdict{died: 1, unexplained: 4}},

		"a reply that was given up": {func(l ledgers) { l.origin.Served[0].Count++; l.abandon(1, 0, 1) }, verdict{lost: 1, attempts: 1}},
		"an attempt that three know of": {func(l ledgers) {
			l.origin.Served[0].Count += 2
			l.abandon(1, 0, 1)
			l.left.Abandoned, l.origin.Abandoned = slices.Clone(l.client.Abandoned), slices.Clone(l.client.Abandoned)
		}, verdict{lost: 1, attempts: 1, unexplained: 1}},
		"one for another object":  {func(l ledgers) { l.origin.Served[0].Count++; l.abandon(0, 0, 1) }, verdict{attempts: 1, unexplained: 1}},
		"one on another route":    {func(l ledgers) { l.left.Served[0].Count++; l.abandon(0, 1, 0) }, verdict{attempts: 1, unexplained: 1}},
		"one above the server":    {func(l ledgers) { l.left.Served[0].Count++; l.abandon(0, 0, 1) }, verdict{attempts: 1, unexplained: 1}},
		"one that never arrived":  {func(l ledgers) { l.left.Served[0].Count++; l.abandon(0, 0, 0).Delivered = false }, verdict{attempts: 1, unexplained: 1}},
		"one that joined a fetch": {func(l ledgers) { l.parent.Served[1].Count++; l.abandon(1, 0, 0) }, verdict{lost: 1, attempts: 1}},
		"one for two servers": {func(l ledgers) {
			l.left.Served[0].Count++
			l.parent.Served[0].Count++
			l.abandon(0, 0, 0)
		}, verdict{lost: 1, attempts: 1, unexplained: 1}},
	} {
		roletest.Equal(t, name, judge(t, tree+"}", test.falsify), test.want)
	}
}

func TestNoServerIsCreditedWithWhatItCannotHaveHeld(t *testing.T) {
	const line = "workload: {objects: 2, size: 10B}\ntopology: {kind: tree, layers: 2, arity: 2, capacity: "
	for rest, want := range map[string]int64{
		"[2, 2]}":     0,
		"[2, 0]}":     4,
		"[10B, 10B]}": 0,
		"[10B, 9B]}":  4,
		// The edges pin object 0, so their parent has the other one.
		"[1, 1]}\npolicies: [{placement: static}]": 4,
	} {
		roletest.Equal(t, rest, judge(t, line+rest, func(ledgers) {}).unexplained, want)
		roletest.Equal(t, rest+", dead", judge(t, line+rest, ledgers.restart).unexplained, want)
	}
}

func TestAnAttemptGoesToTheReplyThatHasNoOther(t *testing.T) {
	low, high := cell{member: 0}, cell{member: 1}
	leadsTo := func(from hop, c cell) bool { return uint32(from.position) <= c.member }
	// The first choice follows a map's order.
	for range 50 {
		e := excusesOf(map[wire.Attempt]bool{{Delivered: true}: true, {Position: 1, Delivered: true}: true})[0]
		roletest.Equal(t, "explained", []bool{e.take(high, leadsTo), e.take(low, leadsTo), e.take(high, leadsTo)}, []bool{true, true, false})
	}
}
