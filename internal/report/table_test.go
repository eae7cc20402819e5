package report_test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/report"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

var noColor, verbose = report.TableOptions{}, report.TableOptions{Verbose: true}

func TestTheTableHasARowForEachLayer(t *testing.T) {
	s := runStudy(t, treeScenario, allEngines)
	brief, text := table(t, s.Result, noColor), table(t, s.Result, verbose)
	live, model := s.run(result.Live, "LCD"), s.run(result.Model, "LCD")
	for column, name := range []string{"layer 1", "layer 2", "layer 3", "origin"} {
		mustSay(t, text, fmt.Sprintf("%s %.4f %.4f %.4[2]f 0.0000 %.4[4]f %+.4[5]f",
			name, live.Share[column], live.Interval[column], model.Share[column], live.Share[column]-model.Share[column]))
		mustSay(t, brief, fmt.Sprintf("%s %.4f %.4f %.4[2]f %.4[4]f ", name, live.Share[column], live.Interval[column], model.Share[column]))
	}
	mustSay(t, text, "served at live ±95% sim gap model gap", "(method: "+model.Method, "vs model the largest gap", "median 1.00, p90 4.00, p99 9.00",
		fmt.Sprintf("live LCD dominates LCE %.4f", -s.Dominance[0].Margin), "model LCD dominates LCE")
	if strings.Contains(strings.ReplaceAll(text, "(method: "+model.Method, ""), model.Method) {
		t.Errorf("the one model goes by two names:\n%s", text)
	}
	for _, shown := range []string{brief, text} {
		mustSay(t, shown, fmt.Sprintf("hit ratio %.4f", live.HitRatio), fmt.Sprintf("mean hops %.4f", live.MeanHops), "the servers' agree exactly",
			"tree, seed 1, local runtime LCD wins: it dominates LCE", "The live lab equals the simulator for every object and layer")
		if strings.Contains(shown, "byte") {
			t.Errorf("objects of one size have a byte hit ratio:\n%s", shown)
		}
	}
}

// Each command adds up to 4 lines of its own, which TestASweepFitsAScreen in internal/e2e counts too.
func TestASweepHasOneTableWithOneModelColumn(t *testing.T) {
	const sweep = "topology: {layers: 2, capacity: 9, delay: 1ms}\nsweep: {capacity: [5, 10, 20, 30, 50]}\n" +
		"workload: {objects: 200, warmup: 1000, requests: 3000, size: {distribution: uniform, min: 1B, max: 9KiB}}\n"
	for _, policies := range []string{"policies: [LCE, LCD, 2-LRU, FIFO]", "policies: [LRU, LFU, SIEVE, S3FIFO]"} {
		r := answerStudy(t, sweep+policies, allEngines)
		text, last := table(t, r, noColor), r.Runs[len(r.Runs)-1]
		mustSay(t, text, "byte hit mean capacity policy live ±95% sim model ratio hops dominates", "≈ marks a rough estimate")
		if lines := strings.Count(text, "\n"); lines > 41 || strings.Count(text, " of 3\n") != 20 {
			t.Errorf("%d lines:\n%s", lines, text)
		}
		mustSay(t, table(t, r, verbose), last.Policy+" at capacity=50 served at", "At capacity=50", "engine policy verdict rival")
	}
}

func TestModelsThatWereAskedForHaveAColumnEach(t *testing.T) {
	r := answerStudy(t, sweepScenario+"models: [refined, poisson]", modelOnly)
	mustSay(t, table(t, r, noColor), "policy refined model poisson model", fmt.Sprintf("≈%.4f", r.Runs[1].HitRatio))
	mustSay(t, table(t, r, verbose), "refined model LC", "poisson model LC")
}

func TestBytesAreShownWhereSizesDiffer(t *testing.T) {
	const sized = "topology: {layers: 1, capacity: 9}\nworkload: {objects: 99, requests: 999, size: {distribution: uniform, min: 1B, max: 9KiB}}\n"
	for policies, says := range map[string]string{"[lru]": "by bytes)", "[lru, fifo]": "not bytes", "[lru, fifo, lfu]": "not bytes"} {
		r := answerStudy(t, sized+"policies: "+policies, withSim)
		mustSay(t, table(t, r, noColor), "byte hit ratio", fmt.Sprintf("%.4f", r.Runs[0].ByteHitRatio), says)
	}
}

