package plan

import (
	"testing"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/study"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func parse(t *testing.T, text string, sets ...string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse("test.yaml", []byte(text), testenv.Root(), sets)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func plannerOf(t *testing.T, s *scenario.Scenario, request Request) *Planner {
	t.Helper()
	planner, err := New(s, request)
	if err != nil {
		t.Fatal(err)
	}
	return planner
}

func planOf(t *testing.T, s *scenario.Scenario, request Request) *Plan {
	t.Helper()
	plan, err := plannerOf(t, s, request).Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func (p *Plan) network() *topology.Network { return p.Scenario.Experiments[0].Network }

// rerun simulates planned.yaml as a user would, from another folder.
func (p *Plan) rerun(t *testing.T, sets ...string) *result.Result {
	t.Helper()
	s, err := scenario.Parse(result.PlannedFile, p.YAML, t.TempDir(), append(sets, "models=none"))
	if err != nil {
		t.Fatalf("%v\n%s", err, p.YAML)
	}
	r, _, err := study.New(s, study.Options{Sim: true}).Answer(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}
