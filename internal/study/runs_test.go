package study

import (
	"encoding/csv"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

func TestRunsHasEverySweptKeyAndEveryMetric(t *testing.T) {
	s := parse(t, small+"sweep: {layers: [1, 2], capacity: [10KiB], requests: [500]}", "expect=", "traffic=1Mbit", `policies=[{name: "=1+1"}]`)
	r := answer(t, s, Options{Live: liveFunc(sim.Run), Sim: true})
	var text strings.Builder
	if err := r.WriteRuns(&text); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	if err != nil || len(rows) != 1+len(r.Runs) {
		t.Fatalf("%v in\n%s", err, &text)
	}
	for i, run := range r.Runs {
		row := map[string]string{}
		for column, name := range rows[0] {
			row[name] = rows[1+i][column]
		}
		spell := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
		want := map[string]string{
			"engine": string(run.Engine), "policy": "'=1+1", "layers": run.Point[0].Text, "capacity": "10KiB", "capacity_bytes": "10240",
			"swept_requests": "500", "requests": "500", "share_1": spell(run.Share[0]), "share_origin": spell(run.Share[len(run.Share)-1]),
		}
		// A metric that is added to a run needs its column.
		for field, value := range reflect.ValueOf(run).Fields() {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); value.CanFloat() {
				want[name] = spell(value.Float())
			}
		}
		switch run.Engine {
		case result.Model:
			want["requests"], want["hit_ratio_interval"], want["model_gap"] = "", "", ""
		case result.Live:
			want["sim_gap"] = "0"
		}
		if len(run.Share) == 2 {
			want["share_2"] = ""
		}
		for name, cell := range want {
			if got, has := row[name]; !has || got != cell || len(row) != len(rows[0]) {
				t.Errorf("run %d has the %s %q, want %q", i, name, got, cell)
			}
		}
	}
}

func TestTheProgressBarLabelsItsTimes(t *testing.T) {
	for want, got := range map[string]string{
		"simulating, 0s so far":                 caption("simulating", 0, 0),
		"live: LCE, 10s so far, about 30s left": caption("live: LCE", 10*time.Second, 0.25),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if long := caption(strings.Repeat("缓存", 40), 100*time.Hour, 0.001); plain.Width(long) > captionWidth {
		t.Errorf("%q is too wide", long)
	}
}
