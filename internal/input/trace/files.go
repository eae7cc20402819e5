package trace

import (
	"context"
	"sync"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/spool"
)

// Files implements workload.Files. It keeps the traces that it has read, since the points of a sweep
// and the jobs of a load generator mostly share one. The zero value is ready for concurrent use.
type Files struct {
	// LatestOnly forgets a trace once another is read, for an owner that lives long.
	LatestOnly bool

	mu     sync.Mutex
	loaded map[workload.TraceSpec]*Trace
}

// Trace reads a trace, unless it has done so before.
func (f *Files) Trace(spec workload.TraceSpec) (*workload.Trace, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.loaded[spec] == nil {
		t, err := Load(context.Background(), spec)
		if err != nil {
			return nil, err
		}
		if f.loaded == nil || f.LatestOnly {
			f.loaded = map[workload.TraceSpec]*Trace{}
		}
		f.loaded[spec] = t
	}
	return &f.loaded[spec].Trace, nil
}

// Scratch returns an empty spool.
func (*Files) Scratch() workload.Scratch { return new(spool.Spool[int64]) }
