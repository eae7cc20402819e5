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
