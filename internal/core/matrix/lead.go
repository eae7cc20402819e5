package matrix

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// MinReplications is the fewest whose spread says more than the scatter of their sum's rows.
const MinReplications = 5

// lead is P's sum minus Q's over the top objects and the first layers, with all its doubts.
type lead struct {
	objects, layers int
	withOrigin      bool
	// luck is the part of counted that P owes to having been asked for these objects more often.
	counted, luck float64
	standardError float64
	// unseen is the share of a few requests: what never happened in a run may still happen so often.
	unseen     float64
	modelError float64
}

func (l lead) fair() float64 { return l.counted - l.luck }

func (l lead) reversed() lead {
	l.counted, l.luck = 0-l.counted, -l.luck // 0, not -0, for a tie
	return l
}

func (l lead) hasSign() bool {
	return math.Abs(l.fair()) > signSigmas*l.standardError+l.unseen+l.modelError+precision && l.fair()*l.counted > 0
}

// leads goes down the rows, for the first layers.
func (b pair) leads(layers int, terms Terms) iter.Seq2[int, lead] {
	s := b.series(0, layers)
	replicated, uncertain := b.replicatedErrors(layers), b.uncertainty(layers, terms.ModelError)
	return func(yield func(int, lead) bool) {
		band := 0
		for row := range b.p.Rows() {
			l := lead{objects: b.p.End(row), layers: layers, withOrigin: layers == b.p.Columns, counted: s.difference(0, row+1), luck: s.luck[row+1]}
			switch {
			case terms.Certain:
				l.luck = 0
			case replicated != nil:
				for b.p.Replications[0].End(band) < l.objects {
					band++
				}
				l.standardError, l.unseen = max(replicated[max(0, band-1)], replicated[band]), b.perRequest(2, 2)
			default:
				l.standardError, l.unseen = s.leadError(row+1), b.perRequest(2, 2)
			}
			if uncertain != nil {
				l.modelError = uncertain[row]
			}
			if !yield(row, l) {
				return
			}
		}
	}
}

// replicatedErrors gives the lead's standard error at the end of each of the replications' bands, from
// their spread, or nil if they are too few. Taking them in pairs cancels what two runs of one seed share.
func (b pair) replicatedErrors(layers int) []float64 {
	ps, qs := b.p.Replications, b.q.Replications
	if len(ps) < MinReplications || len(ps) != len(qs) || ps[0].Objects() != b.p.Objects() || qs[0].Objects() != b.p.Objects() {
		return nil
	}
	byBand := make([][]float64, ps[0].Rows())
	for i := range ps {
		one := newPair(ps[i], qs[i])
		one.levelled = b.levelled
		s := one.series(0, layers)
		for band := range byBand {
			byBand[band] = append(byBand[band], s.difference(0, band+1)-s.luck[band+1])
		}
	}
	n := float64(len(ps))
	student := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(distuv.UnitNormal.CDF(decisive)) / decisive
	errors := make([]float64, len(byBand))
	for band, leads := range byBand {
		errors[band] = student * math.Sqrt(max(0, stat.Variance(leads, nil))/n)
	}
	return errors
}

// uncertainty deals a model's error out over the rows, or is nil if there is none. The error is
// measured on whole layers, and arises at the objects that are served within them only some of the time.
func (b pair) uncertainty(layers int, modelError float64) []float64 {
	if modelError == 0 {
		return nil
	}
	sums, sum := make([]float64, b.p.Rows()), 0.0
	for row := range sums {
		for _, cells := range [][]float64{b.p.Row(row), b.q.Row(row)} {
			if within, beyond := floats.Sum(cells[:layers]), floats.Sum(cells[layers:]); within > 0 && beyond > 0 {
				sum += within * beyond / (within + beyond)
			}
		}
		sums[row] = sum
	}
	for row, part := range sums {
		if math.IsInf(modelError, 1) {
			sums[row] = modelError
		} else if part > 0 {
			sums[row] = modelError * math.Sqrt(part/sum)
		}
	}
	return sums
}
