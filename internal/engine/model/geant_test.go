package model_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/engine/model"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func TestLongGEANT(t *testing.T) {
	testenv.Long(t)
	text := fmt.Sprintf(`
topology: {kind: graph, file: %q, capacity: 50}
workload: {objects: 2000, alpha: 0.8, warmup: 300000, requests: 300000}
policies: [{name: LCE}, {name: LCD, placement: lcd}, {name: Static, placement: static}]
`, testenv.Data(t, "topologies/Geant2012.graphml"))
	s, err := scenario.Parse("geant.yaml", []byte(text), t.TempDir(), nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range s.Experiments {
		method, _ := model.Choose(e)
		modelled, err := model.Solve(t.Context(), e, method)
		if err != nil {
			t.Fatal(err)
		}
		simulated, err := sim.Run(t.Context(), e, nil)
		if err != nil {
			t.Fatal(err)
		}
		off := floats.Distance(modelled.Matrix.Shares(), simulated.Matrix.Shares(), math.Inf(1))
		t.Logf("%s by %s is %.4f off", e.Policy, method, off)
		if off > 0.01 {
			t.Fail()
		}
	}
}
