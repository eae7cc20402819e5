package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func TestTheManualsTableIsTheTraceExamples(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "reports.md"))
	if err != nil {
		t.Fatal(err)
	}
	u := newUser(t, lab.Local)
	u.do("init", "trace")
	if table := u.do("sim", "trace.yaml", "--keep", "summary"); !strings.Contains(string(manual), "```\n"+table+"```") {
		t.Errorf("docs/reports.md should show:\n%s", table)
	}
}

// The table's live column differs from run to run. The simulator's and the model's do not.
func TestTheReadmesTableIsTheBuiltInExamples(t *testing.T) {
	t.Parallel()
	readme, err := os.ReadFile(filepath.Join(testenv.Root(), "README.md"))
	if err != nil {
		t.Fatal(err)
	}
	u := newUser(t, lab.Local)
	runs := decode[result.Result](u, u.do("sim", "--json", "--keep", "summary")).Runs
	for pair := range slices.Chunk(runs, 2) {
		sim, model := pair[0], pair[1]
		rows := sim.Policy
		for column, name := range []string{"layer 1", "layer 2", "layer 3", "origin"} {
			rows += fmt.Sprintf(` +%s .* %.4f +%.4f\n`, name, sim.Share[column], model.Share[column])
		}
		if !regexp.MustCompile(rows).Match(readme) {
			t.Errorf("the README has no rows like %q", rows)
		}
	}
}
