package report_test

import (
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/study"
)

func TestTheTimelineOfFaultsComesBeforeFreshness(t *testing.T) {
	page := runStudy(t, `
topology: {layers: 2, capacity: 10}
workload: {objects: 100, requests: 1000, warmup: 100, max_age: 100ms}
faults: [{do: kill, node: l2-0, at: 400, for: 200}]`, study.Options{Sim: true}).read("report.html")
	if faults, freshness := strings.Index(page, `id="faults"`), strings.Index(page, `id="freshness"`); faults < 0 || freshness < faults {
		t.Errorf("the faults are at byte %d, and freshness at %d", faults, freshness)
	}
}
