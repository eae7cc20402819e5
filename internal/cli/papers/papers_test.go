package papers

import (
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/study"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func TestEveryScenarioLoadsAndExpectsSomething(t *testing.T) {
	for _, name := range Names() {
		s, err := Load(name)
		if err != nil {
			t.Error(err)
		} else if len(s.Expect) == 0 || len(s.Notes) > 0 {
			t.Errorf("%s has %d expectations, and the notes %q", name, len(s.Expect), s.Notes)
		}
	}
}

func reproduce(t *testing.T, name string) []result.Check {
	t.Helper()
	testenv.Long(t)
	s, err := Load(name)
	if err != nil {
		t.Fatal(err)
	}
	r, err := study.Run(t.Context(), s, study.Options{Sim: Simulated(s), Out: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	for _, check := range r.Expect {
		if check.Fails() {
			t.Errorf("%+v", check)
		}
	}
	return r.Expect
}

func met(checks []result.Check, prefix string) (count int) {
	for _, check := range checks {
		if check.Met && strings.HasPrefix(check.Subject, prefix) {
			count++
		}
	}
	return count
}

func TestLongTableIReproducesInAll72Cells(t *testing.T) {
	if got := met(reproduce(t, "majorization-table1"), "Table I:"); got != 72 {
		t.Errorf("%d cells reproduce", got)
	}
}

func TestLongPushTable1Reproduces(t *testing.T) {
	if got := met(reproduce(t, "push-table1"), "Table 1:"); got != 16 {
		t.Errorf("%d cells reproduce", got)
	}
}
