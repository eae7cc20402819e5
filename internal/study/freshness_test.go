package study

import (
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/result"
)

const briefAging = "topology: {layers: 1, capacity: 20}\nworkload: {objects: 20, warmup: 1000, requests: 2000, update_every: 1h}\n"

func TestARunThatEndsBeforeItsCopiesAgeIsMarked(t *testing.T) {
	r := answer(t, parse(t, briefAging+"sweep: {max_age: [100ms, 2s]}"), Options{Sim: true})
	for _, run := range r.Runs {
		if want := run.Engine == result.Sim && run.Point[0].Text == "2s"; run.Young != want {
			t.Errorf("%s at %s: young is %v", run.Engine, run.Point, run.Young)
		}
	}
	text := strings.Join(strings.Fields(printed(t, r)), " ")
	for _, want := range []string{"WARNING: stale, outdated and revalidated are not those of the steady state for LCE at max_age=2s:", "lower rate", "4,000 each", "0.0000*", "its model 0.0000"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in %s", want, text)
		}
	}
	if r := answer(t, parse(t, briefAging+"models: none", "max_age=3s", "warmup=9000"), Options{Sim: true}); !r.Runs[0].Young {
		t.Error("2 s of measurement pass for all the ages up to 3 s")
	}
	if r := answer(t, parse(t, briefAging+"models: none"), Options{Sim: true}); !r.Runs[0].Young {
		t.Error("without max_age, a run of 3 s passes for the steady state of hourly updates")
	}
}
