package papers

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/expect"
	"github.com/cachenet/cachenet/internal/study"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func load(t *testing.T, name string, sets ...string) *scenario.Scenario {
	t.Helper()
	s, err := Load(name, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestEveryScenarioExpectsSomethingAndPinsItsKnownMisses(t *testing.T) {
	for _, name := range Names() {
		s := load(t, name)
		if len(s.Expect) == 0 || len(s.Notes) > 0 {
			t.Errorf("%s has %d expectations, and the notes %q", name, len(s.Expect), s.Notes)
		}
		for i, e := range s.Expect {
			if e.KnownMiss != "" && e.Pin.Value == "" {
				t.Errorf("%s: the known miss of expectation %d is not pinned to a value", name, i+1)
			}
		}
	}
}

// statedFigures gives what docs/papers.md says was measured, by scenario.
func statedFigures(t *testing.T) map[string][]expect.Expectation {
	t.Helper()
	text, err := os.ReadFile("testdata/stated.yaml")
	if err != nil {
		t.Fatal(err)
	}
	var stated map[string][]expect.Expectation
	if err := yaml.Unmarshal(text, &stated); err != nil {
		t.Fatal(err)
	}
	for name := range stated {
		if !slices.Contains(Names(), name) {
			t.Fatalf("%s is not a scenario", name)
		}
	}
	return stated
}

// reproduce runs a scenario as `cachenet papers` does.
func reproduce(t *testing.T, name string) *result.Result {
	t.Helper()
	s := load(t, name)
	r, err := study.Run(t.Context(), s, study.Options{Sim: Simulated(s), Out: t.TempDir(), Cells: Cells})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func met(checks []result.Check, prefix string) (count int) {
	for _, check := range checks {
		if check.Met && strings.HasPrefix(check.Subject, prefix) {
			count++
		}
	}
	return count
}

func TestLongEveryPaperReproducesAsTheDocsSay(t *testing.T) {
	testenv.Long(t)
	stated := statedFigures(t)
	var all []result.Check
	ran := 0
	for _, name := range Names() {
		t.Run(name, func(t *testing.T) {
			r := reproduce(t, name)
			figures, _ := expect.Evaluate(stated[name], r, []result.Engine{result.Live, result.Sim, result.Model})
			for _, check := range slices.Concat(r.Expect, figures) {
				if check.Fails() {
					t.Errorf("%s: want %s, got %s", check.Subject, check.Want, check.Got)
				}
			}
			all, ran = append(all, r.Expect...), ran+1
		})
	}
	if ran < len(Names()) {
		return // -run picked some, and the totals are of all
	}
	for table, want := range map[string]int{"Table I:": 72, "Table II:": 60, "Table 1:": 16} {
		if got := met(all, table); got != want {
			t.Errorf("%s %d cells reproduce, want %d", table, got, want)
		}
	}
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "papers.md"))
	if err != nil {
		t.Fatal(err)
	}
	totals := fmt.Sprintf("Of their %d checks, %d are met. The other %d ", len(all), met(all, ""), len(all)-met(all, ""))
	if !strings.Contains(string(page), totals) {
		t.Errorf("docs/papers.md should say %q", totals)
	}
}
