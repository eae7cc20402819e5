package trace

import (
	"context"
	"errors"
	"fmt"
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
	loaded map[string]*Trace
	// drained is set once standard input has been read.
	drained bool
}

// Trace reads a trace, unless it has done so before.
func (f *Files) Trace(spec workload.TraceSpec) (*workload.Trace, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	key := fmt.Sprintf("%#v", spec)
	if f.loaded[key] == nil {
		if f.drained && spec.ReadsStandardInput() {
			return nil, errors.New("standard input can be read only once, and so in only one way: save it to a file")
		}
		f.drained = f.drained || spec.ReadsStandardInput()
		t, err := Load(context.Background(), spec)
		if err != nil {
			return nil, err
		}
		if f.loaded == nil || f.LatestOnly {
			f.loaded = map[string]*Trace{}
		}
		f.loaded[key] = t
	}
	return &f.loaded[key].Trace, nil
}

// Scratch returns an empty spool.
func (*Files) Scratch() workload.Scratch { return new(spool.Spool[int64]) }
