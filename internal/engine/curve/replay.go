package curve

import (
	"context"
	"slices"

	"github.com/cachenet/cachenet/internal/core/workload"
)

// batchSize keeps a batch of requests within the processor's nearest cache.
const batchSize = 512

// caches is one cache or more, of which each holds all that the one before it does.
type caches interface {
	// serve sets, for each request, how many of them miss it.
	serve(batch []workload.Request, missing []int32)
}

// The two things that are counted.
const (
	requests = iota
	bytes
)

type volume [2]float64

func (v *volume) add(size int64) {
	v[requests]++
	v[bytes] += float64(size)
}

// A tally has the volume in each of a sample's cells. Without a sample it has one cell.
type tally []volume

func (t tally) plus(other tally) tally {
	sum := slices.Clone(t)
	for cell, v := range other {
		sum[cell][requests] += v[requests]
		sum[cell][bytes] += v[bytes]
	}
	return sum
}

// outcome is what one cache missed of the measured requests.
type outcome struct{ missed, all tally }

// replay takes the requests through so many caches.
func (q *Question) replay(ctx context.Context, c caches, count int, foresee bool) ([]outcome, error) {
	end := q.Warmup + q.Requests
	stream, err := q.Workload.Stream(workload.StreamOptions{Seed: q.Seed, Warmup: q.Warmup, Length: end, Foresee: foresee})
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	width := 1
	if q.Sampler != nil {
		width = classes * groups
	}
	// Row n has the requests that exactly n caches missed.
	rows := make(tally, (count+1)*width)
	buffer, missing, cells := make([]workload.Request, batchSize), make([]int32, batchSize), make([]int, batchSize)
	for done := int64(0); done < end; {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		until := end
		if done < q.Warmup {
			until = q.Warmup
		}
		length, err := stream.Read(buffer[:min(batchSize, until-done)])
		if err != nil {
			return nil, err
		}
		batch := buffer[:length]
		c.serve(batch, missing)
		done += int64(length)
		if done <= q.Warmup {
			continue
		}
		if q.Sampler != nil {
			if err := q.Sampler.place(batch, done-int64(length)-q.Warmup, cells); err != nil {
				return nil, err
			}
		}
		for i := range batch {
			rows[int(missing[i])*width+cells[i]].add(batch[i].Size)
		}
	}
	return outcomesOf(slices.Collect(slices.Chunk(rows, width))), nil
}

func outcomesOf(rows []tally) []outcome {
	for n := len(rows) - 2; n >= 0; n-- {
		rows[n] = rows[n].plus(rows[n+1])
	}
	outcomes := make([]outcome, len(rows)-1)
	for i := range outcomes {
		outcomes[i] = outcome{missed: rows[i+1], all: rows[0]}
	}
	return outcomes
}
