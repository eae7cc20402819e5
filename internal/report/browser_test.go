package report_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/browsertest"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// inspect opens a report, and checks that it is small, silent, offline and legible at both widths.
func inspect(tab *browsertest.Tab, name string, s saved) {
	s.t.Helper()
	size := len(s.read(result.ReportFile))
	s.t.Logf("%s: %d bytes", name, size)
	if size >= 3_000_000 {
		s.t.Errorf("%s has %d bytes", name, size)
	}
	address := browsertest.FileURL(s.path(result.ReportFile))
	tab.Open(address)
	browsertest.Eval[int](tab, `[...document.querySelectorAll("details")].map((d) => d.open = true).length`)
	for _, width := range []int64{browsertest.Phone, browsertest.Desktop} {
		tab.Resize(width)
		tab.CheckLayout(name)
	}
	tab.CheckQuiet(address)
}

func TestTheReportInABrowser(t *testing.T) {
	tab := browsertest.Start(t)
	inspect(tab, "tree", runStudy(t, treeScenario+"faults: [{at: 10000, do: flush, node: l3-0}]", allEngines))
	mustSay(t, tab.Text("#answer"), "LCD wins", "The live lab equals the simulator cell for cell")
	mustSay(t, tab.Text("#scenario"), "seed 1", "version", "placement: lcd")
	mustSay(t, tab.Text("#counts"), "all 20,000 20,000 0", "reconcile exactly")
	got := browsertest.Eval[[]string](tab, `[...document.querySelectorAll("section")].map((s) => s.id + " " + s.querySelectorAll("svg").length)`)
	want := []string{"summary 0", "topology 2", "shares 2", "popularity 4", "dominance 1", "latency 1", "timeline 4", "counts 0", "scenario 0"}
	if !slices.Equal(got, want) {
		t.Errorf("the sections and their figures are %q, want %q", got, want)
	}

	inspect(tab, "names", awkwardStudy(t))
	if title := tab.Text("h1"); title != awkwardNames[0] {
		t.Errorf("the title is %q", title)
	}
}

func TestLongEveryKindOfStudyIsLegible(t *testing.T) {
	testenv.Long(t)
	tab := browsertest.Start(t)
	for name, text := range map[string]string{
		"sweep": sweepScenario,
		"chaos": chaosScenario,
		"ring":  "{topology: {nodes: 9, layers: 3, capacity: 50}, policies: [lce, lcd], workload: {objects: 2000, requests: 50k}}",
		"deep":  "{topology: {kind: line, layers: 40, capacity: 5, delay: 1ms}, policies: [lce, lcd], workload: {objects: 1000, requests: 20k, warmup: 20k}}",
		"empty": "{topology: {layers: 1, capacity: 0}, workload: {objects: 1, requests: 1}}",
		"words": "{topology: {layers: 2, capacity: 9}, workload: {objects: 99, requests: 999}, sweep: {eviction: [lru, fifo, random, sieve, arc]}}",
	} {
		inspect(tab, name, runStudy(t, text, withSim))
	}
}

func TestLongMapsAreLegible(t *testing.T) {
	testenv.Long(t)
	tab := browsertest.Start(t)
	for _, file := range []string{"Geant2012.graphml", "Garr201201.graphml", "DeutscheTelekom.graphml", "1221.latencies.intra"} {
		s := runStudy(t, fmt.Sprintf("{topology: {file: %q, capacity: 50}, policies: [lce, lcd], workload: {objects: 2000, requests: 50k, warmup: 50k}}",
			testenv.Data(t, "topologies/"+file)), withSim)
		inspect(tab, file, s)
		if strings.HasPrefix(file, "Geant") {
			mustSay(t, tab.Text("#topology"), "placed by their coordinates")
		}
	}
}

func TestLongLargeStudiesStaySmall(t *testing.T) {
	testenv.Long(t)
	tab := browsertest.Start(t)
	inspect(tab, "large", runStudy(t, `
topology: {layers: 6, arity: 4, capacity: 100}
workload: {objects: 1M, warmup: 500k, requests: 1M}
policies: [lce, big]
`, withSim))
	if browsertest.Eval[bool](tab, `document.querySelector(".absent") !== null`) {
		t.Error("a figure was left out")
	}

	crowded := runStudy(t, `
topology: {layers: 6, arity: 4, capacity: 10}
workload: {objects: 2000}
sweep: {capacity: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}
`, modelOnly)
	page := crowded.read(result.ReportFile)
	mustSay(t, page, "Open its SVG file")
	if len(page) >= 3_000_000 || len(crowded.figures("topology-*.svg")) != 12 {
		t.Errorf("the page has %d bytes, beside %v", len(page), crowded.figures("topology-*.svg"))
	}
}
