package study

import (
	"fmt"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// The finest and the coarsest bands: a thousandth and a twentieth of their rank wide.
const (
	maxHead = 1000
	minHead = 20
)

type fileKey struct {
	trial  *trial
	engine result.Engine
	method string
}

// files has the stem of every run that there may be, so that names do not depend on which ends first.
type files map[fileKey]string

func (st *Study) nameFiles() {
	st.files = files{}
	namer := result.Namer{Dir: st.Out}
	for _, t := range st.trials {
		name := func(engine result.Engine, method string) {
			st.files[fileKey{t, engine, method}] = namer.Name(string(engine), method, t.asked.Policy, t.asked.Point.String())
		}
		name(result.Live, "")
		name(result.Sim, "")
		for _, method := range experiment.Methods() {
			name(result.Model, method)
		}
	}
}

// finestHead is the best resolution at which the matrices keep within their bound.
func (st *Study) finestHead() int {
	for _, head := range []int{0, maxHead, 500, 200, 100, 50} {
		if st.Cells == 0 || st.cells(head) <= st.Cells {
			return head
		}
	}
	return minHead
}

// cells estimates the size of all the matrices, at a resolution or, for 0, with every row.
func (st *Study) cells(head int) int {
	runs := len(st.engines()) - 1 + max(1, len(st.scenario.Models))
	cells := 0
	for _, t := range st.trials {
		cells += runs * rowsAt(t.asked, head) * columns(t.asked)
	}
	return cells
}

func rowsAt(e *experiment.Experiment, head int) int {
	if head == 0 {
		return e.Workload.Objects()
	}
	return len(matrix.BandEnds(e.Workload.Objects(), head))
}

func (st *Study) save(t *trial, o *result.Outcome) error {
	if st.Out == "" || st.SummaryOnly {
		return nil
	}
	if err := o.SaveMatrices(st.Out, st.files[fileKey{t, o.Run.Engine, o.Run.Method}]); err != nil {
		return fmt.Errorf("saving a matrix: %w", err)
	}
	return nil
}
