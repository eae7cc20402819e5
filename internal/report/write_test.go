package report_test

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/report"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/study"
)

func TestARebuiltReportIsTheSame(t *testing.T) {
	s := runStudy(t, treeScenario, allEngines)
	before := map[string]string{}
	for _, name := range append(s.figures("*"), result.ReportFile) {
		before[name] = s.read(name)
		if err := os.Remove(s.path(name)); err != nil {
			t.Fatal(err)
		}
	}
	s.rebuild(report.Options{})
	for name, content := range before {
		if s.read(name) != content {
			t.Errorf("%s differs", name)
		}
	}
	links := regexp.MustCompile(`href="(figures/[^"]*)"`).FindAllStringSubmatch(before[result.ReportFile], -1)
	if len(links) != len(before)-1 {
		t.Errorf("the page has %d links to %d files", len(links), len(before)-1)
	}
	for _, link := range links {
		if before[link[1]] == "" {
			t.Errorf("the link to %s leads nowhere", link[1])
		}
	}
}

func TestFiguresAreSavedInOtherFormatsOnRequest(t *testing.T) {
	s := runStudy(t, "{topology: {layers: 1, capacity: 5}, workload: {objects: 50}, policies: [{name: é}]}", modelOnly)
	if extra := s.figures("*.p*"); len(extra) > 0 {
		t.Errorf("nobody asked for %v", extra)
	}
	s.rebuild(report.Options{Formats: []string{"PDF", " png"}})
	for _, name := range s.figures("*.svg") {
		stem := strings.TrimSuffix(name, "svg")
		if !strings.HasPrefix(s.read(stem+"pdf"), "%PDF-") || !strings.Contains(s.read(stem+"pdf"), "/MediaBox [0 0 240.00 ") {
			t.Errorf("%spdf is no PDF of 240 pt", stem)
		}
		if size, err := png.DecodeConfig(strings.NewReader(s.read(stem + "png"))); err != nil || size.Width/10 != 100 {
			t.Errorf("%spng is %d wide: %v", stem, size.Width, err)
		}
	}
	if len(s.figures("*.pdf")) != 5 {
		t.Errorf("the PDF files are %v", s.figures("*.pdf"))
	}
}

// awkwardNames are markup, formulas, paths and names that differ only where a file name cannot.
var awkwardNames = []string{
	`</text><script>alert(1)</script>`, `=HYPERLINK("x")`, "../../up", "..\\UP", "@a;=b\x1b\u202e", "缓存策略", strings.Repeat("long ", 60),
}

// awkwardStudy gets its names after the run, since the scenario's reader would refuse some.
func awkwardStudy(t *testing.T) saved {
	s := runStudy(t, `
topology: {layers: 3, capacity: 5, delay: 1ms}
workload: {objects: 60, warmup: 200, requests: 1000}
policies: [{name: p0}, {name: p1, q: 0.5}, {name: p2, placement: lcd}, {name: p3, k: 2}]
sweep: {arrivals: [poisson, pareto]}
faults: [{at: 500, do: kill, node: l1-0}]
`, withSim)
	var names []string
	rename := func(old string, name int) {
		quoted, _ := json.Marshal(awkwardNames[name])
		names = append(names, `"`+old+`"`, string(quoted))
	}
	for i, node := range s.Networks[0].Nodes {
		rename(node.Name, i)
	}
	for old, name := range map[string]int{"p0": 0, "p1": 1, "p2": 2, "p3": 3, "arrivals": 4, "pareto": 6, "test": 0} {
		rename(old, name)
	}
	s.write(result.ResultFile, strings.NewReplacer(names...).Replace(s.read(result.ResultFile)))
	s.write(result.ScenarioFile, "</pre>"+awkwardNames[0])
	if err := os.RemoveAll(s.path("figures")); err != nil {
		t.Fatal(err)
	}
	if _, err := report.Rebuild(s.dir, report.Options{}); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestNamesStayTextInEveryFile(t *testing.T) {
	s := awkwardStudy(t)
	if got := s.figures("shares-*.svg"); len(got) != 8 {
		t.Errorf("four policies at two points have the files %v", got)
	}
	safeName, formula := regexp.MustCompile(`^figures/[a-z][a-z0-9.-]{0,110}$`), regexp.MustCompile(`(^|;)\s*([=+@]|-\D)`)
	for _, name := range s.figures("*") {
		if !safeName.MatchString(name) {
			t.Errorf("a file is named %q", name)
		}
	}
	for _, name := range s.figures("*.csv") {
		for _, r := range s.records(name) {
			for header, cell := range r {
				if formula.MatchString(header) || formula.MatchString(cell) {
					t.Fatalf("%s has a formula in %q: %q", name, header, cell)
				}
			}
		}
	}
	for _, name := range s.figures("*.svg") {
		for decoder := xml.NewDecoder(strings.NewReader(s.read(name))); ; {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			}
			if element, ok := token.(xml.StartElement); err != nil || ok && !slices.Contains([]string{"svg", "g", "path", "text"}, element.Name.Local) {
				t.Fatalf("%s has %v: %v", name, token, err)
			}
		}
	}
	if page := s.read(result.ReportFile); strings.Contains(page, "<script") || strings.ContainsAny(page, "\x1b\u202e") {
		t.Error("the page has a script or a control character")
	}
}

