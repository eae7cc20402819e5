package controller

import (
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func TestTheControllerSteersRoundANodeThatFallsSilent(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		w.deploy(true, "topology.failover=none")
		dark := func() (edges []bool) {
			for _, way := range w.bus.member(fault.Client).conditions.Routing.Ways {
				edges = append(edges, way.Dark)
			}
			return edges
		}
		wantList(t, "dark at first", dark(), false, false)
		w.runtime.Crash(left)
		time.Sleep(silence + time.Second)
		wantList(t, "dark after the crash", dark(), true, false)
		_, err := healEndpoint.call(t.Context(), w.Conductor, healRequest{Member: left})
		must(t, err)
		time.Sleep(2 * time.Second)
		wantList(t, "dark once it is back", dark(), false, false)
	}, standing)
}
