package report

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/input/matrixcsv"
	"github.com/cachenet/cachenet/internal/input/textio"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

const maxScenarioFile = 64 << 20

// Read reads the results that are saved in dir, and refuses those that cannot be shown.
func Read(dir string) (*result.Result, error) {
	r, err := result.Read(dir)
	if err != nil {
		return nil, InputError{err}
	}
	if err := checkDrawable(r); err != nil {
		return nil, InputError{fmt.Errorf("%s is damaged: %w", filepath.Join(dir, result.ResultFile), err)}
	}
	return r, nil
}

// Rebuild is Write for the results that are saved in dir. It returns the paths of the PDF and PNG
// files that it wrote, in the page's order.
func Rebuild(dir string, options Options) (figures []string, err error) {
	if err := CheckFormats(options.Formats); err != nil {
		return nil, InputError{err}
	}
	r, err := Read(dir)
	if err != nil {
		return nil, err
	}
	scenario, err := textio.ReadFile(filepath.Join(dir, result.ScenarioFile), maxScenarioFile)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, InputError{err}
	}
	read := func(run *result.Run) (*matrix.Matrix, error) { return readMatrix(dir, run) }
	return write(dir, Input{Result: r, Scenario: string(scenario), Matrix: read}, options)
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
	// A study saves every digit, so a short number is not a rounded one.
	m.Requests, m.Rounding = run.Requests, 0
	return m, result.ReadReplications(dir, run, m)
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
