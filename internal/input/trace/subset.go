package trace

import (
	"context"
	"errors"
	"io"

	"github.com/cachenet/cachenet/internal/core/workload"
)

// A Filter sees every request, a batch at a time. It moves those to keep to the front, and counts them.
// Keys are equal where the objects are the same, and a size of 0 is unknown.
type Filter func(keys []uint64, sizes []int64) (kept int, err error)

// ErrNoneKept says that a Filter left no request.
var ErrNoneKept = errors.New("the sample has none of the objects")

// LoadSubset is Load for the requests that a filter keeps, without their times and senders. The other
// objects take no memory. The notes on lines are still of the whole files.
func LoadSubset(ctx context.Context, spec workload.TraceSpec, filter Filter) (*Trace, error) {
	t, err := read(ctx, partsOf(spec.Paths), spec, filter)
	if err != nil {
		return nil, err
	}
	t.Requests, t.Span, t.Edges, t.HasClients = t.numbers.Len(), 0, nil, false
	return t, nil
}

// RecordSubset makes a trace of what a filter keeps of a stream, which must have an end.
func RecordSubset(ctx context.Context, stream workload.Stream, ownSizes bool, filter Filter) (*Trace, error) {
	requests := make([]workload.Request, batchSize)
	next := func(b *batch) (err error) {
		b.count, err = stream.Read(requests)
		for i, r := range requests[:b.count] {
			b.keys[i], b.sizes[i] = uint64(r.Object), r.Size
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		return err
	}
	t, objects := &Trace{filter: filter}, newCatalogue()
	if err := t.consume(ctx, next, objects, kept{sizes: ownSizes}); err != nil {
		return nil, err
	}
	t.Requests = t.numbers.Len()
	if t.Requests == 0 {
		return nil, ErrNoneKept
	}
	t.rank(objects)
	return t, nil
}

// Workload sends the trace's requests to one edge. The spec names it in notes.
func (t *Trace) Workload(spec workload.TraceSpec) (*workload.Workload, error) {
	return workload.Open(workload.Spec{Trace: &spec, Edges: []workload.Demand{{Weight: 1}}}, &loaded{trace: t})
}

// loaded is Files with one trace, whatever is asked for.
type loaded struct {
	Files
	trace *Trace
}

func (l *loaded) Trace(workload.TraceSpec) (*workload.Trace, error) { return &l.trace.Trace, nil }
