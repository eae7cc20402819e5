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

// firstScreenFaults holds the answer, and right after it the leading figure at full width, to a
// window that is 800 px high.
const firstScreenFaults = `(() => {
	const faults = [], box = (e) => e.getBoundingClientRect();
	const answer = box(document.querySelector("#answer")), header = box(document.querySelector("header"));
	const lead = box([...document.querySelectorAll("main svg")].find((svg) => svg.checkVisibility()));
	if (answer.top > 80) faults.push("the answer starts at " + answer.top);
	if (lead.top > header.bottom + 200 || lead.bottom > 800) faults.push("the leading figure spans " + [lead.top, lead.bottom]);
	if (lead.width < 0.85 * innerWidth) faults.push("the leading figure is " + lead.width + " px wide");
	if (document.body.scrollHeight > 5500) faults.push("the page is " + document.body.scrollHeight + " px high");
	return faults;
})()`

// cardFaults finds the tables that are clipped, and the rows that their cards do not fill.
const cardFaults = `(() => {
	const faults = [], box = (e) => e.getBoundingClientRect();
	for (const grid of document.querySelectorAll(".grid")) {
		if (grid.scrollWidth > grid.clientWidth || grid.scrollHeight > grid.clientHeight) faults.push("clipped: " + grid.innerText.slice(0, 80));
	}
	for (const card of document.querySelectorAll("article")) {
		const row = [...card.parentNode.children].filter((other) => box(other).top === box(card).top);
		if (box(row.at(-1)).right < box(card.parentNode).right - 1) faults.push("alone in half a row: " + card.innerText.slice(0, 80));
	}
	return faults;
})()`

// showAll opens every fold, and lifts the selectors' rules.
const showAll = `[...document.querySelectorAll("details")].map((d) => d.open = true).length +
	[...document.querySelectorAll("section style")].map((s) => s.remove()).length`

var widths = []int64{browsertest.Phone, browsertest.Desktop}

func checkPage(t testing.TB, tab *browsertest.Tab, name, faults string) {
	t.Helper()
	for _, fault := range browsertest.Eval[[]string](tab, faults) {
		t.Errorf("%s at %d px: %s", name, browsertest.Eval[int](tab, "innerWidth"), fault)
	}
}

// leadsWith opens a report, and checks its first screen at both widths.
func leadsWith(tab *browsertest.Tab, s saved, title string) {
	s.t.Helper()
	tab.Open(browsertest.FileURL(s.path(result.ReportFile)))
	mustSay(s.t, tab.Text("main h3"), title)
	for _, width := range widths {
		tab.Resize(width)
		checkPage(s.t, tab, title, firstScreenFaults)
	}
}

// visibleTitles lists the cards that a section shows.
func visibleTitles(tab *browsertest.Tab, section string) string {
	return browsertest.Eval[string](tab, fmt.Sprintf(`[...document.querySelectorAll("#%s h3")].filter((h) => h.checkVisibility()).map((h) => h.innerText).join("; ")`, section))
}

// inspect opens a report with nothing hidden, and checks that it is small, silent, offline and legible at both widths.
func inspect(tab *browsertest.Tab, name string, s saved) {
	s.t.Helper()
	size := len(s.read(result.ReportFile))
	s.t.Logf("%s: %d bytes", name, size)
	if size >= 3_000_000 {
		s.t.Errorf("%s has %d bytes", name, size)
	}
	address := browsertest.FileURL(s.path(result.ReportFile))
	tab.Open(address)
	browsertest.Eval[int](tab, showAll)
	for _, width := range widths {
		tab.Resize(width)
		tab.CheckLayout(name)
		checkPage(s.t, tab, name, cardFaults)
	}
	tab.CheckQuiet(address)
}

