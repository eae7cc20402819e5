package e2e

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func TestTheManualsTableIsTheTraceExamples(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	u.do("init", "trace")
	testenv.PageSays(t, "docs/reports.md", "```\n%s```", u.do("sim", "trace.yaml", "--keep", "summary"))
}

func TestTheManualsMatrixFile(t *testing.T) {
	t.Parallel()
	const page, scenario = "docs/results.md", "topology: {layers: 2, capacity: 100}"
	u := newUser(t, lab.Local)
	u.do("sim", u.write("two.yaml", scenario), "--set", "models=none", "--out", "out")
	rows := strings.SplitAfterN(u.read("out", "sim-lce.csv"), "\n", 4)[:3]
	testenv.PageSays(t, page, "`%s`: ```csv\n%s```", scenario, strings.Join(rows, ""))
	cell, _ := strconv.ParseFloat(strings.Split(rows[1], ",")[1], 64) // 0 would not be on the page
	testenv.PageSays(t, page, "%g of the 200,000 requests, or %s,", cell, plain.Count(int(math.Round(cell*200_000))))
}

// The papers' own test holds docs/papers.md to the results.
func TestTheReadmeCountsThePapersChecksAsTheirPageDoes(t *testing.T) {
	counts := regexp.MustCompile(`Of their (\d+) checks, (\d+) are met. The other (\d+) `).FindStringSubmatch(testenv.Page(t, "docs/papers.md"))
	if counts == nil {
		t.Fatal("docs/papers.md has no totals")
	}
	testenv.PageSays(t, "README.md", "meets %s of their %s checks. [The other %s]", counts[2], counts[1], counts[3])
}

// The table's live column differs from run to run. The simulator's and the model's do not.
func TestTheReadmesTableIsTheBuiltInExamples(t *testing.T) {
	t.Parallel()
	readme := testenv.Page(t, "README.md")
	u := newUser(t, lab.Local)
	runs := decode[result.Result](u, u.do("sim", "--json", "--keep", "summary")).Runs
	for pair := range slices.Chunk(runs, 2) {
		sim, model := pair[0], pair[1]
		rows := sim.Policy
		for column, name := range []string{"layer 1", "layer 2", "layer 3", "origin"} {
			rows += fmt.Sprintf(` +%s .* %.4f +%.4f\n`, name, sim.Share[column], model.Share[column])
		}
		if !regexp.MustCompile(rows).MatchString(readme) {
			t.Errorf("the README has no rows like %q", rows)
		}
	}
}
