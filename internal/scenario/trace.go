package scenario

import (
	"strings"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/trace"
	"github.com/cachenet/cachenet/internal/scenario/document"
)

func readTrace(f field) *workload.TraceSpec {
	if !f.is(document.Map) {
		return &workload.TraceSpec{Paths: readTraceFiles(f)}
	}
	f.section("file", "format", "log_format", "delimiter", "columns", "site", "time_unit", "size_unit", "reads", "status", "slice", "size_rule")
	spec := &workload.TraceSpec{
		Paths:     readTraceFiles(f.get("file").need("file: access.log")),
		Format:    parsed(f.get("format"), trace.Format),
		LogFormat: f.get("log_format").text(),
		Columns:   readColumns(f.get("columns")),
		Site:      parsed(f.get("site"), trace.Site),
		TimeUnit:  parsed(f.get("time_unit"), trace.TimeUnit),
		SizeUnit:  parsed(f.get("size_unit"), trace.SizeUnit),
		Slice:     parsed(f.get("slice"), trace.SliceSize),
		OwnSizes:  parsed(f.get("size_rule"), trace.OwnSizes),
	}
	if delimiter := f.get("delimiter"); delimiter.is(document.Scalar) { // as it stands, since it may be a tab or a space
		var err error
		spec.Delimiter, err = trace.Delimiter(delimiter.value.Text)
		delimiter.check(err)
	} else {
		delimiter.text()
	}
	for _, item := range f.get("reads").items() {
		spec.Reads = append(spec.Reads, trace.List(item.text())...)
	}
	for _, item := range f.get("status").items() {
		spec.Status = append(spec.Status, parsed(item, trace.Statuses)...)
	}
	return spec
}

func readTraceFiles(f field) []string {
	var paths []string
	for _, item := range f.items() {
		if item.says(workload.StandardInput) {
			paths = append(paths, workload.StandardInput)
		} else {
			paths = append(paths, item.existingFile())
		}
	}
	if f.given() && paths == nil {
		f.fail("names no file: give one, a list or a pattern such as logs/access.log*")
	}
	return paths
}

func readColumns(f field) workload.Columns {
	f.section("id", "time", "size", "client", "edge", "method", "status", "count", "range")
	names := func(role string) string {
		if !f.get(role).is(document.List) {
			return f.get(role).text()
		}
		var all []string
		for _, item := range f.get(role).items() {
			all = append(all, item.text())
		}
		return strings.Join(all, ",")
	}
	return workload.Columns{
		ID: names("id"), Time: names("time"), Size: names("size"), Client: names("client"), Edge: names("edge"),
		Method: names("method"), Status: names("status"), Count: names("count"), Range: names("range"),
	}
}
