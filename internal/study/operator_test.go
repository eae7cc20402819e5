package study

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// Under equal popularity, fixed caches of 25 and 25 of 100 objects serve a quarter of the traffic each.
const quarters = `
topology: {arity: [4], capacity: 125GB, bandwidth: [10Gbit, 16Gbit]}
workload: {catalogue: 500GB, size: 5GB, alpha: 0, traffic: 40Gbit, warmup: 5k, requests: 60k}
costs: {storage: 2/GB, node: 50, transit: 300/Gbit, link: 20/Gbit}
policies: [static]
`

const gbit = 1e9

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !scalar.EqualWithinAbsOrRel(got, want, 1e-9, within) {
		t.Errorf("%s is %.6g, want %.6g", what, got, want)
	}
}

func linkFrom(run result.Run, from string) result.Link {
	return run.Links[slices.IndexFunc(run.Links, func(link result.Link) bool { return link.From == from && link.Bandwidth > 0 })]
}

func TestAnOperatorsFiguresAreThoseOfArithmetic(t *testing.T) {
	r := answer(t, parse(t, quarters+`expect:
  - {metric: transit_saved, value: 20Gbit, within: 300Mbit}
  - {metric: utilization, layer: 1, value: 75%, within: 2%}
  - {metric: link_rate, node: l2-0, min: 19Gbit}
  - {metric: disk_reads, node: l2-0, value: 1.25GB/s, within: 30MB/s}
  - {metric: cost, max: 8200}`), Options{Sim: true})
	for _, run := range r.Runs {
		within := map[result.Engine]float64{result.Sim: 0.02, result.Model: 1e-9}[run.Engine]
		near(t, "transit", run.TransitBits, 20*gbit, within)
		near(t, "the sum of transit and saving", run.TransitBits+run.TransitSavedBits, 40*gbit, 1e-9)
		near(t, "an edge's link", linkFrom(run, "l1-2").Bits, 7.5*gbit, within)
		near(t, "the fullest link", run.Utilization, 1.25, within)
		near(t, "an edge's reads", run.Nodes[0].Reads, 2.5*gbit/8, 2*within)
		near(t, "an edge's writes", *run.Nodes[0].Writes, 0, 0)
		near(t, "the cost", run.Cost, 5*125*2+5*50+20*300+30*20, within)
		near(t, "the cost without caches", run.WithoutCaches, 40*300+40*20, 1e-9)
		if run.Fullest.From != "l2-0" {
			t.Errorf("the fullest link is %v", run.Fullest)
		}
		if run.Engine == result.Model {
			testenv.PageSays(t, "docs/operators.md", "The origin then sends %.0f Gbit/s over a link of 16, which is %.0f%%.", run.TransitBits/gbit, 100*run.Utilization)
			testenv.PageSays(t, "docs/operators.md", "%.0f + %.0f + %.0f + %.0f = %.0f", run.Parts.Storage, run.Parts.Nodes, run.Parts.Transit, run.Parts.Links, run.Cost)
		}
	}
	if len(r.Expect) != 10 || slices.ContainsFunc(r.Expect, result.Check.Fails) {
		t.Errorf("the expectations came out as %v", r.Expect)
	}
}

func TestModelsAndTheSimulatorAgreeOnWrites(t *testing.T) {
	const network = `
topology: {arity: [2], capacity: [40, 80]}
workload: {objects: 1000, size: 1GB, traffic: 10Gbit, warmup: 30k, requests: 200k}
`
	for _, c := range []struct{ policy, model string }{
		{"lce", "refined"}, {"lcd", "refined"}, {"lcp 0.3", "refined"}, {"2-lru", "timers"}, {"mtf-push", "timers"},
	} {
		r := answer(t, parse(t, network, "policies=["+c.policy+"]", "models="+c.model), Options{Sim: true})
		for i, node := range r.Runs[0].Nodes {
			near(t, fmt.Sprintf("the model's writes at %s under %s", node.Name, c.policy), *r.Runs[1].Nodes[i].Writes, *node.Writes, 0.06)
		}
		if run := r.Runs[0]; c.policy == "lce" {
			near(t, "what the root writes of what it fetches", 8**run.Nodes[2].Writes, run.TransitBits, 1e-9)
		}
	}
	if run := answer(t, parse(t, network, "policies=[big]", "models=big"), Options{}).Runs[0]; run.Nodes[0].Writes != nil {
		t.Errorf("a formula that follows no move gives writes of %v", *run.Nodes[0].Writes)
	}
}

