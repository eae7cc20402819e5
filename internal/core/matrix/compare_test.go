package matrix

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

func of(columns int, cells ...float64) *Matrix { return &Matrix{Columns: columns, Cells: cells} }

// finely compares at a resolution of 0.
func finely(p, q *Matrix) Comparison { return Compare(p, q, Terms{}) }

func TestVerdicts(t *testing.T) {
	base := of(3, 0.3, 0.1, 0.2, 0.1, 0.1, 0.2)
	for _, c := range []struct {
		name  string
		p     *Matrix
		want  Verdict
		worst Margin
		x     []float64
	}{
		{"the same", base, Equivalent, Margin{0, 1, 1, precision, false}, []float64{1, 1, 1, 1, 1, 1}},
		{"nearer", of(3, 0.4, 0, 0.2, 0.1, 0.1, 0.2), Dominates, Margin{0, 1, 2, precision, false}, []float64{1, 1, 1, 1, 1, 1}},
		{"further", of(3, 0.3, 0.1, 0.2, 0.1, 0, 0.3), Dominated, Margin{-0.1, 2, 2, precision, false}, []float64{1, 1, 1, 1, 0, 1}},
		{"more hits, on the rarer object", of(3, 0.25, 0.15, 0.2, 0.2, 0.1, 0.1), Incomparable, Margin{-0.05, 1, 1, precision, false}, []float64{0, 1, 1, 1, 1, 1}},
		{"a layer less", of(2, 0.4, 0.2, 0.1, 0.3), Incomparable, Margin{-0.1, 2, 2, precision, false}, []float64{1, 1, 1, 1, 0, 1}},
	} {
		got := finely(c.p, base)
		got.Worst.Value = math.Round(got.Worst.Value*1e9) / 1e9
		if got.Verdict != c.want || got.Worst != c.worst || !slices.Equal(got.X.Cells, c.x) || got.Warnings != nil {
			t.Errorf("%s: got %+v with X %v", c.name, got, got.X.Cells)
		}
	}
	if got := Compare(of(3, 0.3, 0.1, 0.2, 0.1, 0, 0.3), base, Terms{Tolerance: 0.11}); got.Verdict != Equivalent {
		t.Errorf("with a tolerance: got %s", got.Verdict)
	}
}

