package controller

import (
	"fmt"
	"log/slog"
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/live/codec"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// firstUpdates returns a function that gives the first update of a node, in a lab whose members have all been heard.
func firstUpdates(t *testing.T, sets ...string) func(node string) wire.Update {
	e := experimentWith(t, sets...)
	members, err := lab.Members([]*experiment.Experiment{e}, 1)
	must(t, err)
	s, err := newService(Options{Lab: &lab.Lab{Members: members}, Log: slog.New(slog.DiscardHandler)}, nil)
	must(t, err)
	for name, p := range s.roster {
		s.hear(wire.Heartbeat{Address: wire.Address{Name: name, Role: p.member.Role, Incarnation: 1, HTTP: "127.0.0.1:40000"}})
	}
	plan, err := planOf(e)
	must(t, err)
	_, err = s.adopt(deployRequest{Plan: plan})
	must(t, err)
	return func(node string) wire.Update { return s.updateFor(s.roster[node], s.conditions()) }
}

func namesOf(addresses []wire.Address) (names []string) {
	for _, address := range addresses {
		names = append(names, address.Name)
	}
	return names
}

func TestANodeGetsTheAddressesThatItsRequestsCanNeed(t *testing.T) {
	for set, want := range map[string][]string{
		"topology.layers=3":         {"origin", "client", "l2-0", "l3-0"},
		"topology.shards=[1, 2]":    {"origin", "client", "l2-0-s0", "l2-0-s1"},
		"policies=[{lookup: hash}]": {"origin", left, right, root, "client"},
	} {
		wantList(t, set, namesOf(firstUpdates(t, set)(left).Conditions.Addresses), want...)
	}
}

func TestALeafIsSentOnlyABlankForEachNodeThatItNeverMeets(t *testing.T) {
	size := func(layers int) int {
		data, err := codec.Encode(firstUpdates(t, "topology.arity=4", fmt.Sprint("topology.layers=", layers))(left))
		must(t, err)
		return len(data)
	}
	if small, large := size(4), size(6); large-small > 5*(1365-85) {
		t.Errorf("%d bytes among 85 nodes, and %d among 1,365", small, large)
	}
}

func TestPoolsAreSmallAndReachAcrossTheLab(t *testing.T) {
	for _, size := range []int{1, 31, 32, 47, 1365} {
		var nodes []string
		for i := range size {
			nodes = append(nodes, fmt.Sprintf("%04d", i))
		}
		pools := poolsOf(nodes)
		for _, node := range nodes {
			pool := pools[node]
			if len(pool) < min(size, 16) || len(pool) > 31 || !slices.Contains(pool, node) || !slices.Equal(pool, pools[pool[0]]) {
				t.Fatalf("among %d, %s has the pool %v", size, node, pool)
			}
			if pool[0] > nodes[size/4] || pool[len(pool)-1] < nodes[size*3/4] {
				t.Fatalf("among %d, the pool %v would not notice the loss of its own neighbourhood", size, pool)
			}
		}
	}
}