func TestBadInputIsNamedAndLeavesTheReport(t *testing.T) {
	s := runStudy(t, treeScenario, modelOnly)
	lce, lcd := s.Runs[0].Matrix, s.Runs[1].Matrix
	good := map[string]string{result.ResultFile: s.read(result.ResultFile), lce: s.read(lce)}
	edited := func(from, to string) string { return strings.Replace(good[result.ResultFile], from, to, 1) }
	s.write(result.ReportFile, "the earlier report")
	for want, c := range map[string]struct {
		file, content string
		options       report.Options
	}{
		`saved as "jpg"`:                 {options: report.Options{Formats: []string{"jpg"}}},
		"no sweep":                       {options: report.Options{Points: []string{"alpha=1"}}},
		"not a result":                   {file: result.ResultFile, content: good[result.ResultFile][:200]},
		`unknown engine "oracle"`:        {file: result.ResultFile, content: edited(`"model"`, `"oracle"`)},
		"other keys":                     {file: result.ResultFile, content: edited(`"point": {}`, `"point": {"q": 1}`)},
		"outside the folder":             {file: result.ResultFile, content: edited(lce, "../"+lce)},
		"gone.csv":                       {file: result.ResultFile, content: edited(lce, "gone.csv")},
		"does not belong to result.json": {file: lce, content: s.read(lcd)},
	} {
		if c.file != "" {
			s.write(c.file, c.content)
		}
		_, err := report.Rebuild(s.dir, c.options)
		if _, ok := errors.AsType[report.InputError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want bad input with %q", err, want)
		}
		if s.read(result.ReportFile) != "the earlier report" {
			t.Fatalf("%s: the earlier report is gone", want)
		}
		for name, content := range good {
			s.write(name, content)
		}
	}
}

func TestAStudyWithNoRunStillGetsAReport(t *testing.T) {
	s := saved{&result.Result{Format: result.Format, Name: "cut", Partial: true, Error: "interrupted"}, t, t.TempDir()}
	s.rebuild(report.Options{})
	mustSay(t, s.read(result.ReportFile), "No run finished.", "the study ended early: interrupted", "no scenario.yaml")
}

func TestAnyPointOfASweepCanBeDrawn(t *testing.T) {
	s := runStudy(t, "topology: {layers: 1, capacity: 1}\nworkload: {objects: 2}\npolicies: [lce, lcd]\n"+
		"sweep: {alpha: [0.6, 1.0], capacity: [2, 3, 4, 5, 6, 100, 200]}", study.Options{SummaryOnly: true})
	mustSay(t, s.read(result.ReportFile), "12 of the 14 points have their own figures", "--point alpha=0.6 --point capacity=200")
	const left = "shares-lce-alpha-0.6-capacity-200.svg"
	if len(s.figures(left)) != 0 || len(s.figures("shares-*.svg")) != 24 {
		t.Fatalf("the page has %v", s.figures("shares-*.svg"))
	}
	s.rebuild(report.Options{Points: []string{"capacity=0.2k", " Alpha = 0.60"}})
	mustSay(t, s.read(result.ReportFile), left, "1 of the 14 points")
	_, err := report.Rebuild(s.dir, report.Options{Points: []string{"capacity=7"}})
	if err == nil || !strings.Contains(err.Error(), "(alpha=0.6, capacity=2)") {
		t.Errorf("an unknown point gave %v", err)
	}
}