func TestLongTheReportInABrowser(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	tab := browsertest.Start(t)
	tree := runStudy(t, treeScenario+"faults: [{at: 10000, do: flush, node: l3-0}]", allEngines)
	leadsWith(tab, tree, "LCE over time, live")
	tab.Click(`#faults .selector label:last-child input`)
	if got, want := visibleTitles(tab, "faults"), "LCD over time, live; LCD on the network, live; LCD in figures; What each fault cost"; got != want {
		t.Errorf("with LCD chosen the page shows %q, want %q", got, want)
	}
	inspect(tab, "tree", tree)
	mustSay(t, tab.Text("#answer"), "LCD wins", "The live lab equals the simulator for every object and layer")
	mustSay(t, tab.Text("#scenario"), "seed 1", "version", "placement: lcd")
	mustSay(t, tab.Text("#details"), "all 20,000 20,000 0", "agree exactly")
	got := browsertest.Eval[[]string](tab, `[...document.querySelectorAll("section")].map((s) => s.id + " " + s.querySelectorAll(".picture").length)`)
	want := []string{"faults 4", "dominance 1", "pairs 1", "summary 0", "details 8", "latency 1", "scenario 0"}
	if !slices.Equal(got, want) {
		t.Errorf("the sections and their figures are %q, want %q", got, want)
	}

	inspect(tab, "names", awkwardStudy(t))
	if title := tab.Text("h1"); title != awkwardNames[0] {
		t.Errorf("the title is %q", title)
	}

	const small = "topology: {kind: line, layers: 3, capacity: 5}\nworkload: {objects: 50, warmup: 0, requests: 900}\n"
	leadsWith(tab, runStudy(t, small, modelOnly), "Who serves the requests under LCE")
	leadsWith(tab, runStudy(t, small+"faults: [{at: 300, do: kill, node: l2-0}]", withSim), "LCE over time, sim")
	mustSay(t, tab.Text("#answer strong"), "1 fault")
	mustSay(t, tab.Text("#faults"), "l2-0 killed")
	leadsWith(tab, runStudy(t, small+"policies: [lce, lcd]", modelOnly), "Who serves the requests, ")
	leadsWith(tab, runStudy(t, small+"sweep: {capacity: [[9, 0, 0], [3, 3, 3], [0, 0, 9]]}", modelOnly), "Hit ratio against capacity")
	tab.Click(`#sweep .selector label:last-child input`)
	if got := visibleTitles(tab, "sweep"); got != "Mean hops against capacity" {
		t.Errorf("with the second metric chosen the page shows %q", got)
	}
}

func TestLongEveryKindOfStudyIsLegible(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	tab := browsertest.Start(t)
	for name, text := range map[string]string{
		"sweep":  sweepScenario,
		"chaos":  chaosScenario,
		"ring":   "{topology: {nodes: 9, layers: 3, capacity: 50}, policies: [lce, lcd], workload: {objects: 2000, requests: 50k}}",
		"deep":   "{topology: {kind: line, layers: 40, capacity: 5, delay: 1ms}, policies: [lce, lcd], workload: {objects: 1000, requests: 20k, warmup: 20k}}",
		"empty":  "{topology: {layers: 1, capacity: 0}, workload: {objects: 1, requests: 1}}",
		"words":  "{topology: {layers: 2, capacity: 9}, workload: {objects: 99, requests: 999}, sweep: {eviction: [lru, fifo, random, sieve, arc]}}",
		"lists":  listSweep,
		"isp":    ispScenario + "faults: [{at: 13h, do: kill, node: l2-0, for: 3h}]",
		"4 by 5": "{topology: {layers: 3, capacity: 9}, workload: {objects: 999, requests: 9k}, policies: [lce, lcd, big, mcd], sweep: {capacity: [2, 5, 10, 20, 50]}}",
	} {
		s := runStudy(t, text, withSim)
		leadsWith(tab, s, "")
		inspect(tab, name, s)
		if drawn := len(s.figures("rank-*.svg")); name == "4 by 5" && drawn != 20 {
			t.Errorf("%d of the 20 runs have their details", drawn)
		}
	}
}

func TestLongMapsAreLegible(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	tab := browsertest.Start(t)
	for _, file := range []string{"Geant2012.graphml", "Garr201201.graphml", "DeutscheTelekom.graphml", "1221.latencies.intra"} {
		s := runStudy(t, fmt.Sprintf("{topology: {file: %q, capacity: 50}, policies: [lce, lcd], workload: {objects: 2000, requests: 50k, warmup: 50k}}",
			testenv.Data(t, "topologies/"+file)), withSim)
		leadsWith(tab, s, "Who serves the requests")
		inspect(tab, file, s)
		if strings.HasPrefix(file, "Geant") {
			mustSay(t, tab.Text("#details"), "placed by their coordinates")
		}
	}
}

func TestLongLargeStudiesStaySmall(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	tab := browsertest.Start(t)
	large := runStudy(t, `
topology: {layers: 6, arity: 4, capacity: 100}
workload: {objects: 1M, warmup: 500k, requests: 1M}
policies: [lce, big]
`, withSim)
	inspect(tab, "large", large)
	if size := fmt.Sprintf("%.1f MB", float64(len(large.read(result.ReportFile)))/1e6); size != "0.7 MB" {
		t.Errorf("the page has %s, and docs/reports.md says 0.7 MB", size)
	}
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
