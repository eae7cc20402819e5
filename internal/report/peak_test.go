package report_test

import (
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/report"
)

// Each layer's fixed content serves a quarter of the traffic.
const ispScenario = `
name: isp
topology: {arity: [4], capacity: 125GB, bandwidth: [10Gbit, 16Gbit]}
workload: {catalogue: 500GB, size: 5GB, alpha: 0, traffic: 40Gbit, profile: [0.5, 1], warmup: 2k}
costs: {storage: 2/GB, node: 50, transit: 300/Gbit, link: 20/Gbit}
policies: [static]
`

func TestAnOperatorsAnswerLeadsTheTerminal(t *testing.T) {
	for more, wants := range map[string][]string{
		"": {
			"isp, seed 1 At the peak the caches save 20.0 Gbit/s of transit: the clients draw 40.0 Gbit/s, and the origin sends 20.0 Gbit/s. " +
				"A month costs 8,100, against 12,800 without caches.",
			"OVERLOADED: the link from l2-0 to origin needs 20.0 Gbit/s, and has 16.0 Gbit/s",
			"1 4 313 MB/s 0 B/s 7.50 Gbit/s 75% 2 1 1.25 GB/s 0 B/s 20.0 Gbit/s 125%!",
			"1,250 for storage, 250 for nodes, 6,000 for transit and 600 for links",
		},
		"sweep: {traffic: [8Gbit, 80Gbit]}": {
			"save from 4.00 Gbit/s (traffic=8Gbit) to 40.0 Gbit/s (traffic=80Gbit) of transit", "; also l1-0 to l2-0 (150%), l1-1 to l2-0 (150%) and 2 more",
			"8Gbit STATIC 0.5000 4.00 25.0 2,820",
		},
		"sweep: {traffic: [24Gbit]}\nfaults: [{at: 1h, do: kill, node: l2-0}]": {"OVERLOADED: if kill l2-0 lasts into the peak, transit is 18.0 Gbit/s"},
		"sweep: {traffic: [8Gbit]}":                {"The fullest link, l2-0 to origin, is at 25%."},
		"faults: [{at: 1h, do: kill, node: l2-0}]": {"transit is 30.0 Gbit/s, and the fullest link, l2-0 to origin, is at 188%"},
	} {
		var table strings.Builder
		if err := report.Table(&table, answerStudy(t, ispScenario+more, modelOnly), report.TableOptions{}); err != nil {
			t.Fatal(err)
		}
		mustSay(t, strings.Join(strings.Fields(table.String()), " "), wants...)
	}
}

func TestAnOperatorsFiguresAreDrawnAndRedrawn(t *testing.T) {
	s := runStudy(t, ispScenario+"models: none\nsweep: {traffic: [8Gbit, 40Gbit]}", withSim)
	page := s.read("report.html")
	mustSay(t, page, "Transit saved (Gbit/s) against traffic", "Cost a month against traffic", "At the peak", "OVERLOADED")
	mustSay(t, s.read("figures/topology-static-traffic-40gbit.svg"), "Gbit/s at the peak", "fullest link", ">125%<")
	mustSay(t, s.read("figures/traffic-static-traffic-40gbit.svg"), "Gbit/s", "transit", "link (%)", "began (h)")
	mustSay(t, s.read("runs.csv"), "traffic_bits_per_second,peak_seconds,transit_bits_per_second,transit_saved_bits_per_second,utilization,cost")
	s.rebuild(report.Options{})
	if s.read("report.html") != page {
		t.Error("the saved result gives another report")
	}
}
