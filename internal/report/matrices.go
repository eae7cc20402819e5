package report

import (
	"cmp"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
)

// profiles holds some runs' hit matrices.
type profiles map[*result.Run]*profile

// matrices is what the figures need of the hit matrices.
type matrices struct {
	profiles profiles
	// pairs goes by the point's name.
	pairs map[string][]pair
}

// A pair is a verdict with the matrices that it is about.
type pair struct {
	verdict result.Dominance
	p, q    *profile
	// pBehind is above 0 where P's partial sum falls short of Q's by more than the allowance.
	pBehind, qBehind *profile
}

// maxHeatMaps bounds the pairs that are drawn at one point: those of twelve policies.
const maxHeatMaps = 66

// summarize asks for the matrices that are drawn, and holds only one point's in full at a time.
func (s *study) summarize(points [][]*trial, matrixOf func(*result.Run) (*matrix.Matrix, error)) (*matrices, error) {
	all := &matrices{profiles{}, map[string][]pair{}}
	if s.SummaryOnly {
		return all, nil
	}
	for _, trials := range points {
		full := map[*result.Run]*matrix.Matrix{}
		read := func(runs ...*result.Run) (err error) {
			for _, run := range runs {
				if all.profiles[run] == nil {
					if full[run], err = matrixOf(run); err != nil {
						return err
					}
					all.profiles[run] = newProfile(full[run])
				}
			}
			return nil
		}
		verdicts := leadVerdicts(s.verdictsAt(trials))
		for _, d := range verdicts[:min(len(verdicts), maxHeatMaps)] {
			p, q := judged(trials, d.P, d), judged(trials, d.Q, d)
			if p == nil || q == nil {
				continue
			}
			if err := read(p, q); err != nil {
				return nil, err
			}
			ofP, ofQ := &result.Outcome{Run: *p, Matrix: full[p]}, &result.Outcome{Run: *q, Matrix: full[q]}
			all.pairs[d.Point.String()] = append(all.pairs[d.Point.String()],
				pair{d, all.profiles[p], all.profiles[q], s.behind(ofP, ofQ), s.behind(ofQ, ofP)})
		}
		for _, t := range drawn(trials) {
			clear(full)
			if err := read(t.curves()...); err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}

// judged finds the run of a policy that a verdict is about.
func judged(trials []*trial, policy string, d result.Dominance) *result.Run {
	for _, t := range trials {
		if t.policy == policy {
			// Two policies may each have their own model, and their verdict then names neither.
			return cmp.Or(t.runFrom(source(d.Engine, d.Method)), t.run(d.Engine))
		}
	}
	return nil
}

// behind counts the zeros of the comparison matrix in each band, so that no picture can miss one.
func (s *study) behind(p, q *result.Outcome) *profile {
	_, c := result.Compare(p, q, matrix.Terms{Resolution: *cmp.Or(s.Resolution, new(0.0))})
	x := c.X
	for i, holds := range x.Cells {
		x.Cells[i] = 1 - holds
	}
	return newProfile(x)
}
