package result

import (
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

const manual = "docs/results.md"

func TestTheManualsMetrics(t *testing.T) {
	m := hundredRequests()
	m.Matrix, m.Copies, m.Distinct = matrix.FromCounts([]int64{40, 15, 45, 0, 0, 0}, 3, 100), 4, 2
	m.Routes[0].Served, m.Routes[1].Served = []float64{30, 10, 35}, []float64{10, 5, 10}
	run := pooled(t, m).Run
	testenv.PageSays(t, manual, "layer 1 serves %d, layer 2 serves %d and the origin %d. - Layer 2's `share` is %.2f:",
		run.Served[0], run.Served[1], run.Served[2], run.Share[1])
	testenv.PageSays(t, manual, "`hit_ratio` is %.2f, since only %.0f requests reached it. The network's is %.2f.", run.Layers[1].HitRatio, run.Layers[1].Lookups, run.HitRatio)
	testenv.PageSays(t, manual, "55 hits in %.0f lookups, or %.2f.", run.Layers[0].Lookups+run.Layers[1].Lookups, run.LookupHitRatio)
	testenv.PageSays(t, manual, "Three copies of one object and one of another give %g.", run.Redundancy)
}

func TestTheManualsFault(t *testing.T) {
	// Cold until 5 s, calm until 10 s, a second of a fault, and calm again.
	var timeline []Interval
	for i, origin := range []int64{900, 900, 900, 900, 900, 500, 400, 400, 400, 300, 700, 400} {
		timeline = append(timeline, Interval{Start: float64(i), Seconds: 1, Served: []int64{1000 - origin, origin}})
	}
	faults := []FaultReport{{Start: 10, End: new(11.0)}}
	assessFaults(faults, stretchesOf(timeline))
	testenv.PageSays(t, manual, "If the origin served %.0f%% before, and 700 of the 1,000 requests in that time, this is %.0f.",
		100*(1-*faults[0].HitRatioBefore), faults[0].ExtraOrigin)
}

func TestTheManualsBands(t *testing.T) {
	const finest = 1000 // a band is 0.1% of its rank wide
	ends := matrix.BandEnds(200_000, finest)
	own := slices.IndexFunc(ends, func(end int) bool { return end > 2*finest })
	testenv.PageSays(t, manual, "`%d..%d` is the sum of that *band*", ends[own-1]+1, ends[own])
	at, _ := slices.BinarySearch(ends, 100_000)
	testenv.PageSays(t, manual, "so %d objects at rank 100,000", ends[at+1]-ends[at])
}
