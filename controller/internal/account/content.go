package account

import (
	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// countContent fills in what the caches held. A restarted node speaks for the time since its restart.
func countContent(m *result.Measurement, e *experiment.Experiment, reports []wire.Report) {
	var caches []float64
	for _, node := range e.Network.Nodes {
		for len(caches) < node.Layer {
			caches = append(caches, 0)
		}
		if node.Capacity.Amount > 0 {
			caches[node.Layer-1]++
		}
	}
	m.Occupancy = matrix.New(e.Workload.Objects(), len(caches))
	m.Written = make([]float64, len(e.Network.Nodes))
	distinct := map[uint32]bool{}
	for _, report := range reports {
		index, isNode := e.Network.Index(report.Name)
		if !isNode {
			continue
		}
		column := e.Network.Nodes[index].Layer - 1
		for _, stay := range report.Occupied {
			if int(stay.Object) < m.Occupancy.Rows() {
				m.Occupancy.Row(int(stay.Object))[column] += float64(stay.Share) / max(1, caches[column])
				m.Nodes[index].Held += float64(stay.Share)
			}
		}
		m.Written[index] = float64(report.Written)
		m.Copies += float64(len(report.Held))
		for _, object := range report.Held {
			distinct[object] = true
		}
	}
	m.Distinct = float64(len(distinct))
}
