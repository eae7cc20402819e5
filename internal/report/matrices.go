package report

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/input/matrixcsv"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// profiles holds some runs' hit matrices.
type profiles map[*result.Run]*profile

// matrices is what the figures need of the saved matrices.
type matrices struct {
	profiles profiles
	// pairs goes by the point's name.
	pairs map[string][]pair
}

// A pair is a verdict with the matrices that it is about.
type pair struct {
	verdict result.Dominance
	p, q    *profile
	// pBehind is above 0 where P's partial sum falls short of Q's by more than noise explains.
	pBehind, qBehind *profile
}

// maxHeatMaps bounds the pairs that are drawn at one point: those of twelve policies.
const maxHeatMaps = 66

// readMatrices holds only one point's matrices in full at a time.
func (s *study) readMatrices(dir string, points [][]*trial) (*matrices, error) {
	all := &matrices{profiles{}, map[string][]pair{}}
	for _, trials := range points {
		full := map[*result.Run]*matrix.Matrix{}
		read := func(runs ...*result.Run) (err error) {
			for _, run := range runs {
				if all.profiles[run] == nil {
					if full[run], err = readMatrix(dir, run); err != nil {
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
			all.pairs[d.Point.String()] = append(all.pairs[d.Point.String()],
				pair{d, all.profiles[p], all.profiles[q], behind(full[p], full[q]), behind(full[q], full[p])})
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
func behind(p, q *matrix.Matrix) *profile {
	x := matrix.Compare(p, q).X
	for i, holds := range x.Cells {
		x.Cells[i] = 1 - holds
	}
	return newProfile(x)
}

func readMatrix(dir string, run *result.Run) (*matrix.Matrix, error) {
	if run.Matrix == "" {
		return nil, fmt.Errorf("%s names no matrix for the %s run of %q", filepath.Join(dir, result.ResultFile), run.Engine, run.Policy)
	}
	path := filepath.Join(dir, run.Matrix)
	m, err := matrixcsv.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if err := checkBelongs(m, run); err != nil {
		return nil, fmt.Errorf("%s does not belong to %s: %w", path, result.ResultFile, err)
	}
	m.Requests = run.Requests
	return m, nil
}

// checkBelongs keeps a swapped or cut file from being drawn beside another run's figures.
func checkBelongs(m *matrix.Matrix, run *result.Run) error {
	if m.Columns != len(run.Share) {
		return fmt.Errorf("it has %d columns, and its run %d", m.Columns, len(run.Share))
	}
	const tolerance = 0.001
	for column, value := range m.Shares() {
		if want := run.Share[column]; value < want-tolerance || value > want+tolerance {
			return fmt.Errorf("its share for %s is %s, and its run's %s", plain.Column(column, m.Columns), share(value), share(want))
		}
	}
	return nil
}
