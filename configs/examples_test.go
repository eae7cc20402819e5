package configs_test

import (
	"testing"

	"github.com/cachenet/cachenet/configs"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func TestEveryExampleSimulatesAndFitsALiveLab(t *testing.T) {
	for _, name := range configs.Names() {
		t.Run(name, func(t *testing.T) {
			data, _ := configs.Example(name)
			s, err := scenario.Parse(name, data, ".", nil)
			if err != nil {
				t.Fatal(err)
			}
			if err := s.CheckLive(); err != nil || s.Name != name {
				t.Errorf("it is named %q, and a lab says %v", s.Name, err)
			}
			e := s.Experiments[0]
			m, err := sim.Run(t.Context(), e, nil)
			if err != nil {
				t.Fatal(err)
			}
			// Only the loss of the origin may fail a request.
			mayFail := fault.Down(e.Faults, topology.Origin)
			if edge := m.Matrix.Shares()[0]; m.Requests != e.Requests || m.Failed != 0 && !mayFail || edge < 0.05 {
				t.Errorf("%d of %d requests failed, and the edge served %v", m.Failed, m.Requests, edge)
			}
		})
	}
}
