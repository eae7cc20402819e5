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

func load(t *testing.T, name, trace string) *scenario.Scenario {
	t.Helper()
	s, err := Load(name, trace)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestEveryScenarioExpectsSomethingAndPinsItsKnownMisses(t *testing.T) {
	for _, name := range Names() {
		s := load(t, name, filepath.Join(testenv.Root(), "configs", "trace.log.gz"))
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

// reproduce runs a scenario as `cachenet papers --keep summary` does.
func reproduce(t *testing.T, s *scenario.Scenario) *result.Result {
	t.Helper()
	r, err := study.New(s, study.Options{Sim: Simulated(s), Out: t.TempDir(), SummaryOnly: true, Cells: Cells}).Run(t.Context())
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

func hold(t *testing.T, checks []result.Check) {
	t.Helper()
	for _, check := range checks {
		if check.Fails() {
			t.Errorf("%s: want %s, got %s", check.Subject, check.Want, check.Got)
		}
	}
}

func holdStated(t *testing.T, stated []expect.Expectation, r *result.Result) {
	t.Helper()
	figures, _ := expect.Evaluate(stated, r, []result.Engine{result.Live, result.Sim, result.Model})
	hold(t, figures)
}

func TestLongFigure8OnWeb07IsAsTheDocsSay(t *testing.T) {
	testenv.Long(t)
	r := reproduce(t, load(t, traced, testenv.Data(t, "traces/web07.txt.gz")))
	holdStated(t, statedFigures(t)[traced], r)
	if all, ahead := met(r.Expect, ""), met(r.Expect, "2-LRU beats LRU"); len(r.Expect) != 20 || all != 16 || ahead != 0 {
		t.Errorf("%d of %d checks are met, and 2-LRU beats LRU in %d", all, len(r.Expect), ahead)
	}
}

func TestLongEveryPaperReproducesAsTheDocsSay(t *testing.T) {
	testenv.Long(t)
	stated := statedFigures(t)
	var all []result.Check
	ran := 0
	names := slices.DeleteFunc(Names(), func(name string) bool { return name == traced })
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			r := reproduce(t, load(t, name, ""))
			hold(t, r.Expect)
			holdStated(t, stated[name], r)
			all, ran = append(all, r.Expect...), ran+1
		})
	}
	if ran < len(names) {
		return // -run picked some, and the totals are of all
	}
	for table, want := range map[string]int{"Table I:": 70, "Table II:": 64, "Table 1:": 16} {
		if got := met(all, table); got != want {
			t.Errorf("%s %d cells reproduce, want %d", table, got, want)
		}
	}
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "papers.md"))
	if err != nil {
		t.Fatal(err)
	}
	undecided := slices.DeleteFunc(slices.Clone(all), func(check result.Check) bool { return !check.Undecided })
	for _, totals := range []string{
		fmt.Sprintf("Of their %d checks, %d are met. The other %d ", len(all), met(all, ""), len(all)-met(all, "")),
		fmt.Sprintf("%d checks rest on an undecided verdict, and %d of those count as met", len(undecided), met(undecided, "")),
	} {
		if !strings.Contains(string(page), totals) {
			t.Errorf("docs/papers.md should say %q", totals)
		}
	}
}