func TestAnUndecidedVerdictSaysWhatKeepsItOpen(t *testing.T) {
	// LCD is far ahead at the edge, and a little behind in hit ratio.
	r := answerStudy(t, "topology: {kind: line, layers: 3, capacity: 69}\nworkload: {objects: 1000, warmup: 9k, requests: 20k}\n"+
		"policies: [lcd, mtf-push]\nmodels: none", withSim)
	d := r.Dominance[0]
	if d.Open == nil || d.ReverseOpen != nil {
		t.Fatalf("got %+v", d)
	}
	question := fmt.Sprintf("LCD trails MTF-PUSH by %.2g of the requests, counting hits on the %d most popular objects at layers 1 to 3. Given chance,",
		-d.Open.Value, d.Open.Objects)
	mustSay(t, table(t, r, noColor), question)
	mustSay(t, table(t, r, verbose), question, "sim LCD undecided against MTF-PUSH")
}

func TestWhatHappenedLiveIsSaidInWords(t *testing.T) {
	r := answerStudy(t, "topology: {layers: 1, capacity: 9}\nworkload: {objects: 99, requests: 999}\nexpect: [{metric: failed, engine: live, max: 0}]", allEngines)
	r.Runs[0].Load.FalseAlarms, r.Runs[0].Reconciliation = 7, &result.Reconciliation{Reconciled: true, DiedWithNode: 934}
	mustSay(t, table(t, r, noColor), "took 7 running nodes for dead for a while", "lost its own count of 934 requests that it had served",
		"met: expected failed requests for LCE in the live lab to be at most 0, and got 0")
}

func TestColorOnlyAddsEscapesAndYieldsToNoColor(t *testing.T) {
	r := answerStudy(t, treeScenario, modelOnly)
	t.Setenv("NO_COLOR", "")
	bare, colored := table(t, r, noColor), table(t, r, report.TableOptions{Color: true})
	if stripped := regexp.MustCompile("\x1b\\[[0-9;]*m").ReplaceAllString(colored, ""); colored == bare || stripped != bare {
		t.Errorf("with colour:\n%s\nwithout:\n%s", colored, bare)
	}
	t.Setenv("NO_COLOR", "1")
	if got := table(t, r, report.TableOptions{Color: true}); got != bare {
		t.Errorf("NO_COLOR was ignored:\n%q", got)
	}
}

func TestAnyNamesFitIntoEightyColumns(t *testing.T) {
	results := []*result.Result{answerStudy(t, chaosScenario, allEngines), answerStudy(t, sweepScenario, withSim)}
	letters := rapid.SampledFrom([]rune("aW- 缓存\U0001F680\u0301\u202e\x1b\a\r\n\t\u009b"))
	name := rapid.StringOfN(letters, 0, 150, -1)
	rapid.Check(t, func(t *rapid.T) {
		r := *rapid.SampledFrom(results).Draw(t, "result")
		r.Name, r.Error, r.Notes = name.Draw(t, "name"), name.Draw(t, "error"), []string{name.Draw(t, "note")}
		r.Expect = []result.Check{{Subject: r.Name, Want: r.Error, Got: r.Name}}
		policy, value := name.Draw(t, "policy"), name.Draw(t, "value")
		r.Runs, r.Dominance = slices.Clone(r.Runs), slices.Clone(r.Dominance)
		renamed := func(point experiment.Point) experiment.Point {
			return append(experiment.Point{{Key: r.Name, Text: value}}, point...)
		}
		for i, run := range r.Runs {
			r.Runs[i].Policy, r.Runs[i].Point = policy+run.Policy, renamed(run.Point)
		}
		for i, d := range r.Dominance {
			r.Dominance[i].P, r.Dominance[i].Q, r.Dominance[i].Point = policy+d.P, policy+d.Q, renamed(d.Point)
		}
		var out strings.Builder
		if err := report.Table(&out, &r, report.TableOptions{Verbose: rapid.Bool().Draw(t, "verbose")}); err != nil {
			t.Fatal(err)
		}
		for line := range strings.SplitSeq(out.String(), "\n") {
			if plain.Width(line) > 80 || strings.ContainsFunc(line, unicode.IsControl) || strings.ContainsRune(line, '\u202e') {
				t.Fatalf("%d columns: %q", plain.Width(line), line)
			}
		}
	})
}

