package scenario

import (
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
)

func TestATracesColumnsAndPace(t *testing.T) {
	path := write(t, t.TempDir()+"/t.csv", "when,what,big\n1,a,10\n2,b,20\n")
	e := first(t, tree, "trace="+path, "trace.format=csv", "trace.columns={id: what, time: 1, size: big}", "speed=2")
	equal(t, *e.Workload.Spec().Trace, workload.TraceSpec{Paths: []string{path}, Format: "csv", Columns: workload.Columns{ID: "what", Time: "1", Size: "big"}})
	equal(t, []any{e.OpenLoop, e.Workload.Spec().Speed}, []any{true, 2.0})
}

func TestEveryKeyOfATraceArrives(t *testing.T) {
	path := write(t, t.TempDir()+"/t.txt", "1\ta\tb\t1\t200\t2\t0-9\t1\n")
	s := parse(t, tree+"workload:\n  trace:\n    file: "+path+`
    delimiter: "\t"
    columns: {id: [2, 3], time: 1, method: 4, status: 5, size: 6, range: 7, count: 8}
    site: folder
    time_unit: ms
    size_unit: KiB
    reads: [1, GET]
    status: [200, 304]
    slice: 1KiB
    size_rule: insertion
`)
	equal(t, *s.Experiments[0].Workload.Spec().Trace, workload.TraceSpec{
		Paths: []string{path}, Delimiter: '\t', TimeUnit: time.Millisecond, SizeUnit: 1024, Reads: []string{"1", "GET"}, Status: []int{200, 304},
		Columns: workload.Columns{ID: "2,3", Time: "1", Method: "4", Status: "5", Size: "6", Range: "7", Count: "8"}, Slice: 1024, OwnSizes: true,
		Site: workload.SiteByFolder,
	})
	if err := s.CheckLive(); err == nil || !strings.Contains(err.Error(), "size_rule") {
		t.Errorf("a live lab answers %v", err)
	}
}

func TestATraceMayBeAListOrAPattern(t *testing.T) {
	dir := t.TempDir()
	newer, older := write(t, dir+"/a.log", "/b 3\n/a 4\n"), write(t, dir+"/a.log.1", "/a 1\n")
	for _, files := range []string{dir + "/a.log*", "[" + newer + ", " + older + "]", "[" + dir + "/*.log, " + dir + "/*.1]"} {
		s := parse(t, tree+"workload: {trace: "+files+"}", "trace.log_format=$request_uri $msec")
		equal(t, s.Files(), []string{newer, older})
		equal(t, []any{s.Experiments[0].Requests, s.Experiments[0].Workload.Rate()}, []any{int64(3), 1.0})
	}
}

func TestADoubtfulTraceIsAWarning(t *testing.T) {
	s := parse(t, tree, "trace="+write(t, t.TempDir()+"/t.txt", "7\n7\n"))
	if len(s.Warnings) != 1 || !strings.HasPrefix(s.Warnings[0], "t.txt: all requests are for one object") {
		t.Errorf("the warnings are %q", s.Warnings)
	}
}