func TestWarnings(t *testing.T) {
	sensible := of(2, 0.3, 0.2, 0.1, 0.2, 0.1, 0.1)
	for want, q := range map[string]*Matrix{
		"first column of Q is not decreasing: it rises at object 3": of(2, 0.3, 0.2, 0, 0.3, 0.1, 0.1),
		"differ by up to 0.2": of(2, 0.3, 0.4, 0.1, 0.2),
	} {
		if got := finely(sensible, q).Warnings; len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// zipf is the exact matrix of one cache that holds each object with some probability.
func zipf(objects int, held func(rank int) float64) *Matrix {
	m := New(objects, 2)
	for i := range objects {
		popularity := math.Pow(float64(i+1), -0.8)
		m.Row(i)[0], m.Row(i)[1] = popularity*held(i+1), popularity*(1-held(i+1))
	}
	floats.Scale(1/floats.Sum(m.Cells), m.Cells)
	return m
}

func smooth(rank int) float64 { return 1 - math.Exp(-30*math.Pow(float64(rank), -0.8)) }

// sample draws requests from a matrix, in bursts that all end in one cell.
func sample(exact *Matrix, requests, burst float64, random rand.Source) *Matrix {
	counts, total := make([]int64, len(exact.Cells)), int64(0)
	for i, cell := range exact.Cells {
		if cell > 0 {
			counts[i] = int64(burst * distuv.Poisson{Lambda: cell * requests / burst, Src: random}.Rand())
		}
		total += counts[i]
	}
	return FromCounts(counts, exact.Columns, total)
}

func TestNoiseAloneIsRarelyCalledADifference(t *testing.T) {
	const trials = 100
	exact, random := zipf(1000, smooth), rand.NewPCG(1, 2)
	for _, burst := range []float64{1, 20} {
		var verdicts, warnings, gaps int
		for range trials {
			p, q := sample(exact, 1e5, burst, random), sample(exact, 3e5, burst, random)
			for _, other := range []*Matrix{q, exact, q.Banded(50)} {
				c := finely(p, other)
				byLayer, byBand := Gaps(p, other)
				verdicts += count(c.Verdict != Equivalent)
				warnings += count(c.Warnings != nil)
				gaps += count(!byLayer.WithinNoise) + count(!byBand.WithinNoise)
			}
		}
		// Of 300 verdicts and 600 gaps. The stated rates are 0.2% and 1%.
		if verdicts > 3 || warnings > 3 || gaps > 12 {
			t.Errorf("bursts of %v: %d verdicts, %d warnings and %d gaps were false alarms", burst, verdicts, warnings, gaps)
		}
	}
}

func count(is bool) int {
	if is {
		return 1
	}
	return 0
}

func TestAllowanceIsNoWiderThanItsTheory(t *testing.T) {
	const requests = 1e7
	random := rand.NewPCG(3, 4)
	// A step is a true difference, and must not pass for scatter.
	static := func(rank int) float64 { return float64(count(rank <= 40)) }
	p, q := sample(zipf(100, static), requests, 1, random), sample(zipf(100, smooth), requests, 1, random)
	c := finely(p, q)
	if binomial := Sigmas * math.Sqrt(0.5/requests); c.Verdict != Incomparable || c.Worst.Allowance > 1.5*binomial {
		t.Errorf("got %s with %+v; the binomial allowance is at most %g", c.Verdict, c.Worst, binomial)
	}
	slightlyBetter := zipf(1000, func(rank int) float64 { return min(1, smooth(rank)+0.005) })
	if c := finely(sample(slightlyBetter, requests, 1, random), sample(zipf(1000, smooth), requests, 1, random)); c.Verdict != Dominates {
		t.Errorf("a gain of 0.003 in 10 million requests: got %s", c.Verdict)
	}
}

func TestSpikeGainIsThatOfNormalNoise(t *testing.T) {
	random, values := rand.New(rand.NewPCG(5, 6)), make([]float64, 200_000)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	var sum float64
	for i := range values {
		sum += spike(values, i) * spike(values, i)
	}
	if got := sum / float64(len(values)); math.Abs(got-spikeGain) > 0.02 {
		t.Errorf("got %.3f", got)
	}
}

func TestRoundedFilesAreNotToldApart(t *testing.T) {
	exact := zipf(200, smooth)
	rounded := New(200, 2)
	for i, cell := range exact.Cells {
		rounded.Cells[i] = math.Round(cell*1e4) / 1e4
	}
	if finely(rounded, exact).Verdict == Equivalent {
		t.Fatal("the rounding is too small to test anything")
	}
	rounded.Rounding = 1e-4
	if c := finely(rounded, exact); c.Verdict != Equivalent || c.Warnings != nil {
		t.Errorf("got %+v", c)
	}
}

func TestGapsSayWhereTheyLie(t *testing.T) {
	exact := zipf(5000, smooth)
	moved := &Matrix{Columns: 2, Cells: slices.Clone(exact.Cells)}
	shift := func(row int, share float64) { moved.Row(row)[0] += share; moved.Row(row)[1] -= share }
	shift(2, -0.004)
	shift(20, 0.001)
	byLayer, byBand := Gaps(moved, exact)
	if math.Abs(math.Abs(byLayer.Gap)-0.003) > 1e-9 || byLayer.LastObject != 5000 || byLayer.WithinNoise {
		t.Errorf("by layer: %+v", byLayer)
	}
	if math.Abs(math.Abs(byBand.Gap)-0.004) > 1e-9 || byBand.FirstObject != 1 || byBand.LastObject != 10 || byBand.WithinNoise {
		t.Errorf("by band: %+v", byBand)
	}
}

func TestBandsKeepTheSumsAndTheVerdict(t *testing.T) {
	p, q := zipf(50_000, smooth), zipf(50_000, func(rank int) float64 { return smooth(rank) * 0.99 })
	banded := p.Banded(100)
	if banded.Rows() > 900 || banded.Objects() != 50_000 || banded.End(199) != 200 || !floats.EqualApprox(banded.Shares(), p.Shares(), 1e-12) {
		t.Errorf("got %d rows with the shares %v", banded.Rows(), banded.Shares())
	}
	if c := finely(banded, p); c.Verdict != Equivalent {
		t.Errorf("against itself: %+v", c)
	}
	for _, other := range []*Matrix{q, q.Banded(100), q.Banded(170)} {
		if c := finely(banded, other); c.Verdict != Dominates {
			t.Errorf("against %d rows: %s, %+v", other.Rows(), c.Verdict, c.Worst)
		}
	}
}

func TestAVerdictIsDecidedOnlyByEnoughRequests(t *testing.T) {
	terms, random := Terms{Resolution: DefaultResolution}, rand.NewPCG(7, 8)
	base := zipf(1000, smooth)
	for _, c := range []struct {
		gain, requests float64
		want           string
	}{
		{0, 1e4, "undecided"}, {0, 1e7, "equivalent"},
		{0.002, 1e8, "equivalent"}, // real, but less than the resolution
		{0.01, 1e4, "undecided"}, {0.01, 1e7, "dominates"},
		{0.3, 1e5, "dominates"}, // from two samples, whose luck alone is more than the resolution
	} {
		better := zipf(1000, func(rank int) float64 { return min(1, smooth(rank)+c.gain) })
		got := Compare(sample(better, c.requests, 1, random), sample(base, c.requests, 1, random), terms)
		if got.Finding() != c.want || got.Decided == (float64(got.RequestsToDecide) > c.requests) {
			t.Errorf("a gain of %g in %g requests: got %+v, want %s", c.gain, c.requests, got.Decision, c.want)
		}
		if got.Decided != (got.Doubts == Doubts{}) {
			t.Errorf("a gain of %g in %g requests: %+v has the doubts %+v", c.gain, c.requests, got.Decision, got.Doubts)
		}
	}
}

func TestALeadMustClearTheModelsError(t *testing.T) {
	better, base := zipf(1000, func(rank int) float64 { return min(1, smooth(rank)+0.05) }), zipf(1000, smooth)
	for modelError, want := range map[float64]string{0: "dominates", 0.01: "dominates", 0.05: "undecided", math.Inf(1): "undecided"} {
		got := Compare(better, base, Terms{Resolution: DefaultResolution, ModelError: modelError})
		if got.Finding() != want || got.Verdict != Dominates || got.Decided != (got.HitRatioLead > 0) {
			t.Errorf("an error of %g: got %+v, and a lead of %g", modelError, got.Decision, got.HitRatioLead)
		}
	}
}

func TestFailedRequestsAreNotLuck(t *testing.T) {
	random, exact := rand.NewPCG(9, 10), zipf(1000, smooth)
	failing := sample(exact, 1e6, 1, random)
	floats.Scale(0.997, failing.Cells)
	if got := Compare(failing, sample(exact, 1e6, 1, random), Terms{Resolution: DefaultResolution}); got.Verdict != Dominated {
		t.Errorf("got %+v", got.Decision)
	}
}