func TestTheAnswerFollowsTheVerdicts(t *testing.T) {
	const dominates, dominated, equivalent, incomparable = matrix.Dominates, matrix.Dominated, matrix.Equivalent, matrix.Incomparable
	for want, verdicts := range map[string][]matrix.Verdict{
		"A wins: it dominates B and C, with a hit ratio of 0.3000 against at most 0.2000.":              {dominates, dominates, incomparable},
		"C dominates A and B, but with no clear lead in hit ratio: 0.1000 against at most 0.3000.":      {incomparable, dominated, dominated},
		"A and B are equivalent, and win: they dominate C":                                              {equivalent, dominates, dominates},
		"It is a tie: A, B and C are equivalent, to within 0.002 of the requests.":                      {equivalent, equivalent, equivalent},
		"A has the highest hit ratio, 0.3000 against 0.2000 for B. No policy dominates all the others.": {dominates, incomparable, dominated},
		"Not every pair of policies was compared":                                                       {dominates},
	} {
		r := &result.Result{Resolution: new(0.002)}
		for i, policy := range []string{"A", "B", "C"} {
			hits := 0.3 - 0.1*float64(i)
			r.Runs = append(r.Runs, result.Run{Engine: result.Sim, Policy: policy, HitRatio: hits, Share: []float64{hits, 1 - hits}})
		}
		for i, verdict := range verdicts {
			names := []string{"AB", "AC", "BC"}[i]
			r.Dominance = append(r.Dominance, result.Dominance{
				Engine: result.Sim, P: names[:1], Q: names[1:], Decision: matrix.Decision{Verdict: verdict, Decided: true}, HitRatioLead: 0.1,
			})
		}
		mustSay(t, table(t, r, noColor), want, "No model applies.")
		if want := "another verdict on 1 of"; verdicts[0] == dominates {
			r.Dominance = append(r.Dominance, result.Dominance{Engine: result.Model, P: "A", Q: "B", Decision: matrix.Decision{Verdict: incomparable, Decided: true}})
			mustSay(t, table(t, r, noColor), want)
		}
	}
}

func TestASweepsAnswerStartsWithWhatIsKnown(t *testing.T) {
	// A point is the leader in hit ratio, if there is one, and a ! if it also dominates.
	for points, want := range map[string]string{
		"A! A! A!": "A wins: it dominates every other policy at each of the 3 points.",
		"B B! B":   "B has the highest hit ratio at all 3 points. B dominates all the others at 1 of the 3 points.",
		"A B B -":  "B has the highest hit ratio at 2 of the 4 points and A at 1.",
		"- -":      "The best hit ratio goes from 0.1000 at capacity=1 to 0.2000 at capacity=2, with no clear leader at any point.",
	} {
		r := &result.Result{Name: "sweep", Resolution: new(0.002)}
		for i, outcome := range strings.Fields(points) {
			point := experiment.Point{experiment.NewSetting("capacity", fmt.Sprint(i+1))}
			d := result.Dominance{Engine: result.Sim, Point: point, P: "A", Q: "B", HitRatioLead: map[byte]float64{'A': 0.01, 'B': -0.01}[outcome[0]]}
			d.Verdict, d.Decided = map[string]matrix.Verdict{"A!": matrix.Dominates, "B!": matrix.Dominated}[outcome], strings.HasSuffix(outcome, "!")
			r.Dominance = append(r.Dominance, d)
			for j, hits := range []float64{0.1*float64(i+1) + d.HitRatioLead, 0.1 * float64(i+1)} {
				r.Runs = append(r.Runs, result.Run{Engine: result.Sim, Point: point, Policy: "AB"[j : j+1], HitRatio: hits, Share: []float64{hits, 1 - hits}})
			}
		}
		mustSay(t, table(t, r, noColor), "sweep, seed 0 "+want)
	}
}

func TestAnUndecidedVerdictNamesNoWinner(t *testing.T) {
	s := runStudy(t, treeScenario+"expect: [{p: LCD, q: LCE, verdict: dominates or equivalent}]\nmodels: none", withSim)
	s.Dominance[0].Decided, s.Dominance[0].RequestsToDecide, s.Expect[0].Undecided = false, 3_000_000, true
	for want, resolution := range map[string]*float64{
		"Which of LCE and LCD dominates is undecided: about 3,000,000 requests would settle it": s.Resolution,
		"The version that saved these results did not test its verdicts":                        nil,
	} {
		s.Resolution = resolution
		s.rebuild(report.Options{})
		mustSay(t, s.read(result.ReportFile), "Verdict: undecided; about 3,000,000 requests", "</code>")
		if strings.Contains(s.read(result.ReportFile), "`") {
			t.Error("the page shows a backtick")
		}
		for _, shown := range []string{table(t, s.Result, noColor), s.read(result.ReportFile)} {
			mustSay(t, shown, want, "1 of 1 expectation judged on an undecided verdict")
			if strings.Contains(shown, "wins") || strings.Contains(shown, "LCD dominates LCE") || strings.Contains(shown, "No policy dominates") {
				t.Errorf("a winner is named:\n%.3000s", shown)
			}
		}
	}
}

