package result

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/input/textio"
)

// replicationHead is the resolution at which each replication's matrix is kept: see matrix.BandEnds.
const replicationHead = 4

// replication is one entry of a run's file of replications.
type replication struct {
	Requests int64 `json:"requests"`
	// Cells is in row order, with a row for each band.
	Cells []float64 `json:"cells"`
}

// coarse is a copy of a replication's matrix in wide bands.
func coarse(m *matrix.Matrix) *matrix.Matrix {
	banded := *m.Banded(replicationHead)
	banded.Cells = slices.Clone(banded.Cells)
	return &banded
}

func writeReplications(w io.Writer, m *matrix.Matrix) error {
	var all []replication
	for _, one := range m.Replications {
		all = append(all, replication{one.Requests, one.Cells})
	}
	return json.NewEncoder(w).Encode(all)
}

// ReadReplications gives a saved run's matrix those of its replications, if they were kept.
func ReadReplications(dir string, run *Run, m *matrix.Matrix) error {
	if run.ReplicationMatrices == "" {
		return nil
	}
	path := filepath.Join(dir, run.ReplicationMatrices)
	data, err := textio.ReadFile(path, maxResultBytes)
	if err != nil {
		return err
	}
	var all []replication
	if err := json.Unmarshal(data, &all); err != nil {
		return fmt.Errorf("%s is damaged: %w", path, err)
	}
	shape := coarse(m)
	for _, saved := range all {
		if len(saved.Cells) != len(shape.Cells) {
			return fmt.Errorf("%s does not belong to %s", path, run.Matrix)
		}
		m.Replications = append(m.Replications, &matrix.Matrix{Columns: m.Columns, Ends: shape.Ends, Requests: saved.Requests, Cells: saved.Cells})
	}
	return nil
}
