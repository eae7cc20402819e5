// Package curve makes the question of `cachenet curve` from a trace or a scenario.
package curve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/core/workload"
	engine "github.com/cachenet/cachenet/internal/engine/curve"
	"github.com/cachenet/cachenet/internal/input/trace"
	"github.com/cachenet/cachenet/internal/result"
)

// Options are the flags that serve a trace and a scenario alike.
type Options struct {
	Sizes     Sizes
	Evictions []engine.Eviction
	// MaxObjectSize, unless it is 0, is that of every cache.
	MaxObjectSize int64
	// Sample is the share of the objects to follow, or 0 for no sample.
	Sample float64
}

// Job is a question, with what there is to say about its input.
type Job struct {
	engine.Question
	name            string
	objects         int64
	bytes           float64
	notes, warnings []string
}

// OfTrace reads a trace, once. The first requests warm the caches up.
func OfTrace(ctx context.Context, spec workload.TraceSpec, warmup int64, seed uint64, o Options) (*Job, error) {
	j := &Job{name: spec.Name(), Question: engine.Question{Seed: seed, Warmup: warmup, Evictions: o.admitting(o.Evictions)}}
	loaded, length, err := j.read(ctx, spec, o.Sample)
	if err != nil {
		return nil, explain(err)
	}
	if warmup >= length {
		return nil, fmt.Errorf("--warmup %d would use up the trace, which has %s: give less", warmup, words.Counted(length, "request"))
	}
	if err := j.replays(loaded, spec); err != nil {
		return nil, err
	}
	j.notes, j.warnings = loaded.Notes, loaded.Warnings
	j.objects, j.bytes = int64(len(loaded.Counts)), float64(len(loaded.Counts))*j.Workload.MeanSize()
	if o.Sample > 0 {
		j.objects, j.bytes = int64(math.Round(float64(j.objects)/o.Sample)), j.bytes/o.Sample
	}
	j.choose(o.Sizes, float64(j.objects), loaded.Sizes != nil)
	if j.InBytes && loaded.Sizes == nil {
		j.warnings = append(j.warnings, "the trace has no sizes, so each object counts as 1 KiB: name its size column, or give --sizes in objects")
	}
	if o.MaxObjectSize > 0 && loaded.Sizes == nil {
		return nil, errors.New("--max-object-size goes by the objects' sizes, and the trace has none: name its size column")
	}
	return j, nil
}

// read also returns the length of the whole trace.
func (j *Job) read(ctx context.Context, spec workload.TraceSpec, sample float64) (*trace.Trace, int64, error) {
	if sample > 0 {
		j.Sampler = engine.NewSampler(sample, j.Seed, j.Warmup)
		loaded, err := trace.LoadSubset(ctx, spec, j.Sampler.Keep)
		return loaded, j.Sampler.Seen(), err
	}
	loaded, err := trace.Load(ctx, spec)
	if err != nil {
		return nil, 0, err
	}
	return loaded, loaded.Requests, nil
}

func explain(err error) error {
	if errors.Is(err, trace.ErrNoneKept) {
		return fmt.Errorf("%w: give a larger --sample, or none", err)
	}
	return err
}

// replays makes a trace, or the Sampler's part of one, the question's requests.
func (j *Job) replays(t *trace.Trace, spec workload.TraceSpec) (err error) {
	if j.Sampler != nil {
		j.Warmup = t.Requests - j.Sampler.Measured()
	}
	j.Requests = t.Requests - j.Warmup
	if j.Requests == 0 {
		return errors.New("the sample has no request after the warm-up: give a larger --sample, or none")
	}
	j.Workload, err = t.Workload(spec)
	return err
}

// choose takes the user's sizes, or else round ones for up to so many objects.
func (j *Job) choose(sizes Sizes, objects float64, inBytes bool) {
	if !sizes.given() {
		if inBytes {
			objects *= j.bytes / float64(j.objects)
		}
		j.Capacities, j.InBytes = roundSizes(objects, inBytes), inBytes
		return
	}
	j.Capacities, j.InBytes = sizes.among(j.objects)
	if !j.InBytes && j.Capacities[0] > j.objects {
		j.notes = append(j.notes, "every size has room for all the objects: a number such as 64M counts objects, and 64MB bytes")
	}
}

// Run answers the question.
func (j *Job) Run(ctx context.Context) (*result.Curves, error) {
	c, err := j.Answer(ctx)
	if err != nil {
		return nil, err
	}
	c.Name, c.Objects, c.Bytes = j.name, j.objects, j.bytes
	c.Notes, c.Warnings = append([]string{}, j.notes...), append([]string{}, slices.Concat(j.warnings, c.Warnings)...)
	if rough, all := c.RoughPoints(); rough > 0 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("the sample is too small for %s of %d, marked ≈, which may be off by more than %v: "+
			"give larger --sizes or a larger --sample", words.Counted(rough, "point"), all, result.SampleTolerance))
	}
	return c, nil
}
