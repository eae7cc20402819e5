package sim

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/cachenet/cachenet/internal/core/workload"
)

const (
	// batchSize keeps a batch of requests within the processor's nearest cache.
	batchSize = 512
	// progressPeriod is the number of requests between two reports of progress.
	progressPeriod = 1 << 16
)

// feed reads a stream in batches, reports progress and notices an interruption.
type feed struct {
	ctx            context.Context
	stream         workload.Stream
	progress       func(done int64)
	length         int64
	read, reported int64
	buffer         [batchSize]workload.Request
}

func openFeed(ctx context.Context, w *workload.Workload, progress func(int64), options workload.StreamOptions) (*feed, error) {
	stream, err := w.Stream(options)
	if err != nil {
		return nil, err
	}
	return &feed{ctx: ctx, stream: stream, progress: progress, length: options.Length}, nil
}

// next returns at least one request and at most so many. They last until the next call.
func (f *feed) next(most int64) ([]workload.Request, error) {
	if f.ctx.Err() != nil {
		return nil, context.Cause(f.ctx)
	}
	count, err := f.stream.Read(f.buffer[:min(most, batchSize)])
	if count == 0 && errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("the trace ends after %d requests, and the run takes %d", f.read, f.length)
	} else if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	f.read += int64(count)
	if f.progress != nil && (f.read-f.reported >= progressPeriod || f.read == f.length) {
		f.reported = f.read
		f.progress(f.read)
	}
	return f.buffer[:count], nil
}
