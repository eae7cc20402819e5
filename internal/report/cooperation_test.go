package report_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/report"
	"github.com/cachenet/cachenet/internal/study"
)

func TestShardsAreReportedAndDrawnByGroup(t *testing.T) {
	s := runStudy(t, `
topology: {layers: 2, shards: [3, 2], capacity: 20}
workload: {objects: 500, warmup: 500, requests: 4000}
faults: [{do: kill, node: l1-0-s1, at: 1000, for: 2000}]
models: none
expect: [{metric: imbalance, node: l1-0, min: 1.2}, {metric: hot_object_share, node: l1-1, min: 0.05}, {metric: link_requests, node: l2-0, min: 1}]`, study.Options{Sim: true})
	worst := s.Runs[0].LeastEven()
	row := fmt.Sprintf("l1-0 %s %.3f 1 %.4f %.3f", worst.Busiest, worst.Imbalance, worst.Hot.Share, worst.Hot.ImbalanceWithout)
	mustSay(t, strings.Join(strings.Fields(table(t, s.Result, report.TableOptions{})), " "), row, "3 of 3 met")
	mustSay(t, s.read("report.html"), "How evenly the shards were loaded")
	mustSay(t, s.read("runs.csv"), ",imbalance")
	drawing := s.read("figures/topology-lce.svg")
	mustSay(t, drawing, ">l1-0<", "a shard that was down")
	if strings.Contains(drawing, "l1-0-s") {
		t.Error("the topology names single shards")
	}
}

func TestLookupsAreComparedOnOneNetwork(t *testing.T) {
	s := runStudy(t, `
topology: {layers: 2, capacity: 20, delay: [1ms, 10ms]}
workload: {objects: 500, warmup: 500, requests: 4000}
policies: [lce, {lookup: nearest}]
expect: [{policy: NEAREST, engine: sim, metric: off_path_hit_ratio, min: 0.01}, {policy: LCE, metric: path_stretch, max: 1}]`, study.Options{Sim: true})
	text, nearest := strings.Join(strings.Fields(table(t, s.Result, report.TableOptions{})), " "), s.run("sim", "NEAREST")
	mustSay(t, text, fmt.Sprintf("NEAREST %.4f %.4f %.3f", nearest.OnPathHits, nearest.OffPathHits, nearest.PathStretch), "3 of 3 met")
	if strings.Contains(text, "different capacities") || len(s.Dominance) == 0 {
		t.Errorf("the two are not held against each other:\n%s", text)
	}
}
