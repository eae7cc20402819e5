package workload

import (
	"errors"
	"fmt"
	"io"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func edges(count int, demand Demand) []Demand {
	all := make([]Demand, count)
	for route := range all {
		all[route] = demand
		all[route].Name, all[route].Weight = fmt.Sprintf("l1-%d", route), 1
	}
	return all
}

// NewFiles is set in files_test.go: the trace package imports this one, so only an outside test can import it.
var NewFiles func() Files

func mustOpen(t testing.TB, spec Spec) *Workload {
	t.Helper()
	w, err := Open(spec, NewFiles())
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func drain(t testing.TB, w *Workload, options StreamOptions, batchSize int) []Request {
	t.Helper()
	s, err := w.Stream(options)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	all, batch := make([]Request, 0, options.Length), make([]Request, batchSize)
	for {
		count, err := s.Read(batch)
		if errors.Is(err, io.EOF) {
			return all
		} else if err != nil {
			t.Fatal(err)
		}
		all = append(all, batch[:count]...)
	}
}

func take(t testing.TB, spec Spec, length int64) []Request {
	t.Helper()
	return drain(t, mustOpen(t, spec), StreamOptions{Seed: 1, Length: length, Timed: true}, 500)
}

// wantDistribution is Pearson's test at a level of 10^−4. Neighbours that expect little are pooled.
func wantDistribution(t testing.TB, counts, chances []float64) {
	t.Helper()
	var total, chiSquare, cells, seen, expected float64
	for _, count := range counts {
		total += count
	}
	for i, count := range counts {
		seen, expected = seen+count, expected+total*chances[i]
		if expected >= 20 || i == len(counts)-1 && seen > 0 {
			chiSquare += (seen - expected) * (seen - expected) / expected
			cells, seen, expected = cells+1, 0, 0
		}
	}
	if p := (distuv.ChiSquared{K: max(cells-1, 1)}).Survival(min(chiSquare, 1e9)); p < 1e-4 {
		t.Errorf("χ² is %.1f over %.0f cells, which chance gives with p = %.2g", chiSquare, cells, p)
	}
}

func wantNear(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g within %.2g", what, got, want, tolerance)
	}
}

func shareOf(requests []Request, matches func(Request) bool) float64 {
	count := 0
	for _, r := range requests {
		if matches(r) {
			count++
		}
	}
	return float64(count) / float64(len(requests))
}
