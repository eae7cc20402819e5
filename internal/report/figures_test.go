package report_test

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/input/matrixcsv"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
)

// sumCells adds up a saved matrix over the ranks from first to last, and a range of columns.
func sumCells(m *matrix.Matrix, first, last float64, fromColumn, toColumn int) (sum float64) {
	for row := int(first) - 1; row < int(last); row++ {
		for _, cell := range m.Row(row)[fromColumn : toColumn+1] {
			sum += cell
		}
	}
	return sum
}

func (s saved) matrix(engine result.Engine, policy string) *matrix.Matrix {
	s.t.Helper()
	m, err := matrixcsv.ReadFile(s.path(s.run(engine, policy).Matrix))
	if err != nil {
		s.t.Fatal(err)
	}
	return m
}

func TestEachFigureHasTheSavedNumbers(t *testing.T) {
	s := runStudy(t, treeScenario, withSim)
	run, lce, lcd := s.run(result.Sim, "LCD"), s.matrix(result.Sim, "LCE"), s.matrix(result.Sim, "LCD")
	column := func(r record) int {
		return slices.Index([]string{"1", "2", "3", "origin"}, strings.TrimPrefix(r["layer"], "layer "))
	}
	for _, r := range s.records("figures/shares-lcd.csv")[:4] {
		near(t, "a share", r.number("share"), run.Share[column(r)])
		near(t, "its interval", r.number("interval_95"), run.Interval[column(r)])
	}
	method := s.run(result.Model, "LCD").Method
	bySource := map[string]*matrix.Matrix{"sim": lcd, method: s.matrix(result.Model, "LCD")}
	ranks := map[string]float64{}
	for _, r := range s.records("figures/rank-lcd.csv") {
		m, first, last := bySource[r["source"]], r.number("first_rank"), r.number("last_rank")
		near(t, "a probability", r.number("probability"), sumCells(m, first, last, column(r), column(r))/sumCells(m, first, last, 0, 3))
		ranks[r["source"]] += last - first + 1
	}
	if ranks["sim"] != 4*500 || ranks[method] != 4*500 {
		t.Errorf("the four curves cover %v ranks, want 500 each", ranks)
	}
	for _, r := range s.records("figures/matrix-lcd.csv") {
		first, last := r.number("first_rank"), r.number("last_rank")
		near(t, "a cell", r.number("share_per_object"), sumCells(lcd, first, last, column(r), column(r))/(last-first+1))
	}
	for _, r := range s.records("figures/majorization-lce-vs-lcd.csv") {
		k, h := r.number("top_objects"), int(r.number("first_layers"))
		near(t, "a lead", r.number("p_minus_q"), sumCells(lce, 1, k, 0, h-1)-sumCells(lcd, 1, k, 0, h-1))
	}
	for i, r := range s.records("figures/topology-lcd.csv") {
		if r["kind"] == "node" {
			near(t, "a node's hit ratio", r.number("hit_ratio"), run.Nodes[i].HitRatio)
			mustSay(t, s.read("figures/topology-lcd.svg"), ">"+r["name"]+"<", fmt.Sprintf(">%.2f<", run.Nodes[i].HitRatio))
		} else if r["to"] == "origin" {
			near(t, "the origin's load", r.number("load"), run.Share[3])
		}
	}
}

func TestEachHeatMapAgreesWithItsVerdict(t *testing.T) {
	s := runStudy(t, `
topology: {kind: line, layers: 3, capacity: 20}
workload: {objects: 500, warmup: 10000, requests: 50000}
policies: [{name: a}, {name: b}, {name: c, placement: lcd}, {name: d, placement: big}, {name: e, capacity: [0, 0, 200]}]
`, withSim)
	seen := map[matrix.Verdict]bool{}
	for _, d := range s.Dominance {
		if d.Engine != result.Sim {
			continue
		}
		records := s.records("figures/majorization-" + d.P + "-vs-" + d.Q + ".csv")
		fails := func(column string) bool {
			return slices.ContainsFunc(records, func(r record) bool { return r[column] == "0" })
		}
		shown := map[[2]bool]matrix.Verdict{
			{false, false}: matrix.Equivalent, {false, true}: matrix.Dominates, {true, false}: matrix.Dominated, {true, true}: matrix.Incomparable,
		}[[2]bool{fails("p_reaches_q"), fails("q_reaches_p")}]
		seen[d.Verdict] = true
		if shown != d.Verdict {
			t.Errorf("%s against %s: the picture shows %s, and the verdict is %s", d.P, d.Q, shown, d.Verdict)
		}
	}
	if len(seen) != 4 {
		t.Errorf("only the verdicts %v came up", seen)
	}
}

func TestTheTimelineLosesNoRequestAndNamesItsFaults(t *testing.T) {
	s := runStudy(t, chaosScenario, withSim)
	run := &s.Runs[0]
	name := strings.TrimSuffix(s.figures("timeline-*-sim.csv")[0], ".csv")
	var edge, failed float64
	for _, r := range s.records(name + ".csv") {
		edge, failed = edge+r.number("served_1"), failed+r.number("failed")
		if r.number("failed") > 0 && r["faults"] != "kill origin" {
			t.Errorf("requests failed at %s s, under %q", r["start"], r["faults"])
		}
	}
	near(t, "the edges' sum", edge, float64(run.Served[0]))
	near(t, "the failures' sum", failed, float64(run.Failed))
	mustSay(t, s.read(name+".svg"), ">kill l2-0<", ">flush 4 nodes<", ">kill origin<", ">failed<")
}

