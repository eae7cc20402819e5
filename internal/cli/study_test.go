package cli

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/study"
)

// staged is a live engine that gives the simulator's answer, with some counts of its own.
type staged struct {
	load   result.Load
	counts result.Reconciliation
}

func (s staged) Run(ctx context.Context, e *experiment.Experiment, _ func(int64)) (*result.Measurement, error) {
	m, err := sim.Run(ctx, e, nil)
	if err == nil {
		s.counts.Client, s.counts.Servers = []int64{0, 0}, []int64{0, 0}
		m.Load, m.Reconciliation = &s.load, &s.counts
	}
	return m, err
}

func TestAMiscountedRunIsSavedAndFailsBeforeItsExpectations(t *testing.T) {
	const text = "topology: {kind: line, layers: 1, capacity: 1}\nworkload: {objects: 5, warmup: 0, requests: 100}\nmodels: none\n" +
		"expect: [{metric: hit_ratio, min: 1}]"
	s, err := scenario.Parse("test.yaml", []byte(text), ".", nil)
	if err != nil {
		t.Fatal(err)
	}
	for says, test := range map[string]struct {
		live   staged
		status int
	}{
		"missed 1":                    {staged{counts: result.Reconciliation{Reconciled: true, DiedWithNode: 3}}, exitMissed},
		"reconcile: 3 unexplained":    {staged{counts: result.Reconciliation{Unexplained: 3}}, exitFailed},
		"2 requests got a wrong body": {staged{result.Load{Corrupt: 2}, result.Reconciliation{Reconciled: true}}, exitFailed},
	} {
		cmd, out := new(cobra.Command), t.TempDir()
		cmd.SetContext(t.Context())
		cmd.SetOut(io.Discard)
		cmd.SetErr(io.Discard)
		err := new(studyFlags).execute(cmd, study.New(s, study.Options{Live: test.live, Out: out}))
		if err == nil || !strings.Contains(err.Error(), says) || exitStatus(t.Context(), err) != test.status {
			t.Errorf("want %q with status %d, got %v", says, test.status, err)
		}
		if _, err := os.Stat(filepath.Join(out, result.ReportFile)); err != nil {
			t.Error(err)
		}
	}
}