func TestTheRateFollowsTheProfile(t *testing.T) {
	run := answer(t, parse(t, quarters, "requests=", "traffic=80Gbit", "profile=[25%, 0, 100%, 50%]", "models=none"), Options{Sim: true}).Runs[0]
	var bits, seconds [4]float64
	for _, step := range run.Timeline {
		if quarter := int(step.Start / (6 * 3600)); quarter < 4 && quarter == int((step.Start+step.Seconds)/(6*3600)) {
			bits[quarter], seconds[quarter] = bits[quarter]+step.TrafficBits*step.Seconds, seconds[quarter]+step.Seconds
		}
	}
	for quarter, want := range []float64{20, 0, 80, 40} {
		near(t, fmt.Sprint("the traffic in quarter ", quarter+1), bits[quarter]/seconds[quarter], want*gbit, 0.03)
	}
	near(t, "a day's requests", float64(run.Requests), 2*86400*1.75/4, 1e-4)
	near(t, "transit", run.TransitBits, 40*gbit, 0.02)
}

// Without the root's cache, its link carries three quarters of the traffic of the hour.
func TestAFaultCountsAtTheTrafficOfItsHour(t *testing.T) {
	for at, want := range map[string]struct{ during, peak float64 }{"4h": {7.5, 20}, "16h": {30, 30}} {
		r := answer(t, parse(t, quarters, "requests=", "profile=[0.25, 1]", "faults=[{do: pause, node: l2-0, for: 6h, at: "+at+"}]"), Options{Sim: true})
		run := r.Runs[0]
		near(t, "transit under the fault at "+at, run.Faults[0].Peak.TransitBits, want.during*gbit, 0.03)
		near(t, "the day's peak with the fault at "+at, run.TransitBits, want.peak*gbit, 0.03)
		near(t, "the link that requests cross as they skip the root", linkFrom(run, "l2-0").Bits, run.TransitBits, 1e-9)
		near(t, "the model's fullest link under the fault", r.Runs[1].Degraded[0].Utilization, 30.0/16, 1e-9)
	}
}

