package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// The table's live column differs from run to run. The simulator's and the model's do not.
func TestTheReadmesTableIsTheBuiltInExamples(t *testing.T) {
	t.Parallel()
	readme, err := os.ReadFile(filepath.Join(testenv.Root(), "README.md"))
	if err != nil {
		t.Fatal(err)
	}
	u := newUser(t, lab.Local)
	runs := decode[result.Result](u, u.do("sim", "--json")).Runs
	sim, model := runs[0], runs[1]
	for column, name := range []string{"layer 1", "layer 2", "layer 3", "origin"} {
		row := fmt.Sprintf(`%s .* %.4f .* %.4f `, name, sim.Share[column], model.Share[column])
		if !regexp.MustCompile(row).Match(readme) {
			t.Errorf("the README has no row like %q", row)
		}
	}
}
