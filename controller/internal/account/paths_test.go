package account

import (
	"testing"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

// excusable lists the servers whose lost reply an attempt at the first hop of an edge's path could explain, and
// then those that an attempt at the hop after it could.
func excusable(t *testing.T, scenario string) (lists [2][]string) {
	e := roletest.Experiment(t, scenario)
	atlas := topology.NewAtlas(e.Network)
	e.Network = atlas.Network
	var places [2]topology.Entry
	atlas.Enter(topology.Entry{}, 0, func(at topology.Entry) bool { places[0] = at; return true })
	atlas.Onward(places[0], 0, func(int) bool { return false }, func(at topology.Entry) bool { places[1] = at; return true })
	b := books{experiment: e}
	for i, at := range places {
		for member, node := range atlas.Nodes {
			for column := range uint8(atlas.Layers) {
				if b.leadsTo(hop{int32(at.Route), int32(at.Position)}, cell{member: uint32(member), Served: wire.Served{Column: column}}) {
					lists[i] = append(lists[i], node.Name)
				}
			}
		}
	}
	return lists
}

func TestAnAttemptExcusesOnlyTheServersThatItCanHaveReached(t *testing.T) {
	roletest.Equal(t, "with shards", excusable(t, "topology: {layers: 2, shards: 2, capacity: 1}"),
		[2][]string{{"l1-0-s0", "l2-0-s0", "l2-0-s1"}, {"l2-0-s0"}})
	roletest.Equal(t, "under hashing", excusable(t, "topology: {layers: 2, capacity: [1, 0], overrides: [{node: l1-0, capacity: 0}]}\npolicies: [{lookup: hash}]"),
		[2][]string{{"l1-1"}, {"l1-1"}})
	roletest.Equal(t, "under nearest", excusable(t, "topology: {layers: 2, capacity: 1, delay: [1ms, 5ms]}\npolicies: [{lookup: nearest}]"),
		[2][]string{{"l1-0", "l1-1", "l2-0"}, {"l2-0"}})
}