func TestSweepCurvesHoldEveryRunInItsPolicysColour(t *testing.T) {
	s := runStudy(t, sweepScenario, withSim)
	for _, run := range s.Runs {
		name := "figures/sweep-hit-ratio-alpha-" + run.Point[0].Text
		records := s.records(name + ".csv")
		i := slices.IndexFunc(records, func(r record) bool {
			return r["policy"] == run.Policy && r["capacity"] == run.Point[1].Text && r["source"] == cmp.Or(run.Method, "sim")
		})
		if i < 0 {
			t.Fatalf("%s lacks %s at %s", name, run.Policy, run.Point)
		}
		near(t, "a hit ratio", records[i].number("hit ratio"), run.HitRatio)
		colour := palette.Policy(slices.Index([]string{"LCE", "LCD"}, run.Policy))
		mustSay(t, strings.ToLower(s.read(name+".svg")), "stroke:"+palette.Hex(colour))
	}
}

func TestTheTopologyMarksWhoWasDown(t *testing.T) {
	topology := func(faults string) string {
		const small = "topology: {layers: 2, capacity: 5}\nworkload: {objects: 50, warmup: 0, requests: 300}\nfaults: "
		return runStudy(t, small+faults, withSim).texts("figures/topology-lce.svg")
	}
	mustSay(t, topology("[{at: 100, do: kill, node: l2-0, for: 50}, {at: 200, do: pause, node: l1-1, for: 50}]"),
		"l2-0 killed", "l1-1 paused", "down during a fault", "detour")
	mustSay(t, topology("[{at: 100, do: partition, link: [l2-0, l1-1]}, {at: 100, do: delay, node: l1-0, delay: 5ms}, {at: 200, do: fail, errors: 10%}]"),
		"origin failing delayed cut", "impaired during a fault")
	s := runStudy(t, "topology: {layers: 2, capacity: 5}\nworkload: {objects: 50, warmup: 0, requests: 300}\n"+
		"faults: [{at: 100, do: delay, link: [client, l1-0], delay: 5ms}]", withSim)
	mustSay(t, s.read(result.ReportFile), "link to l1-0 was delayed.")
	if texts := topology("[{at: 100, do: flush, node: l2-0}]"); strings.Contains(texts, "during a fault") {
		t.Errorf("a flushed node is marked as down: %s", texts)
	}
}

func TestEachPolicyHasItsOwnWidestLinkAndItsOwnBar(t *testing.T) {
	s := runStudy(t, treeScenario, modelOnly)
	served := s.records("figures/served.csv")
	for rank, policy := range []string{"LCD", "LCE"} {
		run := s.run(result.Model, policy)
		mustSay(t, s.read("figures/topology-"+strings.ToLower(policy)+".svg"), fmt.Sprintf("widest link: %.1f%% of requests", 100*busiestShare(run)))
		for column, r := range served[4*rank:][:4] {
			near(t, policy+"'s share at "+r["served_at"], r.number("share"), run.Share[column])
		}
	}
	mustSay(t, s.read("figures/served.svg"), ">dominates LCE<")
}

func busiestShare(run *result.Run) float64 {
	busiest := slices.MaxFunc(run.Links, func(a, b result.Link) int { return cmp.Compare(a.Requests, b.Requests) })
	return busiest.Requests / float64(max(1, run.Requests))
}

const listSweep = `
topology: {kind: line, layers: 3, capacity: 5}
workload: {objects: 400, warmup: 500, requests: 500}
sweep: {capacity: [[100, 20, 10], [100, 10, 20], [20, 100, 10], [10, 100, 20], [20, 10, 100], [10, 20, 100]]}
`

var svgText = regexp.MustCompile(`>([^<]+)</text>`)

// texts joins what a figure says, in the order in which it is drawn.
func (s saved) texts(name string) string {
	var texts []string
	for _, match := range svgText.FindAllStringSubmatch(s.read(name), -1) {
		texts = append(texts, match[1])
	}
	return strings.Join(texts, " ")
}

func TestASweepNamesEveryValueOfAListAndItsUnits(t *testing.T) {
	const hitRatio = "figures/sweep-hit-ratio.svg"
	mustSay(t, runStudy(t, listSweep, modelOnly).texts(hitRatio),
		"[100, 20, 10] [100, 10, 20] [20, 100, 10] [10, 100, 20] [20, 10, 100] [10, 20, 100]",
		"capacity (objects a cache, by layer from the edge)", "hit ratio (share of requests)")
	const one = "topology: {layers: 1, capacity: 5}\nworkload: {objects: 400}\n"
	mustSay(t, runStudy(t, one+"sweep: [{objects: 50, capacity: 2}, {objects: 90, capacity: 4}]", modelOnly).texts(hitRatio),
		"50 / 2 90 / 4", "objects / capacity")
	mustSay(t, runStudy(t, one+"sweep: {capacity: [1%, 2%]}", modelOnly).texts(hitRatio), "1% 2%", "capacity (of the catalogue)")
}
