package compare

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/input/matrixcsv"
	"github.com/cachenet/cachenet/internal/result"
)

// maxRanges bounds the ranges that describe one column of X.
const maxRanges = 4

// Options says what counts as a difference.
type Options struct {
	// Requests is the number behind a matrix file that states none. 0 takes such a file as exact.
	Requests int64
	// Resolution is the largest shortfall that counts as none. Nil takes P's study's, or Q's, or the default.
	Resolution *float64
	// Tolerance adds to the allowance.
	Tolerance float64
}

// Pair is the outcome for one run of each side.
type Pair struct {
	P string `json:"p"`
	Q string `json:"q"`
	matrix.Decision
	Resolution float64 `json:"resolution"`
	matrix.Margin
	// Reverse is the worst margin of Q against P.
	Reverse matrix.Margin `json:"reverse"`
	matrix.Doubts
	// Shortfalls lists where X is 0.
	Shortfalls []Shortfall          `json:"shortfalls"`
	Edges      []result.EdgeVerdict `json:"edges,omitempty"`
	ByLayer    matrix.Gap           `json:"by_layer"`
	ByBand     matrix.Gap           `json:"by_band"`
	Warnings   []string             `json:"warnings,omitempty"`
	Notes      []string             `json:"notes,omitempty"`
	// X is the comparison matrix.
	X *matrix.Matrix `json:"-"`
}

// Shortfall says for which k the top k objects are served less often within the first Layers by P than by Q.
type Shortfall struct {
	Layers int `json:"layers"`
	// Ranges has the first and last k of each stretch. The last one may span several, as Merged says.
	Ranges [][2]int `json:"objects"`
	Merged bool     `json:"merged,omitempty"`
}

// Sides compares each run of p with the runs of q that match it.
func Sides(p, q *Side, options Options) ([]Pair, error) {
	matched := pairs(p, q)
	if len(matched) == 0 {
		return nil, fmt.Errorf("no run of %s matches one of %s: pick with --p from %s, and with --q from %s", p.path, q.path, p.list(), q.list())
	}
	var outcomes []Pair
	for _, runs := range matched {
		pair, err := compare([2]*Side{p, q}, runs, options)
		if err != nil {
			return nil, err
		}
		if len(matched) > 1 {
			pair.X = nil
		}
		outcomes = append(outcomes, pair)
	}
	return outcomes, nil
}

func compare(sides [2]*Side, runs [2]result.Run, options Options) (pair Pair, err error) {
	var outcomes [2]*result.Outcome
	var files [2]*matrixcsv.File
	same := sameFile(sides[0].matrixPath(runs[0]), sides[1].matrixPath(runs[1]))
	for i, side := range sides {
		if outcomes[i], err = side.outcome(runs[i], options); err != nil {
			return pair, err
		}
		files[i] = side.file
		if side.file == nil {
			files[i] = &matrixcsv.File{Matrix: outcomes[i].Matrix}
		}
		for _, note := range files[i].Notes {
			pair.Notes = result.AppendNotes(pair.Notes, side.path+": "+note)
		}
		switch {
		case same: // whatever chance or error a run has, it has on both sides
			outcomes[i].Run.Certain, outcomes[i].Run.Error = true, new(0.0)
			pair.Notes = result.AppendNotes(pair.Notes, "P and Q are one and the same run")
		case side.file != nil && side.file.Requests == 0 && options.Tolerance == 0:
			pair.Notes = append(pair.Notes, side.path+" states no number of requests, so it counts as exact: if it was measured, give --requests")
		case runs[i].Engine == result.Model && runs[i].Error == nil:
			pair.Notes = result.AppendNotes(pair.Notes, "the error of "+label(runs[i])+" is not known, so no verdict on it is decided")
		}
		pair.Warnings = result.AppendNotes(pair.Warnings, side.warnings...)
		if runs[i].Unsettled {
			pair.Warnings = result.AppendNotes(pair.Warnings, "the caches of "+label(runs[i])+" had not settled, so a longer warm-up may change the verdict")
		}
		if runs[i].Partial {
			pair.Warnings = result.AppendNotes(pair.Warnings, label(runs[i])+" ended early")
		}
	}
	p, q := outcomes[0], outcomes[1]
	if p.Matrix, q.Matrix, err = matrixcsv.MatchNames(files[0], files[1]); err != nil {
		return pair, err
	}
	if p.Matrix.Columns != q.Matrix.Columns {
		pair.Notes = append(pair.Notes, fmt.Sprintf("P has %d layers and Q %d, the origin included: the shorter one gets empty layers before its origin",
			p.Matrix.Columns, q.Matrix.Columns))
	}
	pair.Resolution = *cmp.Or(options.Resolution, sides[0].resolution, sides[1].resolution, new(matrix.DefaultResolution))
	d, c := result.Compare(p, q, matrix.Terms{Resolution: pair.Resolution, Tolerance: options.Tolerance})
	pair.P, pair.Q, pair.Decision, pair.Margin, pair.Reverse = label(runs[0]), label(runs[1]), c.Decision, c.Worst, c.Reverse
	pair.Doubts = c.Doubts
	pair.X, pair.Shortfalls, pair.Edges, pair.Warnings = c.X, shortfalls(c.X), d.Edges, append(pair.Warnings, c.Warnings...)
	for _, run := range runs {
		if run.NoInterval != "" && c.RequestsToDecide > 0 {
			pair.Notes = result.AppendNotes(pair.Notes, "measure the requests that would settle it "+run.InReplications(c.RequestsToDecide))
		}
	}
	if !pair.Decided && slices.Equal(p.Matrix.Cells, q.Matrix.Cells) {
		pair.Notes = append(pair.Notes, "P and Q are equal cell for cell, so all that is open is whether other runs would tell them apart")
	}
	pair.ByLayer, pair.ByBand = matrix.Gaps(p.Matrix, q.Matrix)
	return pair, nil
}

func (s *Side) outcome(run result.Run, options Options) (*result.Outcome, error) {
	if s.file == nil {
		return result.ReadOutcome(s.dir, run)
	}
	if s.file.Requests == 0 {
		s.file.Requests = options.Requests
	}
	return &result.Outcome{Run: run, Matrix: s.file.Matrix}, nil
}

func shortfalls(x *matrix.Matrix) []Shortfall {
	all := []Shortfall{}
	for column := range x.Columns {
		s := Shortfall{Layers: column + 1}
		for row := range x.Rows() {
			if x.Row(row)[column] != 0 {
				continue
			}
			first, last := x.End(row-1)+1, len(s.Ranges)-1
			if joins := last >= 0 && s.Ranges[last][1] == first-1; joins || last == maxRanges-1 {
				s.Ranges[last][1], s.Merged = x.End(row), s.Merged || !joins
			} else {
				s.Ranges = append(s.Ranges, [2]int{first, x.End(row)})
			}
		}
		if s.Ranges != nil {
			all = append(all, s)
		}
	}
	return all
}