func TestTooMuchNoiseIsNoAgreement(t *testing.T) {
	s := runStudy(t, "topology: {layers: 1, capacity: 20}\nworkload: {objects: 500, warmup: 1000, requests: 500}", withSim)
	gap := s.Agreement[0].ByLayer
	mustSay(t, table(t, s.Result, noColor),
		fmt.Sprintf("The simulator is within %.4f of the model, though noise could hide a gap of %.4f.", math.Abs(gap.Gap), gap.Allowance))
}

func TestTroubleIsNeverLeftOut(t *testing.T) {
	for _, text := range []string{treeScenario, sweepScenario} {
		s := runStudy(t, text, allEngines)
		last := &s.Runs[len(s.Runs)-3]
		last.Reconciliation = &result.Reconciliation{Unexplained: 7, CellsDiffering: 2, Client: []int64{9, 1}, Servers: []int64{2, 1}}
		last.Load = &result.Load{Seconds: 1, Offered: 2000, Achieved: 1000, Corrupt: 3, OutOfFiles: []string{"l1-0"}, FileLimit: 256}
		s.Partial, s.Error = true, "l2-0 crashed"
		s.Expect = []result.Check{{Subject: "a", Met: true}, {Subject: "b", Known: "misprint"}, {Subject: "c", Want: "1", Got: "2"}}
		s.rebuild(report.Options{})
		for _, shown := range []string{table(t, s.Result, noColor), s.read(result.ReportFile)} {
			mustSay(t, shown, "DO NOT RECONCILE", "differ on 7 requests that no fault explains", "3 requests got a wrong body", "the lab fell behind",
				"the counts do not reconcile in 1 live run", "bodies were wrong in 1", "behind the offered rate in 1",
				"l1-0 ran out of open files at the limit of 256", "members ran out of open files in 1",
				"the study ended early: l2-0 crashed", "1 of 3 met, 1 known to miss", "1 of 3 expectations", "expected c to be 1, but got 2", "(misprint)")
		}
	}
}

func TestFaultsAreListedWithTheirCost(t *testing.T) {
	s := runStudy(t, chaosScenario, withSim)
	deadOrigin := s.run(result.Sim, s.Runs[0].Policy).Faults[2]
	if deadOrigin.Failed == 0 {
		t.Fatal("a dead origin failed no request")
	}
	mustSay(t, table(t, s.Result, noColor), "kill l2-0 sim 8.00s 8.00s", "flush 4 nodes sim 22.", "kill origin sim 30.",
		" "+plain.Count(deadOrigin.Failed)+" ", "Under 3 faults, "+plain.Count(deadOrigin.Failed)+" of 40,000 requests failed.")
	mustSay(t, table(t, s.Result, verbose), "if kill l2-0 lasted, the hit ratio would go from")
}

func TestAFaultsRowIsNeitherCutNorSplit(t *testing.T) {
	fault := result.FaultReport{Do: "kill", Targets: []string{"bras-east"}, Start: 4, End: new(10.0), Detect: new(1.25), Recover: new(2.0)}
	fault.Overran = true
	r := &result.Result{Runs: []result.Run{{Engine: result.Live, Share: []float64{1, 0}, Faults: []result.FaultReport{fault}}}}
	mustSay(t, table(t, r, noColor), "kill bras-east live 4.00s 6.00s! 1.25s - 0 - 2.00s")
}

func TestAnOverrunIsShownInALargeStudyToo(t *testing.T) {
	r := answerStudy(t, sweepScenario+"models: none\nfaults: [{at: 2000, do: kill, node: l2-0, for: 500}]", withSim)
	r.Runs[len(r.Runs)-1].Faults[0].Overran = true
	mustSay(t, table(t, r, noColor), "1 fault overran (marked !)", "ms! ")
}

func TestAFarLongerWarmupIsNamed(t *testing.T) {
	r := answerStudy(t, "{topology: {layers: 1, capacity: 9}, workload: {objects: 99, warmup: 500, requests: 999}, policies: [lru, fifo, clock], models: none}", withSim)
	r.Runs[1].Warmup = 284_000
	mustSay(t, strings.Join(strings.Fields(table(t, r, noColor)), " "), "from 500 (LRU) to 284,000 (FIFO) requests")
}
