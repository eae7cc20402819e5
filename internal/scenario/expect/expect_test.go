package expect

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func parse(t *testing.T, text string) (e Expectation) {
	t.Helper()
	if err := yaml.Unmarshal([]byte("{"+text+"}"), &e); err != nil {
		t.Fatal(err)
	}
	return e
}

func study() *result.Result {
	point := experiment.Point{experiment.NewSetting("capacity", "1000")}
	run := func(engine result.Engine, policy string, hits float64) result.Run {
		traffic := result.Traffic{HitRatio: hits}
		return result.Run{
			Engine: engine, Policy: policy, Point: point, HitRatio: hits, Share: []float64{hits, 1 - hits}, Latency: result.Latency{P99: 12},
			Layers: []result.Layer{{Layer: 1, Traffic: traffic}}, Nodes: []result.Node{{Name: "a", Layer: 1, Traffic: traffic}},
			Links: []result.Link{{From: "a", To: "origin", Bytes: 2048}},
		}
	}
	live, model := run(result.Live, "LCD", 0.3), run(result.Model, "LCD", 0.31)
	live.Faults = []result.FaultReport{{Do: "kill", Detect: new(0.8), Recover: new(3.0)}, {Do: "pause", Detect: new(2.5), Failed: 4}}
	model.Method, model.Degraded = "che", []result.Degraded{{Fault: 1, Do: "kill", HitRatio: 0.1}}
	return &result.Result{
		Runs: []result.Run{live, model, run(result.Live, "LCE", 0.15)},
		Dominance: []result.Dominance{{
			Engine: result.Live, Point: point, P: "LCD", Q: "LCE", Decision: matrix.Decision{Verdict: matrix.Dominates, Decided: true}, ReverseMargin: -0.15,
			Edges: []result.EdgeVerdict{{Edge: "a", Decision: matrix.Decision{Verdict: matrix.Incomparable}}},
		}},
		Agreement: []result.Agreement{{Policy: "LCD", Point: point, Engine: result.Live, Against: result.Model, Method: "che", ByLayer: result.Gap{Gap: -0.01}}},
	}
}

func pin(value string) string { return "knownmiss: why, pin: {within: 0.001, value: " + value + "}" }

func TestEvaluate(t *testing.T) {
	// An outcome has a sign for each check: + is met, - missed, and ~ a known miss.
	for text, want := range map[string]string{
		"metric: hit_ratio, min: 20%":                                      "++-",
		"metric: Hit-Ratio, policy: LCD, engine: LIVE, max: 0.3":           "+",
		"metric: hit_ratio, method: che, value: 0.3, within: 0.005":        "-",
		"metric: hit_ratio, policy: LCE, min: 0.2, knownmiss: too small":   "~",
		"metric: hit_ratio, engine: live, of: LCE, value: 200%":            "+",
		"metric: hit_ratio, point: {capacity: 5 or 1k}, max: 0.3":          "+-+",
		"metric: hit_ratio, point: {capacity: 5}, max: 1":                  "-",
		"metric: hit_ratio, policy: misspelt, max: 1":                      "-",
		"metric: hit_ratio, node: b, policy: LCE, max: 1":                  "-",
		"metric: hit_ratio, layer: 2, policy: LCE, max: 1":                 "-",
		"metric: hit_ratio, engine: sim, min: 1":                           "",
		"metric: share, layer: origin, max: 0.7":                           "++-",
		"metric: link_bytes, node: a, policy: LCE, value: 2KiB":            "+",
		"metric: latency_p99, policy: LCE, min: 11ms, max: 0.0125s":        "+",
		"metric: model_gap, method: che, max: 0.01":                        "+-",
		"metric: time_to_detect, policy: LCD, max: 2s":                     "+-",
		"metric: time_to_detect, policy: LCE, max: 2s":                     "-",
		"metric: time_to_recover, policy: LCD, max: 1h":                    "+-",
		"metric: extra_origin_requests, policy: LCD, fault: 1, max: 1M":    "-",
		"metric: failed, policy: LCD, fault: 2, max: 0":                    "-",
		"metric: failed, max: 0":                                           "++",
		"metric: degraded_hit_ratio, value: 0.1":                           "+",
		"metric: hit_ratio, order: [LCD, LCE]":                             "+",
		"metric: hit_ratio, order: [LCD, LCE], engine: model":              "-",
		"metric: hit_ratio, order: [LCE, LCD]":                             "-",
		"metric: hit_ratio, order: [LCE, LCD], within: 0.15":               "+",
		"p: LCD, q: LCE, verdict: Equivalent or Dominates":                 "+",
		"p: LCE, q: LCD, verdict: dominates":                               "-",
		"p: LCE, q: LCD, verdict: dominated":                               "+",
		"p: LCD, q: LCE, edge: a, verdict: dominates":                      "-",
		"p: LCE, q: LCD, metric: margin, value: -0.15":                     "+",
		"p: LCD, q: LCE, engine: model, verdict: dominates or equivalent ": "-",

		// A pinned miss that is unchanged, worse, better, mended or gone.
		"metric: hit_ratio, policy: LCE, min: 0.2, " + pin("15%"):               "~",
		"metric: hit_ratio, policy: LCE, min: 0.2, " + pin("0.16"):              "-",
		"metric: hit_ratio, policy: LCE, min: 0.2, " + pin("0.14"):              "-",
		"metric: hit_ratio, policy: LCE, min: 0.15, " + pin("0.1495"):           "-",
		"metric: hit_ratio, policy: misspelt, min: 0.2, " + pin("0.15"):         "-",
		"metric: hit_ratio, engine: live, of: LCE, max: 1, " + pin("2"):         "~",
		"metric: hit_ratio, order: [LCE, LCD], " + pin("0.15"):                  "~",
		"metric: hit_ratio, order: [LCE, LCD], " + pin("0.1"):                   "-",
		"p: LCE, q: LCD, verdict: dominates, " + pin("-0.15"):                   "~",
		"p: LCE, q: LCD, verdict: dominates, " + pin("-0.1"):                    "-",
		"p: LCD, q: LCE, verdict: dominates, " + pin("0"):                       "-",
		"metric: hit_ratio, policy: LCE, min: 0.1, knownmiss: it is not pinned": "+",
	} {
		e := parse(t, text)
		if err := e.Check(); err != nil {
			t.Errorf("%s: %v", text, err)
		}
		checks, notes := Evaluate([]Expectation{e}, study(), []result.Engine{result.Live, result.Model})
		got := ""
		for _, check := range checks {
			got += map[[2]bool]string{{true, false}: "+", {false, true}: "-", {false, false}: "~"}[[2]bool{check.Met, check.Fails()}]
		}
		if got != want || (len(notes) > 0) != (want == "") {
			t.Errorf("%s: got %q, want %q: %+v %q", text, got, want, checks, notes)
		}
	}
}

