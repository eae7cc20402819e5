package report

import (
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/result"
)

func TestAnOverrunIsInTheHeadlineAndInItsRow(t *testing.T) {
	punctual := result.FaultReport{Do: "pause", End: new(0.2), Punctuality: result.Punctuality{EndLate: new(0.01)}}
	late := result.FaultReport{Do: "pause", End: new(0.6), Punctuality: result.Punctuality{EndLate: new(0.4), Overran: true}}
	for want, f := range map[string]result.FaultReport{"": punctual, " 1 fault overran (marked !): pause was over 400ms later than scheduled.": late} {
		s := &study{Result: &result.Result{Runs: []result.Run{{Faults: []result.FaultReport{punctual, f}}}}}
		if got, lasted := s.overrunAnswer(), faultRow(f, "live")[3].Text; got != want || strings.HasSuffix(lasted, "!") != f.Overran {
			t.Errorf("%q, want %q; it lasted %q", got, want, lasted)
		}
	}
}

func studyOf(run result.Run) *study {
	run.Engine, run.Policy = result.Sim, "LCE"
	return newStudy(&result.Result{Runs: []result.Run{run}})
}

func TestExtraLoadWithinItsMarginIsCalledChance(t *testing.T) {
	for extra, want := range map[float64][3]string{
		49:  {"49 ±141 requests, is within chance", "49 ±141", "chance"},
		399: {"served about 399 ±141 extra requests", "399 ±141", "850ms"},
	} {
		f := result.FaultReport{Do: "kill", HitRatioBefore: new(0.5), ExtraOrigin: extra, ExtraOriginMargin: 141, Recover: new(0.85)}
		answer, row := studyOf(result.Run{Faults: []result.FaultReport{f}}).faultAnswer(), faultRow(f, "sim")
		if !strings.Contains(answer, want[0]) || row[7].Text != want[1] || row[8].Text != want[2] {
			t.Errorf("%q and %v, want %q", answer, row, want)
		}
	}
}

func TestWithFailuresTheByteHitRatioIsOfTheBytesServed(t *testing.T) {
	for failed, want := range map[int64][2]string{0: {"0.5500 by bytes", "byte hit ratio"}, 4: {"0.5500 of the bytes served", "hit ratio of bytes served"}} {
		s := studyOf(result.Run{Share: []float64{0.3, 0.7 - float64(failed)/10}, HitRatio: 0.3, ByteHitRatio: 0.55, Failed: failed})
		if answer, name := s.policyAnswer(), byteRatioOf(s.trials...).name; !strings.Contains(answer, want[0]) || name != want[1] {
			t.Errorf("%q and %q, want %q", answer, name, want)
		}
	}
}

func TestFaultsThatOverlapAreBlamedTogether(t *testing.T) {
	kill := func(node string, start, end, lost float64) result.FaultReport {
		loss := &result.Loss{DarkEdges: []string{"pop"}, Subscribers: 1, Requests: lost, Bytes: lost}
		return result.FaultReport{Do: "kill", Targets: []string{node}, Start: start, End: &end, Loss: loss}
	}
	faults := []result.FaultReport{kill("a", 2, 11, 0.33), kill("b", 5, 8, 1), kill("c", 11, 12, 0.5)}
	if got := studyOf(result.Run{Faults: faults}).darkAnswer(); !strings.Contains(got, "kill b, together with kill a, leaves 1 edge dark") {
		t.Error(got)
	}
}