func TestALogsPeakIsItsBusiestMinutes(t *testing.T) {
	// For two hours, one new object of 1 MB a second. From 1024 s on, for 204.8 s, also 5 a second for one that is cached.
	log := []string{"time,id,size"}
	for tenth := range 72_000 {
		if tenth%10 == 0 {
			log = append(log, fmt.Sprintf("%.1f,new%d,1000000", float64(tenth)/10, tenth))
		}
		if tenth >= 10240 && tenth < 12288 && tenth%2 == 1 {
			log = append(log, fmt.Sprintf("%.1f,hot,1000000", float64(tenth)/10))
		}
	}
	path := filepath.Join(t.TempDir(), "log.csv")
	if err := os.WriteFile(path, []byte(strings.Join(log, "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	run := answer(t, parse(t, "topology: {layers: 1, capacity: 1GB, bandwidth: 10Mbit}\nmodels: none", "trace="+path), Options{Sim: true}).Runs[0]
	near(t, "the window", run.PeakSeconds, 204.8, 0)
	near(t, "the peak", run.TrafficBits, 48e6, 0.01)
	near(t, "transit", run.TransitBits, 8e6, 0.01)
	near(t, "the saving", run.TransitSavedBits, 40e6, 0.01)
	near(t, "the reads", run.Nodes[0].Reads, 5e6, 0.01)
	near(t, "the writes", *run.Nodes[0].Writes, 1e6, 0.01)
}

func TestAScaledLabReportsInTheScenariosUnits(t *testing.T) {
	s := parse(t, quarters, "policies=[lce]", "models=none", "requests=", "profile=[0.25, 1]", "scale=1M", "time_scale=1000",
		"faults=[{do: kill, node: l2-0, at: 16h, for: 3h}]")
	lab := liveFunc(func(ctx context.Context, e *experiment.Experiment, progress func(int64)) (*result.Measurement, error) {
		got := fmt.Sprint(e.Workload.Size(7), e.Network.Nodes[0].Capacity.Amount, e.Network.Routes[0].Hops[0].Bandwidth, e.Faults[0].At.Time, math.Round(e.Workload.Rate()))
		if want := "5000 125000 10000000 57.6s 625"; got != want {
			t.Errorf("the lab gets the size, capacity, bandwidth, start and rate %s, want %s", got, want)
		}
		return sim.Run(ctx, e, progress)
	})
	scaled, whole := answer(t, s, Options{Live: lab}).Runs[0], answer(t, s, Options{Sim: true}).Runs[0]
	near(t, "the hit ratio", scaled.HitRatio, whole.HitRatio, 0)
	near(t, "the origin's bytes", linkFrom(scaled, "l2-0").Bytes, linkFrom(whole, "l2-0").Bytes, 0)
	near(t, "the root's writes", *scaled.Nodes[4].Writes, *whole.Nodes[4].Writes, 0.01)
	near(t, "the fault's start", scaled.Faults[0].Start, 16*3600, 1e-6)
	near(t, "transit under the fault", scaled.Faults[0].Peak.TransitBits, whole.Faults[0].Peak.TransitBits, 0.01)
	near(t, "the cost", scaled.Cost, whole.Cost, 0.01)
}

func TestOnlyALabIsWarnedOfItsScale(t *testing.T) {
	s := parse(t, quarters, "scale=1G", "requests=100", "models=none")
	lab, alone := answer(t, s, Options{Live: liveFunc(sim.Run)}).Warnings, answer(t, s, Options{Sim: true}).Warnings
	if len(lab) != 1 || !strings.Contains(lab[0], "objects 5 bytes on average") || alone != nil {
		t.Errorf("a lab is warned %q, and the simulator %q", lab, alone)
	}
}

func TestAShortFaultOverloadsNoLinkByChance(t *testing.T) {
	const network = `
topology: {arity: [8, 4], capacity: 0, bandwidth: [1.5Gbit, 11Gbit, 45Gbit], failover: none}
workload: {objects: 1000, size: {distribution: lognormal, mean: 2GB}, alpha: 0, traffic: 40Gbit, profile: [1], warmup: 0}
models: none
`
	for lasts, vague := range map[string]bool{"1m": true, "15m": true, "12h": false} {
		run := answer(t, parse(t, network, "faults=[{at: 6h, do: kill, node: l2-1, for: "+lasts+"}]"), Options{Sim: true}).Runs[0]
		if noted := slices.ContainsFunc(run.Notes, func(note string) bool { return strings.Contains(note, "too short") }); run.Utilization > 1 || noted != vague {
			t.Errorf("a fault of %s fills a link to %.2f, with the notes %q", lasts, run.Utilization, run.Notes)
		}
	}
}

func TestAFaultDoesNotMakeALogsColdStartThePeak(t *testing.T) {
	s := []string{"trace=../../configs/trace.log.gz", "traffic=1Mbit", "requests=", "warmup=0", "policies=[lce]", "failover=none", "models=none"}
	healthy := answer(t, parse(t, quarters, s...), Options{Sim: true}).Runs[0]
	broken := answer(t, parse(t, quarters, append(s, "faults=[{at: 1000, do: pause, node: l1-0, for: 100}]")...), Options{Sim: true}).Runs[0]
	near(t, "the peak's transit beside a fault", broken.TransitBits, healthy.TransitBits, 0.05)
	if !strings.Contains(strings.Join(healthy.Notes, " "), "give workload.warmup") {
		t.Errorf("a cold start has the notes %q", healthy.Notes)
	}
}