func TestACheckSaysWhatItSaw(t *testing.T) {
	e := parse(t, "name: SLO, metric: time_to_detect, policy: LCD, fault: 2, max: 2s")
	checks, _ := Evaluate([]Expectation{e}, study(), []result.Engine{result.Live})
	want := result.Check{Subject: "SLO: time_to_detect, LCD, fault 2 (pause) (live, capacity=1000)", Want: "at most 2s", Got: "2.5000 s",
		Phrase: "SLO: time to detect for LCD, fault 2 (pause), in the live lab at capacity=1000"}
	if len(checks) != 1 || checks[0] != want {
		t.Errorf("got %+v", checks)
	}
}

func TestAPinSaysWhatChanged(t *testing.T) {
	for claim, want := range map[string]string{
		"min: 0.2": "0.1500, but the known miss is pinned at 0.12 ± 0.001",
		"min: 0.1": "0.1500, so the known miss is mended: remove known_miss",
	} {
		e := parse(t, "metric: hit_ratio, policy: LCE, "+claim+", "+pin("0.12"))
		if checks, _ := Evaluate([]Expectation{e}, study(), []result.Engine{result.Live}); len(checks) != 1 || checks[0].Got != want {
			t.Errorf("%s: got %+v", claim, checks)
		}
	}
}

func TestNonsenseIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"policy: LCE":                                       "expects nothing",
		"metric: hitrate, min: 0":                           `"hitrate" is unknown: write hit_ratio`,
		"metric: hit_ratio":                                 "no bound",
		"metric: hit_ratio, min: 20":                        "not a share",
		"metric: hit_ratio, min: '0,2'":                     "min:",
		"metric: hit_ratio, min: 0.5, max: 0.2":             "above max",
		"metric: hit_ratio, min: 0.1, value: 0.2":           "not both",
		"metric: hit_ratio, min: 0.1, within: 0.2":          "within goes with",
		"metric: latency_p99, max: 5":                       "max:",
		"metric: share, min: 0":                             "a metric of a layer",
		"metric: hit_ratio, layer: 1, node: a, min: 0":      "only one of",
		"metric: hit_ratio, layer: origin, min: 0":          "the origin has a share",
		"metric: hit_ratio, layer: 0, min: 0":               "not a number from 1",
		"metric: time_to_detect, engine: sim, max: 1s":      "does not give",
		"metric: hit_ratio, engine: sim, method: x, min: 0": "names a model",
		"metric: hit_ratio, order: [A]":                     "two policies",
		"metric: hit_ratio, order: [A, B], min: 0":          "two entries",
		"metric: latency_p99, max: 5ms, " + pin("7"):        "known_miss: value:",
		"metric: hit_ratio, min: 0.2, " + pin("15"):         "not a share",
		"p: A, q: B":                                    "all three",
		"p: A, q: B, verdict: wins":                     `"wins" is unknown`,
		"p: A, q: B, verdict: dominates, layer: 1":      "goes only with",
		"metric: margin, min: 0":                        "two policies",
		"engine: docker, metric: hit_ratio, min: 0.125": `"docker" is unknown`,
	} {
		if err := parse(t, text).Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestTheManualDefinesEveryMetric(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "results.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range append(metrics(), margin) {
		if !strings.Contains(string(manual), "`"+m.name+"`") {
			t.Errorf("%s is missing", m.name)
		}
	}
}
